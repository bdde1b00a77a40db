"""The eight ultrasonic sensors in the bumpers."""

from collections.abc import Sequence
from enum import StrEnum
from math import atan2, hypot, radians, sqrt
from typing import NamedTuple

from ecu_sim.car.sim_car import SimCar
from ecu_sim.sensors.parking.climate import AirConditioning
from ecu_sim.world.bodies import Kind
from ecu_sim.world.geometry import Pose
from ecu_sim.world.sensing import Sighting, View, Viewpoint
from ecu_sim.world.world import World

LATENCY_S = 0.05

_HEIGHTS_M = (0.2, 1.2)
_CENTRE = View(5.0, 70.0, LATENCY_S, _HEIGHTS_M)
_CORNER = View(2.0, 90.0, LATENCY_S, _HEIGHTS_M)
# After "f" or "r": metres left of the centre line, degrees turned to the left, and the view.
_PLACES = {
    "l": (0.72, 25.0, _CORNER),
    "lc": (0.3, 0.0, _CENTRE),
    "rc": (-0.3, 0.0, _CENTRE),
    "r": (-0.72, -25.0, _CORNER),
}
_RANGE_NOISE_M, _BEARING_NOISE_RAD, _SPEED_NOISE_MPS = 0.01, 0.015, 0.05
_SOUND_RING_MS, _MUFFLED_RING_MS = 1.2, 2.6
_SNOW_ECHO_M = 0.5


class End(StrEnum):
    FRONT = "front"
    REAR = "rear"

    @property
    def sign(self) -> float:
        """Of x, in the car's frame."""
        return 1.0 if self is End.FRONT else -1.0


POSITIONS = {end[0] + place: end for end in End for place in _PLACES}


def sound_mps(air_c: float) -> float:
    return 331.3 * sqrt(1 + air_c / 273.15)


class Echo(NamedTuple):
    """Real sensors give the last two by listening to their neighbours and by comparing pulses."""

    flight_s: float  # there and back
    bearing_rad: float
    closing_mps: float  # along the car


class Sonar:
    """Its circuit is `sonar-<position>`, on the line `sonar-front-line` or `sonar-rear-line`."""

    def __init__(self, car: SimCar, position: str) -> None:
        self.end = end = POSITIONS[position]
        self.muddy = self.snowy = self.cracked = False
        self.line = car.circuit(f"sonar-{end}-line")
        left_m, turned_deg, view = _PLACES[position[1:]]
        body = car.chassis.parameters
        if end is End.FRONT:
            self.mount = Pose(body.cg_to_front_bumper_m, left_m, radians(turned_deg))
        else:
            self.mount = Pose(-body.cg_to_rear_bumper_m, left_m, radians(180 - turned_deg))
        self._circuit = car.circuit(f"sonar-{position}")
        self._viewpoint = Viewpoint(car.part(World), car.clock, self.mount, view)
        self._air = car.part(AirConditioning)
        self._noise = car.random(f"sonar-{position}").uniform

    @property
    def answers(self) -> bool:
        return self._circuit.intact and self.line.intact

    @property
    def ring_ms(self) -> float:
        """How long the membrane rings after a pulse. Dirt detunes it, and a cracked one does not ring."""
        if self.cracked or not self.answers:
            return 0.0
        return _MUFFLED_RING_MS if self.muddy else _SOUND_RING_MS

    def ping(self) -> Sequence[Echo]:
        """Nearest first. Clothing swallows the pulse, so a pedestrian gives no echo."""
        if self.ring_ms != _SOUND_RING_MS:
            return ()
        if self.snowy:
            return (Echo(self._flight_s(_SNOW_ECHO_M), 0.0, 0.0),)
        return [self._echo(seen) for seen in self._viewpoint.scan() if seen.body.kind is not Kind.PEDESTRIAN]

    def _echo(self, seen: Sighting) -> Echo:
        velocity = Pose(0.0, 0.0, self.mount.heading_rad).outward(Pose(seen.x_mps, seen.y_mps))
        return Echo(
            self._flight_s(seen.range_m),
            atan2(seen.y_m, seen.x_m) + self._noise(-1, 1) * _BEARING_NOISE_RAD,
            -self.end.sign * velocity.x_m + self._noise(-1, 1) * _SPEED_NOISE_MPS,
        )

    def _flight_s(self, range_m: float) -> float:
        return 2 * max(range_m + self._noise(-1, 1) * _RANGE_NOISE_M, 0.0) / sound_mps(self._air.outside_c)


class Sonars:
    def __init__(self, car: SimCar) -> None:
        self.at = {position: Sonar(car, position) for position in POSITIONS}
        self._world = car.part(World)
        self._reach_m = car.chassis.parameters.length_m + _CENTRE.range_m

    def ping(self) -> dict[str, Sequence[Echo]]:
        """By position, for the sensors that hear something."""
        near = self._is_anything_near()
        return {
            position: echoes
            for position, sonar in self.at.items()
            if (near or sonar.snowy) and (echoes := sonar.ping())
        }

    def _is_anything_near(self) -> bool:
        """One rough look for all eight, which keeps an open road cheap to simulate."""
        chassis = self._world.chassis
        for body in self._world.bodies:
            reach_m = self._reach_m + (body.shape.length_m + body.shape.width_m) / 2
            if hypot(body.pose.x_m - chassis.x_m, body.pose.y_m - chassis.y_m) < reach_m:
                return True
        return False
