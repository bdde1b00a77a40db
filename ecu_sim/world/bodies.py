"""The things that can stand or move around the car."""

from dataclasses import dataclass, field
from enum import StrEnum
from math import cos, sin
from typing import NamedTuple

from ecu_sim.world.geometry import Box, Pose

_CAR_HEIGHTS_M = (0.15, 1.5)  # from the underside to the roof


class Kind(StrEnum):
    VEHICLE = "vehicle"
    WALL = "wall"
    PEDESTRIAN = "pedestrian"
    POLE = "pole"
    BARRIER = "barrier"  # the arm of a railway crossing or a car park
    FLAG = "flag"
    PLATE = "plate"  # steel, lying on the road
    SHADOW = "shadow"  # or a puddle, or a patch in the road
    GANTRY = "gantry"  # a sign or a beam above the road
    REFLECTOR = "reflector"  # the service tool for aiming a radar


class Shape(NamedTuple):
    length_m: float  # along its heading
    width_m: float
    bottom_m: float
    top_m: float
    solid: bool = True  # False: it gives way, and the car can drive on


SHAPES = {
    Kind.VEHICLE: Shape(4.0, 1.7, 0.2, 1.45),
    Kind.WALL: Shape(0.3, 8.0, 0.0, 2.0),
    Kind.PEDESTRIAN: Shape(0.35, 0.5, 0.0, 1.75),
    Kind.POLE: Shape(0.15, 0.15, 0.0, 3.0),
    Kind.BARRIER: Shape(0.1, 5.0, 0.6, 1.0, solid=False),
    Kind.FLAG: Shape(0.02, 0.8, 0.4, 2.0, solid=False),
    Kind.PLATE: Shape(1.5, 2.0, 0.0, 0.03),
    Kind.SHADOW: Shape(1.7, 0.5, 0.0, 0.0, solid=False),
    Kind.GANTRY: Shape(0.5, 12.0, 5.0, 6.5),
    Kind.REFLECTOR: Shape(0.1, 0.1, 0.45, 0.55, solid=False),
}


@dataclass(slots=True, eq=False)
class Body:
    """A box that moves along its heading. `World.place` makes one."""

    kind: Kind
    shape: Shape
    pose: Pose
    speed_mps: float = 0.0
    sideways_mps: float = 0.0  # to its left, as in a change of lane
    follows_road: bool = False  # turns with a bend
    _goal_mps: float = field(default=0.0, init=False)
    _rate_mps2: float = field(default=0.0, init=False)

    @property
    def box(self) -> Box:
        return Box(self.pose, self.shape.length_m, self.shape.width_m)

    @property
    def is_obstacle(self) -> bool:
        """Otherwise the car passes over or under it."""
        return self.shape.top_m > _CAR_HEIGHTS_M[0] and self.shape.bottom_m < _CAR_HEIGHTS_M[1]

    @property
    def velocity_mps(self) -> tuple[float, float]:
        c, s = cos(self.pose.heading_rad), sin(self.pose.heading_rad)
        return self.speed_mps * c - self.sideways_mps * s, self.speed_mps * s + self.sideways_mps * c

    def change_speed(self, goal_mps: float, rate_mps2: float) -> None:
        self._goal_mps, self._rate_mps2 = goal_mps, rate_mps2

    def move(self, dt_s: float) -> None:
        if most_mps := self._rate_mps2 * dt_s:
            self.speed_mps += min(max(self._goal_mps - self.speed_mps, -most_mps), most_mps)
        if self.speed_mps or self.sideways_mps:
            self.pose = self.pose.outward(Pose(self.speed_mps * dt_s, self.sideways_mps * dt_s))
