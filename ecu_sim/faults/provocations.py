"""The drives and waits that make a fault show. Each ends parked, with the ignition on."""

from collections.abc import Callable
from functools import cache

from ecu_sim.car.clock import ticks_in
from ecu_sim.car.controls import Ignition, Lever
from ecu_sim.car.sim_car import SimCar
from ecu_sim.physics.parameters import KMH_PER_MPS

Provocation = Callable[[SimCar], None]

_LONGEST_MANOEUVRE_S = 30.0
_FULL_ACCELERATOR_BELOW_KMH = 4.0  # of the wanted speed
_FIRM_PEDAL_N = 250.0


def set_off(car: SimCar) -> None:
    controls = car.controls
    controls.ignition, controls.lever, controls.parking_brake = Ignition.READY, Lever.D, False


def cruise(car: SimCar, speed_kmh: float, seconds: float) -> None:
    """Reaches the speed, if the car can, and holds it for this long."""
    car.controls.pedal_force_n = 0.0

    def is_at_speed() -> bool:
        shortfall_kmh = speed_kmh - car.chassis.speed_mps * KMH_PER_MPS
        car.controls.accelerator = min(max(shortfall_kmh / _FULL_ACCELERATOR_BELOW_KMH, 0.0), 1.0)
        return shortfall_kmh < 1.0

    _step_until(car, is_at_speed)
    for _ in range(ticks_in(seconds)):
        is_at_speed()
        car.step()


def stop(car: SimCar, pedal_force_n: float = _FIRM_PEDAL_N) -> None:
    car.controls.accelerator, car.controls.pedal_force_n = 0.0, pedal_force_n
    _step_until(car, lambda: car.chassis.ground_speed_mps < 0.01)
    car.run(0.3)


def park(car: SimCar) -> None:
    stop(car)
    controls = car.controls
    controls.lever, controls.parking_brake, controls.ignition = Lever.P, True, Ignition.ON
    controls.pedal_force_n = 0.0
    car.run(0.5)


def _step_until(car: SimCar, is_done: Callable[[], bool]) -> None:
    for _ in range(ticks_in(_LONGEST_MANOEUVRE_S)):
        if is_done():
            return
        car.step()


# Cached, so that faults which need the same provocation share one run of it.
@cache
def wait(seconds: float) -> Provocation:
    return lambda car: car.run(seconds)


@cache
def drive(speed_kmh: float, seconds: float) -> Provocation:
    def provoke(car: SimCar) -> None:
        set_off(car)
        cruise(car, speed_kmh, seconds)
        park(car)

    return provoke


@cache
def stop_and_go(speed_kmh: float, stops: int) -> Provocation:
    def provoke(car: SimCar) -> None:
        set_off(car)
        for _ in range(stops):
            cruise(car, speed_kmh, 0.0)
            stop(car)
        park(car)

    return provoke


@cache
def press_pedal(times: int, held_s: float = 0.5, then_s: float = 0.5) -> Provocation:
    def provoke(car: SimCar) -> None:
        for _ in range(times):
            car.controls.pedal_force_n = 1.6 * _FIRM_PEDAL_N
            car.run(held_s)
            car.controls.pedal_force_n = 0.0
            car.run(0.5)
        car.run(then_s)

    return provoke
