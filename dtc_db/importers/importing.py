"""One import from start to end: read the file, fit it to a vehicle, store it whole or not at all."""

import hashlib
import os
from datetime import UTC, datetime
from pathlib import Path

import msgspec

from dtc_db.definitions.address import Address
from dtc_db.definitions.loader import DEFAULT_VEHICLE, built_in_vehicles, load_vehicle
from dtc_db.definitions.model import FORMAT_VERSION, VehicleDefinition
from dtc_db.definitions.writer import to_toml
from dtc_db.errors import InputError
from dtc_db.importers import store
from dtc_db.importers.contents import Contents, Skipped, slug
from dtc_db.importers.detect import read_file
from dtc_db.importers.store import StoredImport, Table, free_name


class ImportReport(msgspec.Struct, kw_only=True):
    schema: int = 1
    name: str | None  # None when everything went to a definition file
    kind: str
    replaced: bool
    vehicle: str  # the vehicle that the signals joined, or the definition file written
    codes: int
    signals: int
    ecus: dict[str, str]  # the address of each, by the name that commands know it by
    variants: list[str]
    skipped: list[Skipped]
    notes: list[str]


def import_file(
    path: Path,
    *,
    vehicle: str | None = None,
    address: str | None = None,
    encoding: str | None = None,
    output: Path | None = None,
) -> ImportReport:
    """Without `vehicle`, codes describe every car and signals join the default one.

    With `output`, the ECUs go to that definition file, which extends `vehicle` if there is one.
    """
    target = load_vehicle(vehicle or DEFAULT_VEHICLE)
    if output and vehicle and vehicle.strip().lower() not in built_in_vehicles():
        raise InputError("With --output, --vehicle must be a built-in vehicle for the new file to extend.")
    contents, sha256 = _read(path, Address.parse(address) if address else None, encoding)
    stored = StoredImport(
        name="",
        kind=contents.kind,
        path=os.fsencode(path.resolve()).decode(errors="replace"),
        sha256=sha256,
        imported_at=datetime.now(UTC).isoformat(timespec="microseconds"),
        vehicle=target.name,
        make=(target.make or store.NO_MAKE) if vehicle else None,
        codes=contents.codes,
        ecus={},
    )
    others = [other for other in store.stored_imports() if other.vehicle == target.name]
    earlier = [other for other in others if other.sha256 == sha256 or other.path == stored.path]
    neighbours = [other for other in others if other not in earlier and not output]
    ecus = _fitted(contents, None if output and not vehicle else target, neighbours)
    if not (ecus or contents.codes):
        reasons = "".join(f" {skip.where}: {skip.reason}." for skip in contents.skipped[:1])
        raise InputError(f"Cannot import {path}: nothing in it can be used.{reasons}")
    if output:
        _write_definition(output, target.name if vehicle else None, ecus)
    else:
        stored.ecus = ecus
    if stored.codes or stored.ecus:
        stored.name = earlier[0].name if earlier else store.free_import_name(slug(path.stem, "-") or "import")
        store.save_import(stored)
    return ImportReport(
        name=stored.name or None,
        kind=contents.kind,
        replaced=bool(earlier and stored.name),
        vehicle=str(output or target.name),
        codes=stored.code_count,
        signals=sum(len(ecu["signals"]) for ecu in ecus.values()),
        ecus={name: ecu["address"] for name, ecu in ecus.items()},
        variants=contents.variants,
        skipped=contents.skipped,
        notes=contents.notes,
    )


def _read(path: Path, address: Address | None, encoding: str | None) -> tuple[Contents, str]:
    try:
        if not path.is_file():
            raise InputError("it is not a file" if path.exists() else "there is no such file")
        contents = read_file(path, address, encoding)
        with path.open("rb") as file:
            return contents, hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"Cannot import {path}: {error.strerror}.") from None
    except InputError as error:
        if str(error).endswith("."):  # already a whole sentence about the file
            raise
        raise InputError(f"Cannot import {path}: {error}.") from None


def _fitted(
    contents: Contents, vehicle: VehicleDefinition | None, neighbours: list[StoredImport]
) -> dict[str, Table]:
    """The ECUs under the names that they have in `vehicle`, without any that would stop it loading."""
    own = vehicle.ecus if vehicle else {}
    addresses = {name: ecu.can_address for name, ecu in own.items()}
    for neighbour in neighbours:
        addresses |= {name: Address.parse(ecu["address"]) for name, ecu in neighbour.ecus.items()}
    owners = {
        (address.response_id, address.response_sub_address): name for name, address in addresses.items()
    }
    fitted = {}
    for name, ecu in contents.ecus.items():
        address = Address.parse(ecu["address"])
        name = owners.setdefault(
            (address.response_id, address.response_sub_address), free_name(name, addresses, "-")
        )
        if addresses.setdefault(name, address) != address:
            reason = f"{name} already answers on that id, so its {len(ecu['signals'])} signals are left out"
            contents.skip(f"ECU {address}", reason)
        elif name in own:
            # Interlocks read the vehicle's own signals by name, so none is ever replaced.
            taken = {**own[name].signals, **ecu["signals"]}
            signals = {
                free_name(f"{key}_imported", taken, "_") if key in own[name].signals else key: signal
                for key, signal in ecu["signals"].items()
            }
            fitted[name] = {"address": ecu["address"], "signals": signals}
        else:
            fitted[name] = ecu
    return fitted


def _write_definition(output: Path, extends: str | None, ecus: dict[str, Table]) -> None:
    if not ecus:
        raise InputError("--output writes ECUs and signals, and this file has only codes. Leave it out.")
    # Repeating the address of one of the extended vehicle's ECUs would mark that ECU as the user's own.
    tables = {name: ecu if "label" in ecu else {"signals": ecu["signals"]} for name, ecu in ecus.items()}
    content = to_toml({"format": FORMAT_VERSION, "extends": extends, "ecus": tables}).encode()
    try:
        if output.exists() and not (output.stat().st_size == len(content) and output.read_bytes() == content):
            raise InputError(f"{output} exists and is different. Remove it, or give another name.")
    except OSError as error:
        raise InputError(f"Cannot write {output}: {error.strerror}.") from None
    store.write_atomically(output, content)
