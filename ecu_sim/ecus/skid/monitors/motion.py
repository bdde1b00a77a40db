"""The yaw rate, acceleration and steering angle sensors."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ecu_sim.ecus.base.monitors import Monitor, Verdict
from ecu_sim.physics.parameters import GRAVITY_MPS2, KMH_PER_MPS
from ecu_sim.sensors.inertial import AccelerationReport

if TYPE_CHECKING:
    from ecu_sim.ecus.skid.ecu import SkidEcu

_FROZEN_FROM_KMH = 10.0
_STOPS_FROM_KMH = 30.0
_MOST_STUCK_STOPS = 16
_STUCK_WITHIN_MPS2 = 0.2
_APART_G, _STILL_APART_G = 0.6, 0.4
_OFF_THE_WHEELS_G = 0.35
_COMPARED_FROM_KMH = 30.0


def motion_monitors(ecu: SkidEcu) -> Iterator[Monitor]:
    senses, zero = ecu.senses, ecu.steering_zero
    yield Monitor("C1234", lambda: (senses.yaw.self_check_failed and 711) if senses.yaw else None, 1.0)
    yield Monitor("C1381", lambda: (senses.yaw.supply_low and 601) if senses.yaw else None, 10.0)
    yield Monitor("C1231", lambda: senses.steering.self_check_failed if senses.steering else None, 1.0)
    yield Monitor("C1439", lambda: (senses.steering.reference_lost and 752) if senses.steering else None, 1.0)
    yield Monitor("C1445", lambda: _steering_zero_is_missing(ecu), 60.0)
    yield Monitor("C1290", lambda: zero.was_far_from_stored() and 751, 0.0, every_s=0.5)
    accelerometers = _Accelerometers(ecu)
    yield Monitor("C1232", accelerometers.are_frozen, 30.0, heal_s=0.0)
    yield Monitor("C1244", accelerometers.differ, 60.0)
    yield Monitor("C1245", accelerometers.differ_from_the_wheels, 60.0, heal_s=3.0)
    for channel, inf in ("left_mps2", 561), ("right_mps2", 562):
        yield Monitor("C1243", _StuckChannel(ecu, channel, inf).check, 0.0, every_s=0.1)


def _steering_zero_is_missing(ecu: SkidEcu) -> Verdict:
    zero = ecu.steering_zero
    if zero.is_learned:
        return False
    return 753 if zero.runs_straight() and ecu.senses.steering and "C1290" not in ecu.dtcs.current else None


class _Accelerometers:
    def __init__(self, ecu: SkidEcu) -> None:
        self._senses, self._clock = ecu.senses, ecu.clock
        self._report: AccelerationReport | None = None
        self._were_apart = False
        self._speed_mps = self._speed_at_s = 0.0

    def are_frozen(self) -> Verdict:
        report, self._report = self._report, self._senses.acceleration
        if report is None or self._report is None:
            return None
        if report != self._report:
            return False
        return True if self._senses.speed_kmh >= _FROZEN_FROM_KMH else None

    def differ(self) -> Verdict:
        """On a standing car the two read alike, whatever the slope ahead."""
        report = self._senses.acceleration
        if report is None or not self._senses.is_standing:
            return None
        apart_g = abs(report.left_mps2 - report.right_mps2) / GRAVITY_MPS2
        self._were_apart = apart_g >= (_STILL_APART_G if self._were_apart else _APART_G)
        return self._were_apart and 571

    def differ_from_the_wheels(self) -> Verdict:
        senses = self._senses
        speed_kmh, time_s = senses.speed_kmh, self._clock.time_s
        before_mps, elapsed_s = self._speed_mps, time_s - self._speed_at_s
        if elapsed_s < 0.1:
            return None
        self._speed_mps, self._speed_at_s = speed_kmh / KMH_PER_MPS, time_s
        if senses.acceleration is None or speed_kmh < _COMPARED_FROM_KMH:
            return None
        wheels_mps2 = (self._speed_mps - before_mps) / elapsed_s
        return abs(senses.inputs.longitudinal_mps2 - wheels_mps2) >= _OFF_THE_WHEELS_G * GRAVITY_MPS2 and 581


class _StuckChannel:
    """Counts the stops in a row through which an accelerometer has not moved."""

    def __init__(self, ecu: SkidEcu, channel: str, inf: int) -> None:
        self._senses, self._channel, self._inf = ecu.senses, channel, inf
        self._stops = 0
        self._first_mps2: float | None = None  # its reading when the car last passed the speed
        self._has_moved = False

    def check(self) -> Verdict:
        senses = self._senses
        if senses.acceleration is None:
            return None
        reading_mps2 = getattr(senses.acceleration, self._channel)
        if self._first_mps2 is None:
            if senses.speed_kmh >= _STOPS_FROM_KMH:
                self._first_mps2, self._has_moved = reading_mps2, False
            return None
        self._has_moved |= abs(reading_mps2 - self._first_mps2) > _STUCK_WITHIN_MPS2
        if senses.is_standing:
            self._first_mps2 = None
            self._stops = 0 if self._has_moved else self._stops + 1
        if self._stops == _MOST_STUCK_STOPS:
            self._stops = 0
            return self._inf
        return False if self._has_moved else None
