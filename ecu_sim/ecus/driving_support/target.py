"""Follows the radar's target, and works out how it moves over the road."""

from collections import deque
from math import inf, sqrt
from typing import NamedTuple

from ecu_sim.ecus.driving_support.messages import CYCLE_S, RadarReport
from ecu_sim.ecus.driving_support.path import left_of_path_m, overlap_m
from ecu_sim.physics.parameters import VehicleParameters
from ecu_sim.sensors.radar import LATENCY_S

_CONFIRMING_CYCLES = 3
_SMOOTHING = 0.3
_STANDING_MPS = 0.5
_STEADY_MPS2 = 0.6  # less than this is taken for noise
_STRAIGHT_MPS = 0.7  # likewise, across the path


class Target(NamedTuple):
    gap_m: float
    closing_mps: float
    speed_mps: float
    braking_mps2: float  # never negative
    off_path_m: float
    crossing_mps: float
    width_m: float

    def overlap_m(self, car: VehicleParameters, after_s: float = 0.0) -> float:
        return overlap_m(self.off_path_m + self.crossing_mps * after_s, self.width_m, car)

    @property
    def contact_s(self) -> float:
        """The time to collision, if the car keeps its speed and the target its deceleration."""
        gap_m, closing_mps, braking = self.gap_m, self.closing_mps, self.braking_mps2
        if not braking:
            return gap_m / closing_mps if closing_mps > 0.0 else inf
        moving_s = (sqrt(closing_mps**2 + 2 * braking * gap_m) - closing_mps) / braking
        if moving_s <= self.speed_mps / braking:
            return moving_s
        own_mps = self.speed_mps + closing_mps
        return (gap_m + self.speed_mps**2 / (2 * braking)) / own_mps if own_mps > 0.0 else inf

    def least_gap_m(self, delay_s: float, own_braking_mps2: float) -> float:
        """What would be left of the gap, if the car began to brake after this delay."""
        braking, own_mps = self.braking_mps2, self.speed_mps + self.closing_mps
        stands_after_s = self.speed_mps / braking if braking else inf
        if stands_after_s < delay_s + own_mps / own_braking_mps2 or braking >= own_braking_mps2:
            own_m = own_mps * delay_s + own_mps**2 / (2 * own_braking_mps2)
            return self.gap_m + self.speed_mps**2 / (2 * braking) - own_m
        closing_mps = max(self.closing_mps + braking * delay_s, 0.0)
        lost_m = (self.closing_mps + closing_mps) / 2 * delay_s
        return self.gap_m - lost_m - closing_mps**2 / (2 * (own_braking_mps2 - braking))


class Tracker:
    def __init__(self, car: VehicleParameters) -> None:
        self._car = car
        self._own_speeds_mps: deque[float] = deque(maxlen=round(LATENCY_S / CYCLE_S) + 1)
        self._track = self._cycles = 0
        self._speed_mps = self._acceleration_mps2 = 0.0

    def update(self, report: RadarReport | None, own_mps: float, curvature_per_m: float) -> Target | None:
        """A report is old when it comes: it is set against the speed of that time, and brought forward."""
        self._own_speeds_mps.append(own_mps)
        if report is None or not report.track:
            self._track = 0
            return None
        speed_mps = self._own_speeds_mps[0] - report.closing_mps
        if report.track != self._track:
            self._track, self._cycles, self._acceleration_mps2 = report.track, 0, 0.0
        else:
            change_mps2 = (speed_mps - self._speed_mps) / CYCLE_S
            self._acceleration_mps2 += (change_mps2 - self._acceleration_mps2) * _SMOOTHING
        self._speed_mps = speed_mps
        self._cycles += 1
        if self._cycles < _CONFIRMING_CYCLES:
            return None
        is_braking = self._acceleration_mps2 < -_STEADY_MPS2 and speed_mps > _STANDING_MPS
        crossing_mps = report.leftward_mps - speed_mps * report.distance_m * curvature_per_m
        return Target(
            gap_m=max(report.distance_m - report.closing_mps * LATENCY_S, 0.0),
            closing_mps=own_mps - speed_mps,
            speed_mps=speed_mps,
            braking_mps2=-self._acceleration_mps2 if is_braking else 0.0,
            off_path_m=left_of_path_m(report.distance_m, report.left_m, curvature_per_m, self._car),
            crossing_mps=crossing_mps if abs(crossing_mps) > _STRAIGHT_MPS else 0.0,
            width_m=report.width_m,
        )
