"""The beam axis: learned from a reflector in the shop, and checked against the roadside while driving."""

from collections.abc import Sequence
from enum import IntEnum
from math import atan2, cos, degrees, radians, sin
from statistics import fmean

from ecu_sim.ecus.base.progress import Progress
from ecu_sim.ecus.driving_support.messages import CYCLE_S, RadarCommand
from ecu_sim.physics.parameters import KMH_PER_MPS
from ecu_sim.sensors.radar import Echo

# Keys of the unit's memory, both in degrees to the left.
AXIS = "axis_deg"
DEVIATION = "deviation_deg"

_MEASURING_S = 2.0
_REFLECTOR_M = (4.5, 5.5)
_CLEAR_AREA_M = 14.0
_MOST_CORRECTION_DEG = 4.0
_TILT_DEG = (0.0, 0.4)

_JUDGED_FROM_KMH = 50.0
_STRAIGHT_PER_M = 0.0005
_STANDING_MPS = 1.0
_AVERAGED_OVER_S = 5.0  # a real radar takes about 10 hours
_MOST_DEVIATION_DEG = 1.5


class Obstacle(IntEnum):
    NONE = 0
    MOVING = 1
    NO_REFLECTOR = 2
    WRONG_DISTANCE = 3
    OTHER_OBJECTS = 4
    OUT_OF_RANGE = 5
    TILTED = 6


def bearing_deg(echo: Echo) -> float:
    return degrees(atan2(echo.left_m, echo.ahead_m))


def find_reflector(echoes: Sequence[Echo]) -> Echo | None:
    return next((echo for echo in echoes if echo.is_point), None)


class BeamAxis:
    """The adjustment takes the reflector to be on the car's centre line, wherever it really stands."""

    def __init__(self, learned: dict[str, float]) -> None:
        self._learned = learned
        self.progress = Progress.IDLE
        self.obstacle = Obstacle.NONE
        self._bearings_deg: list[float] = []

    @property
    def is_off(self) -> bool:
        return abs(self._learned.get(DEVIATION, 0.0)) > _MOST_DEVIATION_DEG

    def corrected(self, echo: Echo) -> Echo:
        """In the car's frame, as far as the stored axis is right."""
        axis_rad = radians(self._learned.get(AXIS, 0.0))
        c, s = cos(axis_rad), sin(axis_rad)
        source, ahead_m, left_m, width_m, closing_mps, leftward_mps, is_point = echo
        position_m = ahead_m * c - left_m * s, left_m * c + ahead_m * s
        speeds_mps = closing_mps * c + leftward_mps * s, leftward_mps * c - closing_mps * s
        return Echo(source, *position_m, width_m, *speeds_mps, is_point)

    def start(self) -> None:
        self.progress, self.obstacle, self._bearings_deg = Progress.RUNNING, Obstacle.NONE, []

    def stop(self) -> None:
        if self.progress is Progress.RUNNING:
            self.progress = Progress.IDLE

    def adjust(self, echoes: Sequence[Echo], speed_kmh: float, tilt_deg: float) -> None:
        """One cycle of the adjustment. If it fails, the stored axis stays."""
        reflector = find_reflector(echoes)
        self.obstacle = _obstacle(reflector, echoes, speed_kmh, tilt_deg)
        if self.obstacle or reflector is None:
            self.progress = Progress.FAILED
            return
        self._bearings_deg.append(bearing_deg(reflector))
        if len(self._bearings_deg) * CYCLE_S >= _MEASURING_S:
            self._learned[AXIS], self._learned[DEVIATION] = -fmean(self._bearings_deg), 0.0
            self.progress = Progress.DONE

    def watch(self, corrected: Sequence[Echo], command: RadarCommand) -> None:
        """On a straight road, whatever stands still must come straight towards the car."""
        if command.speed_kmh < _JUDGED_FROM_KMH or abs(command.curvature_per_m) > _STRAIGHT_PER_M:
            return
        speed_mps = command.speed_kmh / KMH_PER_MPS
        for echo in corrected:
            if abs(echo.closing_mps - speed_mps) < _STANDING_MPS and abs(echo.leftward_mps) < speed_mps / 5:
                error_deg = degrees(atan2(echo.leftward_mps, echo.closing_mps))
                known_deg = self._learned.get(DEVIATION, 0.0)
                self._learned[DEVIATION] = known_deg + (error_deg - known_deg) * CYCLE_S / _AVERAGED_OVER_S
                return


def _obstacle(reflector: Echo | None, echoes: Sequence[Echo], speed_kmh: float, tilt_deg: float) -> Obstacle:
    if speed_kmh > 0.5:
        return Obstacle.MOVING
    if not _TILT_DEG[0] <= tilt_deg <= _TILT_DEG[1]:
        return Obstacle.TILTED
    if reflector is None:
        return Obstacle.NO_REFLECTOR
    if not _REFLECTOR_M[0] <= reflector.ahead_m <= _REFLECTOR_M[1]:
        return Obstacle.WRONG_DISTANCE
    if any(echo is not reflector and echo.ahead_m < _CLEAR_AREA_M for echo in echoes):
        return Obstacle.OTHER_OBJECTS
    return Obstacle.OUT_OF_RANGE if abs(bearing_deg(reflector)) > _MOST_CORRECTION_DEG else Obstacle.NONE
