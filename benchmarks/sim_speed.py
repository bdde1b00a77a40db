"""The simulated car's speed beside CommonRoad's multi-body model, its step size, and its memory."""

import gc
import sys
from collections.abc import Callable
from itertools import cycle
from statistics import median
from time import process_time

from vehiclemodels.init_mb import init_mb
from vehiclemodels.parameters_vehicle2 import parameters_vehicle2
from vehiclemodels.vehicle_dynamics_mb import vehicle_dynamics_mb

from ecu_sim.car.clock import ticks_in
from ecu_sim.car.controls import FULL_PEDAL_N, Ignition, Lever
from ecu_sim.car.sim_car import SimCar
from ecu_sim.hydraulics.toyota.system import BrakeHydraulics
from ecu_sim.scenarios.loader import load_scenario
from ecu_sim.scenarios.pilot import sine_with_dwell
from ecu_sim.scenarios.runner import Drive
from ecu_sim.vehicles import build_car

ROUNDS = 9
SIMULATED_S = 5.0
PEER_STEP_S = 0.001

Run = Callable[[], None]


def multi_body() -> Run:
    """Euler at 1 ms, steering to 1 degree at 80 km/h."""
    parameters = parameters_vehicle2()

    def run() -> None:
        state = init_mb([0, 0, 0, 80 / 3.6, 0, 0, 0], parameters)
        for step in range(round(SIMULATED_S / PEER_STEP_S)):
            rates = vehicle_dynamics_mb(state, [0.175 if step < 100 else 0.0, 0.0], parameters)
            state = [value + rate * PEER_STEP_S for value, rate in zip(state, rates, strict=True)]

    return run


def rolling(scenario: str, **keys: float | str) -> SimCar:
    """A whole car at a scenario's start."""
    return Drive(build_car(), load_scenario(scenario, keys)).car


def parked() -> Run:
    car = build_car()
    return lambda: car.run(SIMULATED_S)


def cornering() -> Run:
    car = rolling("sine-dwell")
    car.controls.steering_deg, car.controls.accelerator = 15.0, 0.1
    return lambda: car.run(SIMULATED_S)


def swerving() -> Run:
    car = rolling("sine-dwell")

    def run() -> None:
        for tick in range(ticks_in(SIMULATED_S)):
            car.controls.steering_deg = 180 * sine_with_dwell(tick / 100)
            car.step()

    return run


def abs_stop() -> Run:
    car = rolling("panic-stop", surface="snow")
    car.controls.pedal_force_n = FULL_PEDAL_N
    return lambda: car.run(SIMULATED_S)


def print_speeds() -> None:
    """Each round times every case once, so that a busy machine slows them all alike."""
    cases = {
        "CommonRoad multi-body, Euler 1 ms": multi_body,
        "Whole car, cornering (target 1)": cornering,
        "Whole car, sine with dwell under VSC (target 1)": swerving,
        "Whole car, ABS all the time (target 1)": abs_stop,
        "Whole car, parked (target 3)": parked,
    }
    seconds: dict[str, list[float]] = {name: [] for name in cases}
    for _ in range(ROUNDS):
        for name, prepare in cases.items():
            run = prepare()
            started = process_time()
            run()
            seconds[name].append(process_time() - started)
    peer_s = median(next(iter(seconds.values())))
    print(f"{len(build_car().ecus)} ECUs; medians of {ROUNDS} runs of {SIMULATED_S:g} simulated seconds")
    for name, times in seconds.items():
        print(
            f"{name:50}{SIMULATED_S / median(times):7.1f} x real time{peer_s / median(times):7.2f} x the peer"
        )


def stopping_distance_m(surface: str, refinement: int) -> float:
    car = build_car()
    car.chassis.substeps *= refinement
    car.part(BrakeHydraulics).substeps *= refinement
    drive = Drive(car, load_scenario("panic-stop", {"surface": surface})).run()
    return next(figure.value for figure in drive.outcome if figure.name == "stopping_distance_m")


def print_step_size() -> None:
    for surface in "dry", "wet", "snow":
        normal_m, fine_m = stopping_distance_m(surface, 1), stopping_distance_m(surface, 4)
        difference = f"{100 * (normal_m / fine_m - 1):+.2f} % (target within 2)"
        print(
            f"100-0 km/h, {surface}: {normal_m:.2f} m; at a quarter of the step {fine_m:.2f} m; {difference}"
        )


def print_memory() -> None:
    """An hour of pulling away, turning and braking hard."""
    car = build_car()
    controls = car.controls
    controls.ignition, controls.lever, controls.parking_brake = Ignition.READY, Lever.D, False
    phases = cycle([(0.6, 0.0, 0.0), (0.1, 0.0, 30.0), (0.0, 50.0, 0.0), (0.0, FULL_PEDAL_N, 0.0)])
    blocks = []
    for _ in range(6):
        for _ in range(100):
            controls.accelerator, controls.pedal_force_n, controls.steering_deg = next(phases)
            car.run(6.0)
        gc.collect()
        blocks.append(sys.getallocatedblocks())
    print(f"Allocated blocks, each 10 simulated minutes: {blocks}; growth {blocks[-1] - blocks[0]:+d}")


def main() -> None:
    print_speeds()
    print_step_size()
    print_memory()


if __name__ == "__main__":
    main()
