"""The base of every sensor that looks at the world: where it sits, how far and wide it sees, how late."""

from collections import deque
from collections.abc import Sequence
from math import atan2, cos, degrees, hypot, radians, sin
from typing import NamedTuple

from ecu_sim.car.clock import Clock, ticks_in
from ecu_sim.world.bodies import Body
from ecu_sim.world.geometry import Pose, nearest_point, within_wedge
from ecu_sim.world.world import World

_STALE_TICKS = 50  # what was seen before a pause this long is forgotten


class View(NamedTuple):
    range_m: float
    field_deg: float  # from edge to edge, at most 180
    latency_s: float
    heights_m: tuple[float, float] = (0.15, 2.0)  # it misses what lies wholly below or above these


class Sighting(NamedTuple):
    """True values in the sensor's frame: x along its axis, y to its left. The sensor adds its errors."""

    body: Body
    x_m: float  # of the nearest point in view
    y_m: float
    right_m: float  # the y of the outermost points in view
    left_m: float
    x_mps: float  # relative to the car
    y_mps: float

    @property
    def range_m(self) -> float:
        return hypot(self.x_m, self.y_m)

    @property
    def bearing_deg(self) -> float:
        return degrees(atan2(self.y_m, self.x_m))


class Viewpoint:
    """`mount` is in the car's frame, from its centre of gravity. One body does not hide another."""

    def __init__(self, world: World, clock: Clock, mount: Pose, view: View) -> None:
        self.mount = mount
        self.view = view
        self._world = world
        self._clock = clock
        self._underway: deque[tuple[int, Sequence[Sighting]]] = deque()
        self._seen: Sequence[Sighting] = ()

    def scan(self) -> Sequence[Sighting]:
        """The newest earlier scan that is at least `latency_s` old, nearest first. Call it each cycle."""
        underway = self._underway
        if not (self._world.bodies or underway or self._seen):
            return ()
        now = self._clock.ticks
        if underway and now - underway[-1][0] > _STALE_TICKS:
            underway.clear()
            self._seen = ()
        underway.append((now, self.look()))
        due = now - ticks_in(self.view.latency_s)
        while underway and underway[0][0] <= due:
            self._seen = underway.popleft()[1]
        if not (self._world.bodies or self._seen or any(seen for _, seen in underway)):
            underway.clear()
        return self._seen

    def look(self) -> list[Sighting]:
        """What is in view at this instant, nearest first."""
        frame = self._world.car_pose.outward(self.mount)
        sightings = [seen for body in self._world.bodies if (seen := self._sight(body, frame))]
        return sorted(sightings, key=lambda sighting: sighting.range_m)

    def _sight(self, body: Body, frame: Pose) -> Sighting | None:
        view, shape = self.view, body.shape
        reach_m = view.range_m + (shape.length_m + shape.width_m) / 2
        if hypot(body.pose.x_m - frame.x_m, body.pose.y_m - frame.y_m) > reach_m:
            return None
        if shape.top_m < view.heights_m[0] or shape.bottom_m > view.heights_m[1]:
            return None
        outline = within_wedge(body.box.corners_in(frame), radians(view.field_deg) / 2)
        if not outline or hypot(*(nearest := nearest_point(outline))) > view.range_m:
            return None
        ys = [y for _, y in outline]
        return Sighting(body, *nearest, min(ys), max(ys), *self._relative_mps(body, frame))

    def _relative_mps(self, body: Body, frame: Pose) -> tuple[float, float]:
        chassis = self._world.chassis
        c, s = cos(chassis.heading_rad), sin(chassis.heading_rad)
        x_mps, y_mps = body.velocity_mps
        x_mps -= chassis.speed_mps * c - chassis.side_speed_mps * s
        y_mps -= chassis.speed_mps * s + chassis.side_speed_mps * c
        c, s = cos(frame.heading_rad), sin(frame.heading_rad)
        return x_mps * c + y_mps * s, y_mps * c - x_mps * s
