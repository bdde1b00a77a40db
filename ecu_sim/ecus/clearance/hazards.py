"""Turns echoes and reports into what lies in the car's way."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from math import copysign, cos, hypot, radians, sin, sqrt, tan
from typing import NamedTuple

from ecu_sim.physics.parameters import VehicleParameters
from ecu_sim.sensors.parking import rear_view, sonar
from ecu_sim.sensors.parking.rear_view import RearReport
from ecu_sim.sensors.parking.sonar import Echo, End
from ecu_sim.world.geometry import Pose

_STRAIGHT_WITHIN_DEG = 1.0
_BESIDE_OBJECT_M, _BESIDE_PEDESTRIAN_M = 0.05, 0.3
_STATIONARY_WITHIN_MPS = 0.6
_LOOKS_AHEAD_S = 2.5
_CROSSER_LENGTH_M = 5.0
_TOO_LATE_M = -0.3  # this far into a crossing vehicle's lane, stopping would leave the car in its way


class Source(IntEnum):
    NONE = 0
    OBJECT = 1
    CROSSING_VEHICLE = 2
    PEDESTRIAN = 3


class Hazard(NamedTuple):
    source: Source
    gap_m: float
    closing_mps: float  # 0: it is there, but the car will not hit it as things stand


class Course:
    """Where the leading bumper will pass, with the steering wheel held as it is."""

    def __init__(self, car: VehicleParameters, end: End, speed_mps: float, steering_deg: float) -> None:
        self._car = car
        self._end = end
        self._speed_mps = speed_mps
        self._bumper_m = car.cg_to_front_bumper_m if end is End.FRONT else -car.cg_to_rear_bumper_m
        self._radius_m = 0.0  # of the rear axle's middle; 0: straight
        if abs(steering_deg) > _STRAIGHT_WITHIN_DEG:
            self._radius_m = car.wheelbase_m / tan(radians(steering_deg / car.steering_ratio))

    def objects(self, mount: Pose, echoes: Iterable[Echo], sound_mps: float) -> Iterator[Hazard]:
        for echo in echoes:
            range_m = echo.flight_s * sound_mps / 2
            x_m, y_m, _ = mount.outward(
                Pose(range_m * cos(echo.bearing_rad), range_m * sin(echo.bearing_rad))
            )
            gap_m, left_m = self._meeting(x_m, y_m)
            if abs(left_m) < self._car.width_m / 2 + _BESIDE_OBJECT_M:
                stationary = abs(echo.closing_mps - self._speed_mps) < _STATIONARY_WITHIN_MPS
                closing_mps = min(max(echo.closing_mps, 0.0), self._speed_mps) if stationary else 0.0
                yield Hazard(Source.OBJECT, gap_m - closing_mps * sonar.LATENCY_S, closing_mps)

    def pedestrian(self, report: RearReport) -> Iterator[Hazard]:
        gap_m, left_m = self._meeting(self._bumper_m - report.behind_m, report.left_m)
        closing_mps = min(max(report.closing_mps, 0.0), self._speed_mps)
        walks_s = min(gap_m / closing_mps, _LOOKS_AHEAD_S) if closing_mps else _LOOKS_AHEAD_S
        then_left_m = left_m + report.leftward_mps * walks_s
        crosses = left_m * then_left_m < 0.0
        if crosses or min(abs(left_m), abs(then_left_m)) < self._car.width_m / 2 + _BESIDE_PEDESTRIAN_M:
            yield Hazard(Source.PEDESTRIAN, gap_m - closing_mps * rear_view.CAMERA.latency_s, closing_mps)

    def crossing(self, report: RearReport) -> Hazard:
        """The gap is to the vehicle's lane, where that passes behind the car."""
        speed_mps, across_mps = self._speed_mps, abs(report.leftward_mps)
        aside_m = report.left_m * -copysign(1.0, report.leftward_mps) - self._car.width_m / 2
        arrives_s = max(aside_m, 0.0) / across_mps
        gone_s = arrives_s + (_CROSSER_LENGTH_M + self._car.width_m) / across_mps
        gap_m = report.behind_m - (report.closing_mps - speed_mps) * arrives_s
        gap_m -= speed_mps * rear_view.RADAR.latency_s
        imminent = arrives_s < _LOOKS_AHEAD_S and _TOO_LATE_M < gap_m < speed_mps * gone_s
        return Hazard(Source.CROSSING_VEHICLE, gap_m, speed_mps if imminent else 0.0)

    def _meeting(self, x_m: float, y_m: float) -> tuple[float, float]:
        """How far a fixed point is from the bumper's line, and how far left it will meet that line."""
        left_m = y_m
        if radius_m := self._radius_m:
            axle_m = self._car.cg_to_rear_axle_m
            squared_m2 = (x_m + axle_m) ** 2 + (y_m - radius_m) ** 2 - (self._bumper_m + axle_m) ** 2
            left_m = radius_m - copysign(sqrt(max(squared_m2, 0.0)), radius_m)
        return hypot(max((x_m - self._bumper_m) * self._end.sign, 0.0), y_m - left_m), left_m


def nearest_ranges_m(echoes: Mapping[str, Sequence[Echo]], sound_mps: float) -> dict[str, float]:
    return {position: heard[0].flight_s * sound_mps / 2 for position, heard in echoes.items()}
