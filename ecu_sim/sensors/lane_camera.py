"""The lane recognition camera, behind the windscreen."""

from math import cos, sin
from typing import NamedTuple

from ecu_sim.car.sim_car import SimCar
from ecu_sim.physics.road import SNOW
from ecu_sim.sensors.channel import Channel
from ecu_sim.world.bodies import Body
from ecu_sim.world.geometry import Pose
from ecu_sim.world.sensing import View, Viewpoint
from ecu_sim.world.world import World

RANGE_M = 100.0

_VIEW = View(RANGE_M, field_deg=50.0, latency_s=0.1)
_RANGE_ERROR_SHARE = 0.05
_LEAST_DISTANCE_M = 0.1


class LanePicture(NamedTuple):
    offset_m: float  # of the car, to the left of its lane's middle
    width_m: float
    curvature_per_m: float
    obstacle_m: float  # from the bumper to the nearest thing between the markings; 0: there is none


class LaneCamera:
    def __init__(self, car: SimCar) -> None:
        self.dirty = False
        self.imager_works = True
        self._world, self._road = car.part(World), car.chassis.road
        self._bumper_m = car.chassis.parameters.cg_to_front_bumper_m
        self._viewpoint = Viewpoint(self._world, car.clock, Pose(0.0, 0.0), _VIEW)
        random = car.random("lane-camera")
        self._offset = Channel(random, resolution=0.01, noise=0.02)
        self._range = Channel(random, resolution=0.001, noise=_RANGE_ERROR_SHARE)

    def picture(self) -> LanePicture | None:
        """None when it sees no markings."""
        lanes, sightings = self._world.lanes, self._viewpoint.scan()
        if (
            self.dirty
            or not (self.imager_works and lanes.marked)
            or SNOW in (self._road.left, self._road.right)
        ):
            return None
        along_m, left_m, _ = lanes.straightened(self._world.car_pose)
        middle_m = round(left_m / lanes.width_m) * lanes.width_m
        obstacle_m = 0.0
        for sighting in sightings:
            if self._is_in_lane(sighting.body, middle_m):
                obstacle_m = max(sighting.x_m - self._bumper_m, _LEAST_DISTANCE_M) * self._range.measure(1.0)
                break
        offset_m = self._offset.measure(left_m - middle_m)
        return LanePicture(offset_m, lanes.width_m, lanes.curvature_per_m(along_m), obstacle_m)

    def _is_in_lane(self, body: Body, middle_m: float) -> bool:
        lanes, shape = self._world.lanes, body.shape
        _, left_m, across_rad = lanes.straightened(body.pose)
        breadth_m = shape.width_m * abs(cos(across_rad)) + shape.length_m * abs(sin(across_rad))
        return abs(left_m - middle_m) < (lanes.width_m + breadth_m) / 2
