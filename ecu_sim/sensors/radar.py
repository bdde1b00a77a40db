"""The antenna of the millimetre wave radar, in the middle of the front bumper."""

from math import radians
from typing import NamedTuple

from ecu_sim.car.sim_car import SimCar
from ecu_sim.sensors.channel import Channel
from ecu_sim.world.bodies import Kind
from ecu_sim.world.geometry import Pose
from ecu_sim.world.sensing import Sighting, View, Viewpoint
from ecu_sim.world.world import World

LATENCY_S = 0.1

_VIEW = View(range_m=150.0, field_deg=30.0, latency_s=LATENCY_S)
_REACH_M = {Kind.PEDESTRIAN: 40.0, Kind.POLE: 80.0, Kind.BARRIER: 60.0, Kind.FLAG: 0.0}  # of weak echoes
_MOUNTING_TOLERANCE_DEG = 0.5
_LEVEL_DEG = 0.2
_BLIND_TILT_DEG = 4.0


class Echo(NamedTuple):
    """In the antenna's own frame."""

    source: object  # the same from scan to scan
    ahead_m: float
    left_m: float  # of its middle
    width_m: float
    closing_mps: float
    leftward_mps: float
    is_point: bool  # as sharp and strong as a reflector's


class RadarSensor:
    def __init__(self, car: SimCar) -> None:
        random = car.random("radar")
        self.aim_deg = random.uniform(-_MOUNTING_TOLERANCE_DEG, _MOUNTING_TOLERANCE_DEG)  # to the left
        self.tilt_deg = _LEVEL_DEG  # upwards
        self.dirty = False
        self.transmits = True
        self._bumper_m = car.chassis.parameters.cg_to_front_bumper_m
        self._viewpoint = Viewpoint(car.part(World), car.clock, Pose(self._bumper_m, 0.0), _VIEW)
        self._range = Channel(random, resolution=0.05, noise=0.05)
        self._speed = Channel(random, resolution=0.01, noise=0.02)
        self._bearing = Channel(random, resolution=0.0001, noise=radians(0.1))
        car.keep("radar", self, "aim_deg")

    def echoes(self) -> list[Echo]:
        """Nearest first. A tilted beam reaches less far."""
        viewpoint, aim_rad = self._viewpoint, radians(self.aim_deg)
        if viewpoint.mount.heading_rad != aim_rad:
            viewpoint.mount = Pose(self._bumper_m, 0.0, aim_rad)
        sightings = viewpoint.scan()
        if not sightings or self.dirty or not self.transmits:
            return []
        share = max(1 - abs(self.tilt_deg - _LEVEL_DEG) / _BLIND_TILT_DEG, 0.0) ** 2
        return [
            self._echo(sighting)
            for sighting in sightings
            if sighting.range_m < share * _REACH_M.get(sighting.body.kind, _VIEW.range_m)
        ]

    def _echo(self, sighting: Sighting) -> Echo:
        return Echo(
            sighting.body,
            max(self._range.measure(sighting.x_m), 0.0),
            (sighting.left_m + sighting.right_m) / 2 + sighting.x_m * self._bearing.measure(0.0),
            sighting.left_m - sighting.right_m,
            self._speed.measure(-sighting.x_mps),
            self._speed.measure(sighting.y_mps),
            sighting.body.kind is Kind.REFLECTOR,
        )
