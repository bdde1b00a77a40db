"""What has not been learned, or not yet proved in test mode. These codes leave no history."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from ecu_sim.ecus.base.monitors import Monitor, Verdict
from ecu_sim.ecus.skid import memory
from ecu_sim.ecus.skid.service.signal_check import TEST_CODES
from ecu_sim.hydraulics.toyota.design import LINEAR_OPENING_A

if TYPE_CHECKING:
    from ecu_sim.ecus.skid.ecu import SkidEcu

_STROKE_TOLERANCE_V = 0.1
_OPENING_TOLERANCE_A = 0.2


def learning_monitors(ecu: SkidEcu) -> Iterator[Monitor]:
    learned = ecu.learned
    yield _at_once("C1210", lambda: _lacks_zero_point(ecu, memory.YAW_ZERO))
    yield _at_once("C1336", lambda: _lacks_zero_point(ecu, memory.LEFT_ZERO))
    yield _at_once("C1203", lambda: _lacks_identity(ecu))
    yield _at_once("C1345", lambda: memory.SLA_OPENING not in learned)
    yield _at_once("C1368", lambda: _opening_is_out_of_range(learned))
    yield _at_once("C1392", lambda: memory.STROKE_ZERO not in learned)
    yield Monitor("C1392", lambda: _rests_off_its_zero(ecu), 1.0, heal_s=0.0, keeps_history=False)
    for code in TEST_CODES:
        yield _at_once(code, partial(ecu.service.signal_check.unproved.__contains__, code))


def _at_once(code: str, check: Callable[[], Verdict]) -> Monitor:
    return Monitor(code, check, 0.0, heal_s=0.0, keeps_history=False, every_s=0.1)


def _lacks_zero_point(ecu: SkidEcu, key: str) -> Verdict:
    """Zero points belong to one sensor, which names itself in its reports."""
    if key not in ecu.learned:
        return True
    report = ecu.senses.yaw
    return None if report is None else report.serial_number != ecu.learned.get(memory.YAW_SERIAL)


def _lacks_identity(ecu: SkidEcu) -> Verdict:
    if memory.VEHICLE_CODE not in ecu.learned:
        return True
    power = ecu.senses.power
    return None if power is None else power.vehicle_code != ecu.learned[memory.VEHICLE_CODE]


def _opening_is_out_of_range(learned: dict[str, float]) -> Verdict:
    openings_a = (learned.get(key, LINEAR_OPENING_A) for key in (memory.SLA_OPENING, memory.SLR_OPENING))
    return any(abs(opening_a - LINEAR_OPENING_A) > _OPENING_TOLERANCE_A for opening_a in openings_a)


def _rests_off_its_zero(ecu: SkidEcu) -> Verdict:
    """The stored zero point is another sensor's."""
    senses, zero_v = ecu.senses, ecu.learned.get(memory.STROKE_ZERO)
    if zero_v is None:
        return False
    if not (senses.stroke_readable and senses.is_pedal_free and senses.pressures_readable):
        return None
    return abs(senses.stroke_v - zero_v) > _STROKE_TOLERANCE_V
