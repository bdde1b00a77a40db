"""Joins the chassis to the car's controls and brakes."""

from collections.abc import Sequence

from ecu_sim.car.clock import TICK_S
from ecu_sim.car.controls import Lever
from ecu_sim.car.design import System
from ecu_sim.car.sim_car import SimCar
from ecu_sim.physics.chassis import Chassis
from ecu_sim.physics.parameters import VehicleParameters
from ecu_sim.world.world import World


class Motion:
    def __init__(self, car: SimCar, parameters: VehicleParameters) -> None:
        self._controls = car.controls
        self._chassis = car.add(Chassis(parameters), stepped=False)
        car.add(World(self._chassis))
        self.wheel_pressures_mpa: Sequence[float] = [0.0] * 4  # the brake system puts its own list here

    def step(self) -> None:
        controls, chassis = self._controls, self._chassis
        chassis.steering_deg = controls.steering_deg
        chassis.parking_brake = controls.parking_brake
        chassis.park_pawl = controls.lever is Lever.P
        chassis.step(TICK_S, self.wheel_pressures_mpa)


def body(parameters: VehicleParameters) -> System:
    """The first system of every vehicle."""
    return System(lambda car: car.add(Motion(car, parameters)))
