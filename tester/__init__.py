"""The diagnostic tester. `connect` is the way in."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tester.errors import EcuError, InputError, LinkError, SafetyError, StorageError, TesterError

if TYPE_CHECKING:
    from dtc_db.results import Dtc, EcuReport, HealthCheck, Outcome, State
    from tester.connection import connect
    from tester.vehicle.actuation import Actuation
    from tester.vehicle.car import Car
    from tester.vehicle.ecu import Ecu, IncompleteReadError

__all__ = [
    "Actuation",
    "Car",
    "Dtc",
    "Ecu",
    "EcuError",
    "EcuReport",
    "HealthCheck",
    "IncompleteReadError",
    "InputError",
    "LinkError",
    "Outcome",
    "SafetyError",
    "State",
    "StorageError",
    "TesterError",
    "connect",
]

_HOMES = ("dtc_db.results", "tester.vehicle.ecu", "tester.connection")


def __getattr__(name: str) -> Any:
    """Imported on first use, so that the command line starts without them."""
    if name in __all__:
        for home in map(import_module, _HOMES):
            if hasattr(home, name):
                return getattr(home, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
