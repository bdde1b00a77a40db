"""Finds a vehicle by name or path, and merges its files into one validated definition."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import msgspec

from dtc_db.definitions.address import Address
from dtc_db.definitions.checks import check_vehicle
from dtc_db.definitions.model import FORMAT_VERSION, EcuDefinition, Evidence, Protocol, VehicleDefinition
from dtc_db.errors import InputError, unknown_name
from dtc_db.paths import user_path
from dtc_db.text import read_text_file

DEFAULT_VEHICLE = "toyota-hybrid"
MAX_FILE_BYTES = 8_000_000

Table = dict[str, Any]

_FOLDER = Path(__file__).parent
# The entry tables of an ECU, and the fields that hold each entry's request bytes.
_REQUEST_FIELDS = {"signals": ("request",), "tests": ("start", "stop"), "utilities": ("start", "stop")}
_CASELESS_FIELDS = {"protocol", "evidence", "extends", "include", "family", "make", "battery"}
_CASELESS_FIELDS |= {"signal", "ecu", "watch", "start"}


def built_in_vehicles() -> list[str]:
    names = sorted(path.stem for path in (_FOLDER / "vehicles").glob("*.toml"))
    return sorted(names, key=lambda name: (name != DEFAULT_VEHICLE, name == "generic"))


def load_vehicle(vehicle: str | Path = DEFAULT_VEHICLE, *, imports: bool = False) -> VehicleDefinition:
    """A built-in vehicle or a user's file. With `imports`, what `tester db import` added is merged in."""
    name = str(vehicle).strip().lower()
    if name in built_in_vehicles():
        table = _built_in_table(name)
    elif Path(vehicle).suffix or Path(vehicle).exists():
        table = _user_table(user_path(vehicle))
    else:
        raise unknown_name("vehicle", str(vehicle), built_in_vehicles(), "Or give a definition file.")
    if imports:
        table = _with_imports(table)
    return _validated(table, origin=str(vehicle))


@cache
def _built_in_table(name: str) -> Table:
    table = tomllib.loads((_FOLDER / "vehicles" / f"{name}.toml").read_text("utf-8"))
    ecus = {key: _with_include(ecu) for key, ecu in table.get("ecus", {}).items()}
    return {**table, "name": name, "base": name, "ecus": ecus}


def _with_include(ecu: Table) -> Table:
    """`omit` names the included signals that this car lacks."""
    own = {key: value for key, value in ecu.items() if key not in ("include", "omit")}
    merged = _merged(_ecu_file(ecu["include"]), own) if "include" in ecu else own
    if omitted := ecu.get("omit"):
        merged["signals"] = {name: each for name, each in merged["signals"].items() if name not in omitted}
    return merged


@cache
def _ecu_file(name: str) -> Table:
    files = {path.stem: path for path in sorted((_FOLDER / "ecus").glob("*.toml"))}
    if name not in files:
        raise unknown_name("ECU file to include", name, files)
    ecu = tomllib.loads(files[name].read_text("utf-8"))
    if default_evidence := ecu.pop("default_evidence", None):
        for kind in _REQUEST_FIELDS:
            for entry in ecu.get(kind, {}).values():
                entry.setdefault("evidence", default_evidence)
    return _with_include(ecu)


def _user_table(path: Path) -> Table:
    try:
        table: Table = _caseless(tomllib.loads(read_text_file(path, MAX_FILE_BYTES)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
    version = table.get("format", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(f"{path} has format {version!r}; this tester reads {FORMAT_VERSION}. Upgrade it.")
    base: Table = {}
    if extends := table.pop("extends", None):
        if extends not in built_in_vehicles():
            raise unknown_name(f"vehicle for `extends` in {path}:", str(extends), built_in_vehicles())
        base = _built_in_table(extends)
    ecus = {}
    for name, ecu in _tables(table, "ecus", f"{path}: ").items():
        known = base.get("ecus", {}).get(name, {})
        if "include" in ecu:
            known = _merged(known, _ecu_file(str(ecu.pop("include"))))
        ecus[name] = _merged(known, _as_users(ecu, known, f"{path}: ecus.{name}"))
    own = {"name": path.stem, **table, "base": base.get("base", ""), "ecus": ecus}
    return _merged(base, own)


def _tables(parent: Table, key: str, where: str) -> dict[str, Table]:
    tables = parent.get(key, {})
    if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
        raise InputError(f"{where}{key} must hold one table per name, as [{key}.NAME].")
    return tables


def _as_users(ecu: Table, known: Table, where: str) -> Table:
    """Mark what the user wrote as theirs. An invented request stays so until its bytes are replaced."""
    if "address" in ecu or not known:
        ecu["evidence"] = Evidence.USER.value
    for kind, request_fields in _REQUEST_FIELDS.items():
        for name, entry in _tables(ecu, kind, f"{where}.").items():
            built_in = known.get(kind, {}).get(name, {})
            inherited = [field for field in request_fields if field in built_in and field not in entry]
            gives_bytes = any(field in entry for field in request_fields)
            if inherited and built_in["evidence"] == Evidence.SIMULATED and gives_bytes:
                raise InputError(f"{where}.{kind}.{name}: give `{inherited[0]}` too; ours is invented.")
            if built_in and not gives_bytes:
                if entry.get("evidence", built_in["evidence"]) != built_in["evidence"]:
                    fields = " and ".join(f"`{field}`" for field in inherited)
                    raise InputError(f"{where}.{kind}.{name}: evidence follows the bytes. Give {fields}.")
            elif entry.get("evidence") != Evidence.SIMULATED:
                entry["evidence"] = Evidence.USER.value
                entry.setdefault("source", "")
    return ecu


def _with_imports(table: Table) -> Table:
    from dtc_db.importers.store import imported_ecus

    ecus = dict(table["ecus"])
    found = {**imported_ecus(table["base"] or table["name"]), **imported_ecus(table["name"])}
    for name, imported in found.items():
        same = [key for key, ecu in ecus.items() if _same_address(ecu, imported)]
        if same:
            # Interlocks read built-in signals by name, so an import never replaces one.
            own = ecus[same[0]].get("signals", {})
            new = {key: signal for key, signal in imported.get("signals", {}).items() if key not in own}
            ecus[same[0]] = _merged(ecus[same[0]], _as_users({"signals": new}, ecus[same[0]], name))
        else:
            ecus[f"{name}-imported" if name in ecus else name] = _as_users(imported, {}, name)
    return {**table, "ecus": ecus}


def _same_address(first: Table, second: Table) -> bool:
    """Whether both answer on the same id, however that is spelled and whichever id they are asked on."""
    try:
        addresses = [Address.parse(str(ecu.get("address"))) for ecu in (first, second)]
    except InputError:  # the checks will name the entry
        return False
    return len({(address.response_id, address.response_sub_address) for address in addresses}) == 1


def _merged(base: Table, changes: Table) -> Table:
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both_tables else value
    return merged


def _caseless(value: Any, field: str = "") -> Any:
    if isinstance(value, dict):
        return {key.lower(): _caseless(item, key.lower()) for key, item in value.items()}
    if isinstance(value, list):
        return [_caseless(item, field) for item in value]
    return value.strip().lower() if isinstance(value, str) and field in _CASELESS_FIELDS else value


def _validated(table: Table, origin: str) -> VehicleDefinition:
    entry_types = {field.name: field.type for field in msgspec.structs.fields(EcuDefinition)}
    ecus = {}
    for name, ecu in table["ecus"].items():
        where = f"{origin}: ecus.{name}"
        # Converted one by one, because msgspec leaves a table's keys out of its messages.
        entries = {
            kind: {
                key: _convert({**entry, "name": key}, entry_types[kind].__args__[1], f"{where}.{kind}.{key}")
                for key, entry in ecu.get(kind, {}).items()
            }
            for kind in _REQUEST_FIELDS
        }
        ecus[name] = _convert({**ecu, **entries, "name": name}, EcuDefinition, where)
    vehicle: VehicleDefinition = _convert({**table, "ecus": ecus}, VehicleDefinition, origin)
    check_vehicle(vehicle, origin)
    return vehicle


def _convert(table: Table, kind: type, where: str) -> Any:
    try:
        return msgspec.convert(table, kind, str_keys=True)
    except msgspec.ValidationError as error:
        problem = re.sub("`str` matching regex '.*'", 'hex bytes such as "21 03"', str(error))
        choices = {"protocol": Protocol, "evidence": Evidence}.get(problem.rpartition(".")[2].rstrip("`"))
        problem += f". Choose from: {', '.join(choices)}" if choices else ""
        raise InputError(f"{where}: {problem.replace('- at `$.', 'at `')}.") from None
