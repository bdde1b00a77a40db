"""Reads built-in and users' scenarios, fills in their keys, and names the key of any mistake."""

import re
import tomllib
from collections.abc import Mapping
from functools import lru_cache
from itertools import combinations
from pathlib import Path
from typing import Any

import msgspec
from msgspec import inspect

from dtc_db.errors import InputError, unknown_name
from dtc_db.text import read_text_file
from ecu_sim.scenarios.model import FORMAT, Scenario
from ecu_sim.scenarios.outcomes import OUTCOMES

KeyValue = float | str | bool

_BUILT_IN = Path(__file__).parent / "builtin"
_LIMIT_BYTES = 1_000_000
_DEEPEST = 8
_TIGHTEST_BEND_M = 10.0
_SHAPE = inspect.type_info(Scenario)
_REFERENCE = re.compile(r"(-?)\$([\w-]+)")
_LOCATED = re.compile(r"(.*?)(?: - at `\$\.?(.*)`)?", re.DOTALL)
_UNKNOWN_FIELD = re.compile(r"Object contains unknown field `(.*)`", re.DOTALL)
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_PLAIN_WORDS = {
    "`float`": "a number",
    "`int`": "a number",
    "`str`": "text",
    "`bool`": "true or false",
    "`array`": "a list",
    "`object`": "a table",
    ">=": "of at least",
    "<=": "of at most",
}
# A step gives each of these controls one instruction.
_RIVALS = (
    ("at_s", "after_s"),
    ("steering_deg", "sine_dwell_deg", "hold_lane_m"),
    ("hold_speed_kmh", "brake"),
    ("hold_speed_kmh", "accelerator"),
)


def scenario_names() -> list[str]:
    return sorted(path.stem for path in _BUILT_IN.glob("*.toml"))


def load_scenario(name_or_path: str | Path, settings: Mapping[str, KeyValue] | None = None) -> Scenario:
    """A built-in scenario or a TOML file. `settings` replace the values in its `[keys]`, and may be text."""
    path = _find(str(name_or_path))
    source = path.stem if path.parent == _BUILT_IN else str(path)
    try:
        document = tomllib.loads(read_text_file(path, _LIMIT_BYTES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{source} is not valid TOML: {error}.") from None
    try:
        return _build({"name": path.stem, **document}, settings or {})
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _find(name: str) -> Path:
    if name.lower() in scenario_names():
        return _BUILT_IN / f"{name.lower()}.toml"
    path = Path(name).expanduser()
    if path.suffix or len(path.parts) > 1 or path.is_file():
        return path
    raise unknown_name("scenario", name, scenario_names(), "Or give the path of a TOML file.")


def _build(document: dict[str, Any], settings: Mapping[str, KeyValue]) -> Scenario:
    version = document.pop("format", FORMAT)
    if version != FORMAT:
        raise InputError(f"format: this version reads format {FORMAT}, not {version!r}. Update tester.")
    keys = _settle_keys(document.pop("keys", {}), settings)
    origins: dict[str, str] = {}
    filled = _fill_in(document, "", keys, origins)
    try:
        scenario = msgspec.convert({**filled, "keys": keys}, Scenario)
    except msgspec.ValidationError as error:
        raise _explain(str(error), keys, origins) from None
    _check(scenario)
    return scenario


def _settle_keys(defaults: object, settings: Mapping[str, KeyValue]) -> dict[str, KeyValue]:
    if not isinstance(defaults, dict):
        raise InputError("keys: expected a table.")
    for name, value in defaults.items():
        if not isinstance(value, int | float | str):
            raise InputError(f"keys.{name}: expected a number, text, true or false.")
    keys = dict(defaults)
    by_lower_case = {name.lower(): name for name in keys}
    for given, value in settings.items():
        if given.lower() not in by_lower_case:
            raise unknown_name("key", given, keys, "" if keys else "This scenario has no [keys].")
        name = by_lower_case[given.lower()]
        keys[name] = _parse(name, value, keys[name]) if isinstance(value, str) else value
    return keys


def _parse(name: str, text: str, default: KeyValue) -> KeyValue:
    """Text from the command line, as the kind of value that the key's default is."""
    if isinstance(default, str):
        return text
    if isinstance(default, bool):
        if text.lower() not in _TRUTHS:
            raise InputError(f"{name}: expected true or false, got {text!r}.")
        return _TRUTHS[text.lower()]
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{name}: expected a number, got {text!r}.") from None


def _fill_in(
    value: Any, where: str, keys: dict[str, KeyValue], origins: dict[str, str], depth: int = 0
) -> Any:
    """Replaces "$key" and "-$key", noting each place in `origins`, and forgives a choice's letter case."""
    if depth > _DEEPEST:
        raise InputError(f"{_spell(where)}: nested too deeply.")
    if isinstance(value, dict):
        places = {name: f"{where}.{name}".lstrip(".") for name in value}
        return {
            name: _fill_in(value[name], place, keys, origins, depth + 1) for name, place in places.items()
        }
    if isinstance(value, list):
        return [_fill_in(item, f"{where}[{n}]", keys, origins, depth + 1) for n, item in enumerate(value)]
    if isinstance(value, str) and (reference := _REFERENCE.fullmatch(value)):
        minus, name = reference.groups()
        if name not in keys:
            raise InputError(f"{_spell(where)}: {unknown_name('key', name, keys, 'Add it to [keys].')}")
        origins[where] = name
        value = keys[name]
        if minus and isinstance(value, bool | str):
            raise InputError(f"{_spell(where)}: {name} is not a number, so it cannot be negated.")
        value = -value if minus else value
    if isinstance(value, str):
        return next((choice for choice in _choices_at(where) if choice.lower() == value.lower()), value)
    return value


@lru_cache(maxsize=256)
def _choices_at(where: str) -> list[str]:
    """The keys of the table at this place, or the words allowed there."""
    kind: inspect.Type | None = _SHAPE
    for part in re.findall(r"[^.\[\]]+", where):
        if isinstance(kind, inspect.ListType):
            kind = kind.item_type
        elif isinstance(kind, inspect.StructType):
            kind = next((field.type for field in kind.fields if field.name == part), None)
        if isinstance(kind, inspect.UnionType):
            kind = kind.types[0]
    if isinstance(kind, inspect.StructType):
        return [field.name for field in kind.fields]
    if isinstance(kind, inspect.LiteralType):
        return [str(choice) for choice in kind.values]
    return [choice.value for choice in kind.cls] if isinstance(kind, inspect.EnumType) else []


def _explain(message: str, keys: dict[str, KeyValue], origins: dict[str, str]) -> InputError:
    located = _LOCATED.fullmatch(message)
    assert located
    problem, where = located[1], located[2] or ""
    if unknown := _UNKNOWN_FIELD.fullmatch(problem):
        error = unknown_name("key", unknown[1], _choices_at(where))
        return InputError(f"{_spell(where)}: {error}" if where else str(error))
    if problem.startswith("Invalid enum"):
        problem = f"expected one of {', '.join(_choices_at(where))}; got {problem.split('value ', 1)[1]}"
    problem = problem.replace(" | null", "").replace("Expected", "expected")
    for term, words in _PLAIN_WORDS.items():
        problem = problem.replace(term, words)
    place = f"{origins[where]} = {keys[origins[where]]!r}" if where in origins else _spell(where)
    return InputError(f"{place}: {problem}.")


def _spell(where: str) -> str:
    """People count tables from 1."""
    return re.sub(r"\[(\d+)\]", lambda index: f"[{int(index[1]) + 1}]", where)


def _check(scenario: Scenario) -> None:
    for number, step in enumerate(scenario.step, 1):
        for first, second in (pair for rivals in _RIVALS for pair in combinations(rivals, 2)):
            if getattr(step, first) is not None and getattr(step, second) is not None:
                raise InputError(f"step[{number}]: give {first} or {second}, not both.")
    for number, placement in enumerate(scenario.object, 1):
        if placement.ahead_m is not None and placement.behind_m is not None:
            raise InputError(f"object[{number}]: give ahead_m or behind_m, not both.")
    if 0.0 < abs(scenario.lanes.bend_radius_m) < _TIGHTEST_BEND_M:
        raise InputError(f"lanes.bend_radius_m: expected 0, or at least {_TIGHTEST_BEND_M:g} either way.")
    for name in scenario.report.outcome:
        if name not in OUTCOMES:
            raise InputError(f"report.outcome: {unknown_name('outcome', name, OUTCOMES)}")
