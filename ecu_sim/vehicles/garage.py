"""Builds, saves and loads simulated cars."""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from dtc_db.errors import InputError, StorageError, unknown_name
from ecu_sim.car import saved_state
from ecu_sim.car.design import Design
from ecu_sim.car.sim_car import SimCar

# Each has a module of its name here, imported on demand, with DESIGN, DEMO_FAULTS and DEMO_PAST_FAULTS.
VEHICLES = (
    "toyota-hybrid",
    "toyota-avensis",
    "mercedes-g463",
)
CONTROLS = ("abs", "ebd", "ba", "trc", "vsc", "hac", "pcs", "pksb")
_MERCEDES_NAMES = {"esp": "vsc", "asr": "trc", "bas": "ba"}

START_UP_S = 3.5  # the longest initial check takes 3 s
_HEALING_S = 2.0


def find_design(vehicle: str) -> Design:
    design: Design = _vehicle_constant(vehicle, "DESIGN")
    return design


def build_car(
    vehicle: str = "toyota-hybrid",
    faults: Iterable[str] = (),
    seed: int = 0,
    without: Iterable[str] = (),
    *,
    provoke: bool = True,
) -> SimCar:
    """A car as it arrives at a shop: parked, level, ignition on, with the codes of its faults set.

    A fault that shows only on the road, or after minutes, gets that drive or wait first. `provoke=False`
    leaves it out, so the car has only been started.
    """
    car = SimCar(find_design(vehicle), seed, _known_controls(without))
    arrive_with(car, faults, provoke=provoke)
    return car


def arrive_with(car: SimCar, faults: Iterable[str], *, provoke: bool = True) -> None:
    """Gives a parked car its faults, starts it, and runs it until their codes are set."""
    chosen = [car.find_fault(name) for name in faults]
    for fault in chosen:
        car.inject(fault.name)
    for ecu in car.ecus.values():
        ecu.restart()
    car.run(START_UP_S)
    if provoke:
        for provocation in dict.fromkeys(fault.provoke for fault in chosen if fault.provoke):
            provocation(car)


def build_demo_car(vehicle: str = "toyota-hybrid") -> SimCar:
    """A car with a few faults that show while it is parked, and one past fault that is only history."""
    past: tuple[str, ...] = _vehicle_constant(vehicle, "DEMO_PAST_FAULTS")
    car = build_car(vehicle, (*past, *_vehicle_constant(vehicle, "DEMO_FAULTS")))
    for name in past:
        car.repair(name)
    car.run(_HEALING_S)
    return car


def save_car(car: SimCar, path: Path) -> None:
    saved_state.write_state(saved_state.capture(car), path)


def load_car(path: Path) -> SimCar:
    """The saved car, parked, with its ignition switched on again."""
    state = saved_state.read_state(path)
    try:
        car = SimCar(find_design(state.vehicle), state.seed)
        saved_state.apply(state, car)
    except InputError as error:
        raise StorageError(f"The saved car {path} cannot be used: {error} {saved_state.WAY_OUT}") from error
    car.run(START_UP_S)
    return car


def _vehicle_constant(vehicle: str, name: str) -> Any:
    if vehicle.lower() not in VEHICLES:
        raise unknown_name("simulated vehicle", vehicle, VEHICLES)
    return getattr(import_module(f"{__package__}.{vehicle.lower().replace('-', '_')}"), name)


def _known_controls(names: Iterable[str]) -> list[str]:
    controls = [_MERCEDES_NAMES.get(name.lower(), name.lower()) for name in names]
    for name in controls:
        if name not in CONTROLS:
            raise unknown_name("control", name, CONTROLS)
    return controls
