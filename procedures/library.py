"""Finds procedures: the built-in ones, and the user's own in the data folder."""

import warnings
from collections.abc import Callable
from pathlib import Path

from dtc_db.definitions.model import VehicleDefinition
from dtc_db.errors import InputError, unknown_name
from dtc_db.paths import data_folder
from procedures.builtin import BUILT_IN
from procedures.files import load_procedure
from procedures.model import Procedure
from procedures.running.planning import fits


def list_procedures(
    vehicle: VehicleDefinition, on_warning: Callable[[str], None] = warnings.warn
) -> list[Procedure]:
    """Those that fit the vehicle. A broken file of the user's is a warning, and hides nothing else."""
    return [each for each in _all_procedures(on_warning).values() if fits(each, vehicle)]


def find_procedure(name: str | Path) -> Procedure:
    """By name, or from a file."""
    if isinstance(name, Path) or name.lower().endswith(".toml") or Path(name).name != name:
        return load_procedure(Path(name))
    key = name.strip().lower().replace("_", "-")
    if key in BUILT_IN:
        return BUILT_IN[key]
    problems: list[str] = []
    known = _all_procedures(problems.append)
    if found := known.get(key) or known.get(name.lower()):
        return found
    raise unknown_name("procedure", name, known, " ".join(problems[:1]) or "`tester run` describes them.")


def _all_procedures(on_warning: Callable[[str], None]) -> dict[str, Procedure]:
    known = dict(BUILT_IN)
    for path in sorted((data_folder() / "procedures").glob("*.[tT][oO][mM][lL]")):
        try:
            procedure = load_procedure(path)
        except InputError as error:
            on_warning(str(error))
            continue
        if known.setdefault(procedure.name, procedure) is not procedure:
            on_warning(f"{path} is left out: {procedure.name} is taken. Give it another `name`.")
    return known
