"""The course of the road, and its markings."""

from dataclasses import dataclass
from math import atan2, copysign, cos, hypot, sin

from ecu_sim.world.geometry import Pose


@dataclass(frozen=True, slots=True)
class Lanes:
    """The middle of the car's first lane runs along x, and from `bend_from_m` on round a circle."""

    width_m: float = 3.5
    marked: bool = True
    bend_radius_m: float = 0.0  # positive to the left; 0: no bend
    bend_from_m: float = 0.0

    def bent(self, straight: Pose) -> Pose:
        """Where something lies that would have this pose if the road ran straight on."""
        radius_m, into_m = self.bend_radius_m, straight.x_m - self.bend_from_m
        if not radius_m or into_m <= 0.0:
            return straight
        angle_rad, arm_m = into_m / radius_m, radius_m - straight.y_m
        return Pose(
            self.bend_from_m + arm_m * sin(angle_rad),
            radius_m - arm_m * cos(angle_rad),
            straight.heading_rad + angle_rad,
        )

    def straightened(self, pose: Pose) -> Pose:
        """The reverse of `bent`, for half a circle: along the road, left of its middle, and across it."""
        radius_m, ahead_m = self.bend_radius_m, pose.x_m - self.bend_from_m
        if not radius_m or ahead_m <= 0.0:
            return pose
        side = copysign(1.0, radius_m)
        inward_m = (radius_m - pose.y_m) * side
        angle_rad = atan2(ahead_m, inward_m) * side
        return Pose(
            self.bend_from_m + angle_rad * radius_m,
            radius_m - hypot(ahead_m, inward_m) * side,
            pose.heading_rad - angle_rad,
        )

    def curvature_per_m(self, along_m: float) -> float:
        return 1 / self.bend_radius_m if self.bend_radius_m and along_m > self.bend_from_m else 0.0
