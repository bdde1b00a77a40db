"""Names the ECUs that a search found, and writes them down as a definition."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dtc_db.catalogue import describe
from dtc_db.definitions.address import Address, format_id
from dtc_db.definitions.loader import DEFAULT_VEHICLE, built_in_vehicles, load_vehicle
from dtc_db.definitions.model import FORMAT_VERSION, Protocol, VehicleDefinition
from dtc_db.definitions.writer import to_toml
from dtc_db.paths import data_folder
from dtc_db.results import EcuReport, HealthCheck
from tester.errors import StorageError
from tester.protocol.identity import is_toyota


@dataclass(frozen=True)
class Discovery:
    check: HealthCheck
    definition_toml: str  # for `--vehicle`, so that the next scan needs no search

    def save(self, path: Path | None = None) -> Path:
        """Write the definition: by default to a new file in the data folder."""
        path = path or data_folder() / "discovered" / f"{time.strftime('%Y-%m-%d-%H%M%S')}.toml"
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(self.definition_toml, "utf-8")
        except OSError as error:
            raise StorageError(f"Cannot write {path}: {error.strerror}.") from None
        return path


def describe_discovery(check: HealthCheck, addresses: list[Address]) -> Discovery:
    """`addresses` are those of `check.ecus`, in order."""
    if not check.make and (known := _recognise(check, addresses)):
        check.make = known.make
        by_address = {ecu.can_address: ecu for ecu in known.ecus.values()}
        for report, address in zip(check.ecus, addresses, strict=True):
            if ecu := by_address.get(address):
                report.name, report.label, report.family = ecu.name, ecu.label, ecu.family
            for dtc in report.dtcs:
                dtc.description = describe(
                    dtc.code,
                    dtc.failure_type,
                    family=report.family,
                    make=check.make,
                    simulated=report.simulated,
                )
    ecus = {
        _key(report, address): _ecu_table(report, address)
        for report, address in zip(check.ecus, addresses, strict=True)
    }
    label = f"Discovered car {check.vin or ''}".strip()
    return Discovery(
        check, to_toml({"format": FORMAT_VERSION, "label": label, "make": check.make or None, "ecus": ecus})
    )


def _recognise(check: HealthCheck, addresses: list[Address]) -> VehicleDefinition | None:
    """A make's names and meanings are used only when the car shows that it is of that make."""
    if check.simulated:
        vehicles = [load_vehicle(name) for name in built_in_vehicles()]
        return min(
            vehicles, key=lambda car: len({ecu.can_address for ecu in car.ecus.values()} ^ {*addresses})
        )
    speaks_toyota = any(report.protocol == Protocol.KWP_TOYOTA for report in check.ecus)
    return load_vehicle(DEFAULT_VEHICLE) if is_toyota(check.vin, speaks_toyota) else None


def _key(report: EcuReport, address: Address) -> str:
    if ":" not in report.name:
        return report.name
    return "-".join(filter(None, ("ecu", format_id(address.response_id), report.sub_address))).lower()


def _ecu_table(report: EcuReport, address: Address) -> dict[str, Any]:
    return {
        "include": "obd" if report.name == "engine" or report.protocol == Protocol.OBD else None,
        "label": report.label or report.identity.get("software_number"),
        "address": str(address),
        "protocol": report.protocol,
        "family": report.family or None,
    }
