"""Plane geometry. x is forwards, y is to the left, and angles run anticlockwise."""

from collections.abc import Sequence
from math import cos, hypot, sin
from typing import NamedTuple

Point = tuple[float, float]


class Pose(NamedTuple):
    """A position and a heading, and so a frame of its own."""

    x_m: float
    y_m: float
    heading_rad: float = 0.0

    def inward(self, outer: "Pose") -> "Pose":
        """`outer` as seen in this frame."""
        c, s = cos(self.heading_rad), sin(self.heading_rad)
        dx, dy = outer.x_m - self.x_m, outer.y_m - self.y_m
        return Pose(dx * c + dy * s, dy * c - dx * s, outer.heading_rad - self.heading_rad)

    def outward(self, inner: "Pose") -> "Pose":
        """The reverse of `inward`."""
        c, s = cos(self.heading_rad), sin(self.heading_rad)
        x_m, y_m, heading_rad = inner
        return Pose(
            self.x_m + x_m * c - y_m * s, self.y_m + x_m * s + y_m * c, self.heading_rad + heading_rad
        )


class Box(NamedTuple):
    centre: Pose
    length_m: float  # along its heading
    width_m: float

    def corners_in(self, frame: Pose) -> list[Point]:
        x, y, heading_rad = frame.inward(self.centre)
        c, s = cos(heading_rad) / 2, sin(heading_rad) / 2
        ax, ay, bx, by = c * self.length_m, s * self.length_m, -s * self.width_m, c * self.width_m
        return [
            (x + ax + bx, y + ay + by),
            (x - ax + bx, y - ay + by),
            (x - ax - bx, y - ay - by),
            (x + ax - bx, y + ay - by),
        ]


def distance_between(first: Box, second: Box) -> float:
    """0 when they touch or overlap."""
    apart, distances = False, []
    for box, other in (first, second), (second, first):
        corners = other.corners_in(box.centre)
        xs, ys = zip(*corners, strict=True)
        half_x, half_y = box.length_m / 2, box.width_m / 2
        apart = apart or min(xs) > half_x or max(xs) < -half_x or min(ys) > half_y or max(ys) < -half_y
        distances += [hypot(max(abs(x) - half_x, 0.0), max(abs(y) - half_y, 0.0)) for x, y in corners]
    return min(distances) if apart else 0.0


def within_wedge(outline: Sequence[Point], half_angle_rad: float) -> Sequence[Point]:
    """The part of a convex outline that lies within this angle of the x axis, which is at most 90 degrees."""
    along, across = sin(half_angle_rad), cos(half_angle_rad)
    for side in across, -across:
        depths = [x * along + y * side for x, y in outline]
        if not depths or min(depths) >= 0.0:
            continue
        kept = []
        for index, (x, y) in enumerate(outline):
            (last_x, last_y), last, depth = outline[index - 1], depths[index - 1], depths[index]
            if (last < 0.0) != (depth < 0.0):
                share = last / (last - depth)
                kept.append((last_x + (x - last_x) * share, last_y + (y - last_y) * share))
            if depth >= 0.0:
                kept.append((x, y))
        outline = kept
    return outline


def nearest_point(outline: Sequence[Point]) -> Point:
    """The point of a closed outline that is nearest to the origin."""
    points = []
    last_x, last_y = outline[-1]
    for x, y in outline:
        dx, dy = last_x - x, last_y - y
        share = min(max(-(x * dx + y * dy) / (dx * dx + dy * dy or 1.0), 0.0), 1.0)
        points.append((x + dx * share, y + dy * share))
        last_x, last_y = x, y
    return min(points, key=lambda point: hypot(*point))
