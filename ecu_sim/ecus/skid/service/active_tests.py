"""The skid control unit's active tests: when each may run, and what it does to the outputs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from ecu_sim.ecus.skid.service.valves import all_off, isolated
from ecu_sim.hydraulics.toyota.design import SLA, SLR, SOLENOIDS

if TYPE_CHECKING:
    from ecu_sim.ecus.skid.ecu import SkidEcu

_SOLENOID_TESTS = {f"solenoid-{name}": valve for valve, name in enumerate(SOLENOIDS)}
_LINEAR_TESTS = ("solenoid-sla", "solenoid-slr")
_VALVE_TESTS = frozenset({*_SOLENOID_TESTS, "main-relay-1", "main-relay-2"})
_PUMP_TESTS = ("pump", "motor-relay-1", "motor-relay-2", "motor-relay-3")
_SIGNAL_TESTS = (
    "abs-lamp",
    "brake-lamp",
    "ecb-lamp",
    "slip-lamp",
    "buzzer",
    "skid-buzzer",
    "stop-light-relay",
)


def register(ecu: SkidEcu) -> None:
    senses = ecu.senses

    def is_standing() -> bool:
        return senses.is_standing

    def is_free() -> bool:
        return senses.is_standing and not ecu.service.has_the_valves

    def may_build_pressure() -> bool:
        return is_free() and senses.inputs.parking_brake and not senses.pedal_pressed

    ecu.tests.update(dict.fromkeys((*sorted(_VALVE_TESTS), *_PUMP_TESTS), is_free))
    ecu.tests.update(dict.fromkeys(_LINEAR_TESTS, may_build_pressure))
    ecu.tests.update(dict.fromkeys(_SIGNAL_TESTS, is_standing))


def has_the_valves(forced: Mapping[str, float]) -> bool:
    return not _VALVE_TESTS.isdisjoint(forced)


def drive(ecu: SkidEcu) -> None:
    forced, actuator = ecu.forced, ecu.actuator
    if has_the_valves(forced):
        drives = all_off() if forced.keys().isdisjoint(_LINEAR_TESTS) else isolated()
        for test, valve in _SOLENOID_TESTS.items():
            if test in forced:
                drives[valve] = forced[test] if valve in (SLA, SLR) else 1.0
        actuator.wanted_drives = drives
    for number, relay in enumerate(actuator.motor_relays, 1):
        relay.driven |= f"motor-relay-{number}" in forced or ("pump" in forced and number < 3)
    ecu.stop_lights.relay_driven |= "stop-light-relay" in forced
    ecu.buzzer.driven |= "skid-buzzer" in forced
