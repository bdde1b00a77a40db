"""Guided procedures. `run_procedure` is the way in; `procedures.steps` has the parts for your own."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from procedures.bench.client import Bench, open_bench
    from procedures.library import find_procedure, list_procedures
    from procedures.model import Procedure, Route
    from procedures.running.results import Result
    from procedures.running.runner import Run, run_procedure
    from procedures.technicians import Person, SimulatedTechnician

__all__ = [
    "Bench",
    "Person",
    "Procedure",
    "Result",
    "Route",
    "Run",
    "SimulatedTechnician",
    "find_procedure",
    "list_procedures",
    "open_bench",
    "run_procedure",
]

_HOMES = ("model", "bench.client", "technicians", "library", "running.runner")


def __getattr__(name: str) -> Any:
    """Imported on first use: every pytest run loads this package, for the plugin."""
    if name in __all__:
        for home in (import_module(f"{__name__}.{home}") for home in _HOMES):
            if hasattr(home, name):
                return getattr(home, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
