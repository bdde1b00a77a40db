"""Supplies, relays, coils, switches and the other units."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from ecu_sim.car.electrics import Relay, Wire
from ecu_sim.ecus.base.monitors import Monitor, Verdict
from ecu_sim.hydraulics.toyota.design import HOLDING, REDUCTION, SCC, SLA, SLR, SMC, SRC, SSC
from ecu_sim.physics.parameters import FL, FR, RL, RR

if TYPE_CHECKING:
    from ecu_sim.ecus.skid.ecu import SkidEcu

# Each code's coils, with the tens of their INF codes.
_COILS = {
    "C1211": {SLA: 20},
    "C1212": {SLR: 30},
    "C1225": {SSC: 40},
    "C1226": {SCC: 50},
    "C1227": {SMC: 60},
    "C1228": {SRC: 70},
    **{
        code: {HOLDING + wheel: 10, REDUCTION + wheel: 20}
        for code, wheel in (("C1352", FR), ("C1353", FL), ("C1356", RR), ("C1357", RL))
    },
}
_OVERCURRENT, _OPEN_WHEN_OFF, _OPEN_WHEN_ON, _SHORT_TO_BATTERY = 1, 2, 3, 4


def electrical_monitors(ecu: SkidEcu) -> Iterator[Monitor]:
    senses, actuator = ecu.senses, ecu.actuator
    for code, coils in _COILS.items():
        yield Monitor(code, partial(_coil_fault, ecu, coils), 0.05)
    for relay, open_code, welded_code in zip(
        actuator.main_relays, ("C1311", "C1313"), ("C1312", "C1314"), strict=True
    ):
        yield Monitor(open_code, partial(_stays_open, relay), 0.2)
        yield Monitor(welded_code, partial(_stays_closed, relay), 1.0)
    for number, relay in enumerate(actuator.motor_relays):
        yield Monitor("C1253", partial(_stays_open, relay, 321 + 2 * number), 0.5, heal_s=0.5)
        yield Monitor("C1253", partial(_stays_closed, relay, 322 + 2 * number), 2.0)

    yield Monitor("C1241", lambda: ecu.battery.voltage_v <= 9.3 and 101, 2.0)
    yield Monitor("C1241", partial(_feed_is_low, ecu), 10.0)
    yield Monitor("C1241", lambda: senses.ig1_v >= 16.6 and 553, 0.8)
    yield Monitor("C1242", lambda: not senses.ig2.intact, 2.0)
    yield Monitor("C1300", lambda: not ecu.memory_is_sound, 0.5)
    yield Monitor("C1202", lambda: senses.fluid_low, 2.0)
    yield Monitor("C1249", lambda: not senses.pedal_pressed if senses.inputs.master_mpa >= 2.0 else None, 2.0)
    yield Monitor("C1380", lambda: not ecu.stop_lights.relay_circuit.intact, 2.0)

    yield Monitor("C1201", lambda: senses.power.engine_fault if senses.power else None, 5.0)
    if ecu.is_in_hybrid:
        yield Monitor("C1310", lambda: senses.power.hybrid_fault if senses.power else None, 1.0)
        yield Monitor("C1259", lambda: senses.power.regen_fault if senses.power else None, 1.0)
    yield Monitor("U0073", lambda: not ecu.port.wires.intact, 1.0)
    for code, report in (
        ("U0123", "yaw"),
        ("U0124", "acceleration"),
        ("U0126", "steering"),
        ("U0293" if ecu.is_in_hybrid else "U0100", "power"),
    ):
        yield Monitor(code, partial(_is_silent, ecu, report), 1.0)


def _coil_fault(ecu: SkidEcu, coils: dict[int, int]) -> Verdict:
    """What the driver stage reads back from its terminals."""
    for valve, tens in coils.items():
        coil = ecu.actuator.coils[valve]
        if coil.intact:
            continue
        if coil.state is Wire.OPEN:
            return tens + (_OPEN_WHEN_ON if ecu.actuator.wanted_drives[valve] else _OPEN_WHEN_OFF)
        return tens + (_SHORT_TO_BATTERY if coil.state is Wire.SHORT_TO_BATTERY else _OVERCURRENT)
    return False


def _stays_open(relay: Relay, inf: int = True) -> Verdict:
    return (not relay.closed and inf) if relay.driven else None


def _stays_closed(relay: Relay, inf: int = True) -> Verdict:
    return None if relay.driven else (relay.closed and inf)


def _feed_is_low(ecu: SkidEcu) -> Verdict:
    if ecu.senses.ig1_v > 9.5:
        return False
    return 551 if ecu.senses.speed_kmh >= 3.0 else None


def _is_silent(ecu: SkidEcu, report: str) -> Verdict:
    """A unit that is off the bus itself cannot blame the others."""
    return getattr(ecu.senses, report) is None if ecu.port.wires.intact else None
