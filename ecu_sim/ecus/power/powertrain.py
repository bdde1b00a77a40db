"""The engine and motor: what turns the power unit's commands into force at the wheels."""

from dataclasses import dataclass

from ecu_sim.car.clock import TICK_S
from ecu_sim.car.controls import Ignition, Lever
from ecu_sim.car.sim_car import SimCar

_FOLLOWS_PER_TICK = 0.4
_AMBIENT_C = 20.0
_WARM_C = 88.0
_WARMING_S = 300.0
_OVERHEATED_INVERTER_C = 115.0


@dataclass(frozen=True, slots=True)
class Rating:
    force_n: float
    power_w: float
    regen_n: float = 0.0  # 0: a plain engine


HYBRID = Rating(force_n=5200.0, power_w=100_000.0, regen_n=3000.0)
PETROL = Rating(force_n=5200.0, power_w=108_000.0)


def _follow(value: float, wanted: float) -> float:
    return wanted if abs(wanted - value) < 1.0 else value + (wanted - value) * _FOLLOWS_PER_TICK


class Powertrain:
    def __init__(self, car: SimCar, rating: Rating) -> None:
        self.rating = rating
        self.wanted_drive_n = self.wanted_regen_n = 0.0
        self.drive_n = self.regen_n = 0.0
        self.coolant_c = _AMBIENT_C
        self.inverter_cooled = True
        self.battery_block_spread_v = 0.1  # between the best and the worst block of the hybrid battery
        self._chassis, self._controls = car.chassis, car.controls
        self._shares = [axle.drive_share / 2 for axle in car.chassis.parameters.axles]

    @property
    def output_speed_mps(self) -> float:
        """Of the driven wheels, as the transmission's own sensor sees it."""
        fl, fr, rl, rr = self._chassis.wheel_speeds_mps
        return abs((fl + fr) * self._shares[0] + (rl + rr) * self._shares[2])

    @property
    def inverter_c(self) -> float:
        return (
            _AMBIENT_C + 0.4 * (self.coolant_c - _AMBIENT_C)
            if self.inverter_cooled
            else _OVERHEATED_INVERTER_C
        )

    def step(self) -> None:
        running = self._controls.ignition is Ignition.READY
        self.coolant_c += ((_WARM_C if running else _AMBIENT_C) - self.coolant_c) * TICK_S / _WARMING_S
        if self.wanted_drive_n or self.wanted_regen_n or self.drive_n or self.regen_n:
            self.drive_n = _follow(self.drive_n, self.wanted_drive_n)
            self.regen_n = _follow(self.regen_n, self.wanted_regen_n)
            self._chassis.drive_force_n = -self.drive_n if self._controls.lever is Lever.R else self.drive_n
            self._chassis.regen_force_n = self.regen_n
