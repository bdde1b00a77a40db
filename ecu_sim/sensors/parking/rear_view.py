"""The two blind spot radars and the rear camera. They look only while the lever is in R."""

from collections.abc import Iterator
from math import radians
from typing import Annotated, NamedTuple

from ecu_sim.car.controls import Lever
from ecu_sim.car.network import Bits, Message
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.messages import PowerStatus
from ecu_sim.sensors.parking.node import SensorNode
from ecu_sim.world.bodies import Kind
from ecu_sim.world.geometry import Pose
from ecu_sim.world.sensing import View, Viewpoint
from ecu_sim.world.world import World

RADAR = View(25.0, 160.0, 0.1)
CAMERA = View(6.0, 150.0, 0.15, (0.0, 2.0))

_RADAR_HEADING_DEG = 140.0
_RADAR_INSET_M = 0.1
_RADAR_AXIS_LIMIT_DEG = 5.0
_LEAST_CROSSING_MPS = 1.5
_LOOKS_LIKE_A_PERSON = frozenset({Kind.PEDESTRIAN, Kind.POLE, Kind.FLAG, Kind.SHADOW})
_POSITION_NOISE_M, _SPEED_NOISE_MPS = 0.04, 0.05

Metres = Annotated[float, Bits(12, 0.02, "m", signed=True)]
Velocity = Annotated[float, Bits(11, 0.05, "m/s", signed=True)]


class RearReport(Message, frozen=True):
    """The nearest point of the target that matters most."""

    seen: bool = False
    behind_m: Metres = 0.0  # the rear bumper
    left_m: Metres = 0.0  # of the centre line
    closing_mps: Velocity = 0.0  # along the car
    leftward_mps: Velocity = 0.0


class BlindSpotReport(RearReport, frozen=True):
    fault: bool = False
    axis_unchecked: bool = False
    axis_off: bool = False


class BlindSpotLeft(BlindSpotReport, frozen=True):
    frame_id, sender, period_s = 0x2F0, "blind-spot-lh", 0.05


class BlindSpotRight(BlindSpotReport, frozen=True):
    frame_id, sender, period_s = 0x2F1, "blind-spot-rh", 0.05


class RearCameraReport(RearReport, frozen=True):
    frame_id, sender, period_s = 0x2F2, "rear-camera", 0.05

    dirty: bool = False


class _Target(NamedTuple):
    behind_m: float
    left_m: float
    closing_mps: float
    leftward_mps: float


_NO_TARGET = _Target(0.0, 0.0, 0.0, 0.0)


class _RearSensor(SensorNode):
    def __init__(
        self, car: SimCar, kind: type[Message], left_m: float, heading_deg: float, view: View
    ) -> None:
        super().__init__(car, kind)
        body = car.chassis.parameters
        mount = Pose(-body.cg_to_rear_bumper_m, left_m, radians(heading_deg))
        self._half_width_m = body.width_m / 2
        self._viewpoint = Viewpoint(car.part(World), car.clock, mount, view)
        self._power = self._port.inbox(PowerStatus)
        self._noise = car.random(kind.sender).uniform

    def _is_reversing(self) -> bool:
        power = self._power.read()
        return power is not None and power.lever is Lever.R

    def _targets(self) -> Iterator[tuple[Kind, _Target]]:
        """Nearest first."""
        _, mount_left_m, heading_rad = self._viewpoint.mount
        turned = Pose(0.0, 0.0, heading_rad)
        for seen in self._viewpoint.scan():
            x_m, y_m, _ = turned.outward(Pose(seen.x_m, seen.y_m))
            x_mps, y_mps, _ = turned.outward(Pose(seen.x_mps, seen.y_mps))
            place = (each + self._noise(-1, 1) * _POSITION_NOISE_M for each in (-x_m, y_m + mount_left_m))
            speed = (each + self._noise(-1, 1) * _SPEED_NOISE_MPS for each in (x_mps, y_mps))
            yield seen.body.kind, _Target(*place, *speed)


class BlindSpotRadar(_RearSensor):
    """Reports the nearest thing that crosses from its side, until that has passed the car."""

    def __init__(self, car: SimCar, kind: type[BlindSpotReport], side: float) -> None:
        left_m = side * (car.chassis.parameters.width_m / 2 - _RADAR_INSET_M)
        super().__init__(car, kind, left_m, side * _RADAR_HEADING_DEG, RADAR)
        self.works = self.axis_checked = True
        self.knocked_deg = 0.0
        self._kind = kind
        self._side = side

    def _report(self) -> BlindSpotReport:
        axis_off = abs(self.knocked_deg) > _RADAR_AXIS_LIMIT_DEG
        target = self._crossing() if self.works and not axis_off and self._is_reversing() else None
        return self._kind(
            target is not None, *(target or _NO_TARGET), not self.works, not self.axis_checked, axis_off
        )

    def _crossing(self) -> _Target | None:
        for _, target in self._targets():
            comes = -self._side * target.leftward_mps > _LEAST_CROSSING_MPS
            if comes and self._side * target.left_m > -self._half_width_m:
                return target
        return None


class BlindSpotRadars:
    def __init__(self, car: SimCar) -> None:
        self.lh = car.add(BlindSpotRadar(car, BlindSpotLeft, 1.0))
        self.rh = car.add(BlindSpotRadar(car, BlindSpotRight, -1.0))


class RearCamera(_RearSensor):
    """Reports one pedestrian. It goes by outline, so a post, a flag or a long shadow passes for one."""

    def __init__(self, car: SimCar) -> None:
        super().__init__(car, RearCameraReport, 0.0, 180.0, CAMERA)
        self.dirty = False

    def _report(self) -> RearCameraReport:
        if self.dirty or not self._is_reversing():
            return RearCameraReport(dirty=self.dirty)
        people = [target for kind, target in self._targets() if kind in _LOOKS_LIKE_A_PERSON]
        if not people:
            return RearCameraReport()
        return RearCameraReport(True, *min(people, key=self._remoteness))

    def _remoteness(self, target: _Target) -> tuple[bool, float]:
        """Whoever is behind the car now, or will be in a second, comes before a nearer bystander."""
        aside_m = min(abs(target.left_m), abs(target.left_m + target.leftward_mps))
        return aside_m > self._half_width_m, target.behind_m + aside_m
