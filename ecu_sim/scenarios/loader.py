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
from msgspec.structs import replace

from dtc_db.errors import InputError, unknown_name
from dtc_db.paths import user_path
from dtc_db.text import read_text_file
from ecu_sim.scenarios.model import FORMAT, LONGEST_S, Scenario
from ecu_sim.scenarios.outcomes import OUTCOMES
from ecu_sim.vehicles import VEHICLES

KeyValue = float | str | bool

_BUILT_IN = Path(__file__).parent / "builtin"
_LIMIT_BYTES = 1_000_000
_DEEPEST = 8
_TIGHTEST_BEND_M = 10.0
_AFTER_THE_LAST_STEP_S = 5.0
_SHAPE = inspect.type_info(Scenario)
_REFERENCE = re.compile(r"(-?)\$([\w-]+)")
_LOCATED = re.compile(r"(.*?)(?: - at `\$\.?(.*)`)?", re.DOTALL)
_UNKNOWN_FIELD = re.compile(r"Object contains unknown field `(.*)`", re.DOTALL)
_INDEX = re.compile(r"\[(\d+)\]")
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_PLAIN_WORDS = {
    "`float`": "a number",
    "`int`": "a number",
    "`str`": "text",
    "`bool`": "true or false",
    "`array`": "a list",
    "`object`": "a table",
    "Object missing required field": "missing the key",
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
    text = read_text_file(path, _LIMIT_BYTES)
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid TOML: {error}.") from None
    try:
        return _build({"name": path.stem, **_lower_case(document, "")}, settings or {})
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _find(name: str) -> Path:
    if name.lower() in scenario_names():
        return _BUILT_IN / f"{name.lower()}.toml"
    path = user_path(name)
    if path.suffix or len(path.parts) > 1 or path.is_file():
        return path
    raise unknown_name("scenario", name, scenario_names(), "Or give the path of a TOML file.")


def _build(document: dict[str, Any], settings: Mapping[str, KeyValue]) -> Scenario:
    version = document.pop("format", FORMAT)
    if not isinstance(version, int) or version < FORMAT:
        raise InputError(f"format: expected {FORMAT}, got {version!r}.")
    if version > FORMAT:
        raise InputError(f"format: this version reads format {FORMAT}, not {version}. Update tester.")
    keys = _settle_keys(document.pop("keys", {}), settings)
    origins: dict[str, str] = {}
    filled = _fill_in(document, "", keys, origins)
    try:
        scenario = msgspec.convert({**filled, "keys": keys}, Scenario)
    except msgspec.ValidationError as error:
        raise _explain(str(error), keys, origins) from None
    if "after_s" not in filled.get("end", {}) and scenario.step:
        needed_s = min(scenario.timeline()[-1][0] + _AFTER_THE_LAST_STEP_S, LONGEST_S)
        scenario = replace(scenario, end=replace(scenario.end, after_s=max(scenario.end.after_s, needed_s)))
    _check(scenario)
    return scenario


def _lower_case(table: dict[str, Any], where: str) -> dict[str, Any]:
    lowered: dict[str, Any] = {}
    for name, value in table.items():
        if name.lower() in lowered:
            raise InputError(f"{_spell(f'{where}.{name}'.lstrip('.'))}: given twice.")
        lowered[name.lower()] = value
    return lowered


def _settle_keys(defaults: object, settings: Mapping[str, KeyValue]) -> dict[str, KeyValue]:
    if not isinstance(defaults, dict):
        raise InputError("keys: expected a table.")
    for name, value in defaults.items():
        if not isinstance(value, int | float | str):
            raise InputError(f"keys.{name}: expected a number, text, true or false.")
    keys = _lower_case(defaults, "keys")
    for given, value in settings.items():
        name = given.lower()
        if name not in keys:
            raise unknown_name("key", given, keys, "" if keys else "This scenario has no [keys].")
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
    """Replaces "$key" and "-$key", noting each place in `origins`, and forgives letter case."""
    if depth > _DEEPEST:
        raise InputError(f"{_spell(where)}: nested too deeply.")
    if isinstance(value, dict):
        value = _lower_case(value, where)
        places = {name: f"{where}.{name}".lstrip(".") for name in value}
        return {
            name: _fill_in(value[name], place, keys, origins, depth + 1) for name, place in places.items()
        }
    if isinstance(value, list):
        return [_fill_in(item, f"{where}[{n}]", keys, origins, depth + 1) for n, item in enumerate(value)]
    if isinstance(value, str) and (reference := _REFERENCE.fullmatch(value)):
        minus, name = reference.groups()
        if name.lower() not in keys:
            raise InputError(f"{_spell(where)}: {unknown_name('key', name, keys, 'Add it to [keys].')}")
        name = name.lower()
        origins[where] = name
        value = keys[name]
        if minus and isinstance(value, bool | str):
            raise InputError(f"{_spell(where)}: {name} is not a number, so it cannot be negated.")
        value = -value if minus else value
    if isinstance(value, str) and where.startswith(("report.", "vehicles[")):
        return value.lower()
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
        got = "" if where in origins else f"; got {problem.split('value ', 1)[1]}"
        problem = f"expected one of {', '.join(_choices_at(where))}{got}"
    elif problem == "Expected `array`, got `object`" and _choices_at(f"{where}[0]"):
        problem = f"write [[{_INDEX.sub('', where)}]], with two brackets, above each one"
    problem = problem.replace(" | null", "").replace("Expected", "expected")
    for term, words in _PLAIN_WORDS.items():
        problem = problem.replace(term, words)
    place = f"{origins[where]} = {keys[origins[where]]!r}" if where in origins else _spell(where)
    return InputError(f"{place}: {problem}.")


def _spell(where: str) -> str:
    """People count tables from 1."""
    return _INDEX.sub(lambda index: f"[{int(index[1]) + 1}]", where)


def _check(scenario: Scenario) -> None:
    for name in scenario.vehicles:
        if name not in VEHICLES:
            raise InputError(f"vehicles: {unknown_name('simulated vehicle', name, VEHICLES)}")
    for time_s, step in scenario.timeline():
        if time_s >= scenario.end.after_s:
            number = next(n for n, other in enumerate(scenario.step, 1) if other is step)
            raise InputError(f"step[{number}]: at {time_s:g} s the drive is over. Raise end.after_s.")
    for number, step in enumerate(scenario.step, 1):
        if step.until_braked and step.hold_speed_kmh is None:
            raise InputError(f"step[{number}]: until_braked needs hold_speed_kmh.")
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
