"""What must hold between the entries of a definition, beyond the types of their fields."""

import math

from dtc_db.definitions.model import ActiveTest, EcuDefinition, Signal, VehicleDefinition
from dtc_db.errors import InputError


def check_vehicle(vehicle: VehicleDefinition, origin: str) -> None:
    owners: dict[object, str] = {}
    for ecu in vehicle.ecus.values():
        where = f"{origin}: ecus.{ecu.name}"
        try:
            address = ecu.can_address
        except InputError as error:
            raise InputError(f"{where}.address: {error}") from None
        owner = owners.setdefault((address.response_id, address.response_sub_address), ecu.name)
        if owner != ecu.name:
            raise InputError(f"{where}.address: {owner} already answers there. Override that ECU instead.")
        _check_ecu(vehicle, ecu, where)
    for condition in vehicle.standstill:
        _check_reference(vehicle, condition.ecu, condition.signal, f"{origin}: standstill")
    if vehicle.battery:
        _check_reference(vehicle, *split_reference(vehicle.battery, ""), f"{origin}: battery")


def split_reference(reference: str, own_ecu: str) -> tuple[str, str]:
    """The ECU and signal that "signal" or "ecu.signal" names."""
    ecu, _, signal = reference.rpartition(".")
    return ecu or own_ecu, signal


def _check_ecu(vehicle: VehicleDefinition, ecu: EcuDefinition, where: str) -> None:
    for signal in ecu.signals.values():
        _check_signal(signal, f"{where}.signals.{signal.name}")
    for test in ecu.tests.values():
        _check_test(test, f"{where}.tests.{test.name}")
        for reference in test.watch:
            _check_reference(vehicle, *split_reference(reference, ecu.name), f"{where}.tests.{test.name}")
    for kind, entries in (("tests", ecu.tests), ("utilities", ecu.utilities)):
        for name, entry in entries.items():
            for condition in entry.conditions:
                _check_reference(
                    vehicle, condition.ecu or ecu.name, condition.signal, f"{where}.{kind}.{name}"
                )


def _check_signal(signal: Signal, where: str) -> None:
    if not signal.scale or not math.isfinite(signal.scale + signal.offset):
        raise InputError(f"{where}: `scale` and `offset` must be finite, and `scale` not 0.")
    if signal.little_endian and (signal.bit != 7 or signal.bits % 8):
        raise InputError(f"{where}: a little-endian signal must be whole bytes.")
    if signal.formula:
        from dtc_db.definitions.formula import compile_formula

        try:
            compile_formula(signal.formula)
        except InputError as error:
            raise InputError(f"{where}.formula: {error}") from None


def _check_test(test: ActiveTest, where: str) -> None:
    if test.seconds > test.max_seconds:
        raise InputError(f"{where}: `seconds` is above `max_seconds` ({test.max_seconds:g}).")
    setting = test.setting
    if setting is None:
        if "{value}" in test.start:
            raise InputError(f"{where}: `start` has {{value}}, so the test needs a `setting`.")
    elif not 0 <= setting.min <= setting.default <= setting.max < setting.scale * 255.5:
        raise InputError(f"{where}.setting: needs 0 <= min <= default <= max, and max / scale within a byte.")


def _check_reference(vehicle: VehicleDefinition, ecu: str, signal: str, where: str) -> None:
    if ecu not in vehicle.ecus or signal not in vehicle.ecus[ecu].signals:
        raise InputError(f"{where}: there is no signal {signal!r} on ECU {ecu!r}.")
