"""A user's own procedure, from a TOML file."""

import re
import tomllib
from pathlib import Path
from typing import Annotated, Any

import msgspec

from dtc_db.errors import InputError, unknown_name
from dtc_db.text import read_text_file
from procedures import steps
from procedures.model import Guarded, Procedure, Route
from procedures.steps.base import Step

FORMAT_VERSION = 1

_MAX_FILE_BYTES = 1_000_000
_MOST_STEPS = 500
_CASELESS_FIELDS = frozenset({"type", "ecu", "name", "signal", "of"})
_STEP_TYPES: dict[str, type[Step]] = {
    str(kind.__struct_config__.tag): kind
    for kind in (getattr(steps, name) for name in steps.__all__)
    if issubclass(kind, Step) and kind is not Step
}

_Tables = Annotated[list[dict[str, Any]], msgspec.Meta(max_length=_MOST_STEPS)]


class _File(msgspec.Struct, kw_only=True, forbid_unknown_fields=True):
    format: int = FORMAT_VERSION
    name: str = ""
    title: str = ""
    summary: str = ""
    steps: _Tables = []
    teardown: _Tables = []


def load_procedure(path: Path) -> Procedure:
    try:
        table = _caseless(tomllib.loads(read_text_file(path, _MAX_FILE_BYTES)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
    if isinstance(version := table.get("format"), int) and version != FORMAT_VERSION:
        raise InputError(f"{path} has format {version}; this tester reads {FORMAT_VERSION}. Upgrade it.")
    file: _File = _convert(table, _File, str(path))
    if not file.steps:
        raise InputError(f"{path} has no steps. Add a [[steps]] table for each.")
    main, teardown = _steps(file.steps, f"{path}: step"), _steps(file.teardown, f"{path}: teardown step")
    _check_releases([*main, *teardown], path)
    name = file.name or path.stem.lower()
    ecu = next((need.ecu for step in main for need in step.needs()), "")
    return Procedure(name, file.title or name, [Route([Guarded(main, teardown)])], file.summary, ecu)


def _steps(tables: list[dict[str, Any]], where: str) -> list[Step]:
    return [_step(table, f"{where} {number}") for number, table in enumerate(tables, 1)]


def _step(table: dict[str, Any], where: str) -> Step:
    kind = str(table.get("type", ""))
    if kind not in _STEP_TYPES:
        raise InputError(f"{where}: {unknown_name('`type`', kind, _STEP_TYPES)}")
    step: Step = _convert(table, _STEP_TYPES[kind], where)
    if table.get("actions") and not step.instruction():
        raise InputError(f"{where}: `actions` need a `text`, which says the same to a person.")
    limits = getattr(step, "limits", ())
    if limits and all(limit.optional for limit in limits):
        raise InputError(f"{where} needs a limit that is not optional, or it could pass without reading.")
    return step


def _check_releases(in_order: list[Step], path: Path) -> None:
    started = {""}
    for number, step in enumerate(in_order, 1):
        if isinstance(step, steps.ActiveTest | steps.Utility):
            started.add(step.name)
        elif isinstance(step, steps.Release) and step.name not in started:
            raise InputError(f"{path}: step {number}: no earlier step starts {step.name!r}.")


def _convert(table: dict[str, Any], kind: type, where: str) -> Any:
    try:
        return msgspec.convert(table, kind)
    except msgspec.ValidationError as error:
        problem = re.sub("`str` matching regex '.*'", "a code such as C1210", str(error))
        raise InputError(f"{where}: {problem.replace('- at `$.', 'at `')}.") from None


def _caseless(value: Any, field: str = "") -> Any:
    if isinstance(value, dict) and field != "items":  # whose keys are the user's own labels
        return {key.lower(): _caseless(item, key.lower()) for key, item in value.items()}
    if isinstance(value, list):
        return [_caseless(item, field) for item in value]
    return value.strip().lower() if isinstance(value, str) and field in _CASELESS_FIELDS else value
