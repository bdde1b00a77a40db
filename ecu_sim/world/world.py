"""The true surroundings of one car. Only sensors, scenarios and tests look at them."""

from math import radians

from ecu_sim.car.clock import TICK_S
from ecu_sim.physics.chassis import Chassis
from ecu_sim.world.bodies import SHAPES, Body, Kind, Shape
from ecu_sim.world.geometry import Box, Pose, distance_between
from ecu_sim.world.lanes import Lanes


class World:
    """`car.part(World)`. Contact is reported and has no forces: nothing is pushed or bent."""

    def __init__(self, chassis: Chassis) -> None:
        self.chassis = chassis
        self.bodies: list[Body] = []
        self.lanes = Lanes()

    @property
    def car_pose(self) -> Pose:
        """Of the centre of gravity, which is the origin of the car's frame."""
        chassis = self.chassis
        return Pose(chassis.x_m, chassis.y_m, chassis.heading_rad)

    def place(
        self,
        kind: Kind,
        *,
        ahead_m: float | None = None,
        behind_m: float = 0.0,
        left_m: float = 0.0,
        heading_deg: float = 0.0,
        speed_mps: float = 0.0,
        shape: Shape | None = None,
    ) -> Body:
        """Puts a body `ahead_m` clear of the front bumper, or else `behind_m` clear of the rear one.

        Its middle is `left_m` from the car's centre line. With a heading of 90 it crosses to the left.
        """
        car = self.chassis.parameters
        body = Body(kind, shape or SHAPES[kind], Pose(0.0, 0.0, radians(heading_deg)), speed_mps)
        depth_m = max(x for x, _ in body.box.corners_in(Pose(0.0, 0.0)))
        if ahead_m is None:
            x_m = -(car.cg_to_rear_bumper_m + behind_m + depth_m)
        else:
            x_m = car.cg_to_front_bumper_m + ahead_m + depth_m
        body.pose = self.car_pose.outward(Pose(x_m, left_m, radians(heading_deg)))
        self.bodies.append(body)
        return body

    def clear(self) -> None:
        self.bodies.clear()
        self.lanes = Lanes()

    def step(self) -> None:
        for body in self.bodies:
            body.move(TICK_S)
            if body.follows_road:
                across_rad = self.lanes.straightened(body.pose).heading_rad
                body.pose = body.pose._replace(heading_rad=body.pose.heading_rad - across_rad)

    def gaps_m(self) -> dict[Body, float]:
        """From the car's outline to each body that it could hit; 0 is contact."""
        if not self.bodies:
            return {}
        car = self.chassis.parameters
        centre = self.car_pose.outward(Pose(car.cg_to_front_bumper_m - car.length_m / 2, 0.0))
        outline = Box(centre, car.length_m, car.width_m)
        return {body: distance_between(outline, body.box) for body in self.bodies if body.is_obstacle}
