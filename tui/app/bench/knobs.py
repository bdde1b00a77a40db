"""The controls of the simulated car, each as a short scale that the arrow keys move along."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ecu_sim.car.controls import FULL_PEDAL_N, Ignition, Lever
from ecu_sim.car.sim_car import SimCar
from ecu_sim.physics.road import DRY, ICE, SURFACES

_OFF_ON = {"off": False, "on": True}
_STEERING_DEG = (540, 360, 180, 90, 45, 15)
_ROADS = {name: (surface, surface) for name, surface in SURFACES.items()} | {"dry | ice": (DRY, ICE)}


@dataclass(frozen=True)
class Knob:
    label: str
    positions: Mapping[str, Any]
    read: Callable[[], Any]
    write: Callable[[Any], None]

    def position(self) -> str:
        """The nearest one: a scenario or a technician may have set a value between two."""
        value = self.read()
        if type(value) in (int, float):
            return min(self.positions, key=lambda name: abs(self.positions[name] - value))
        return next((name for name, known in self.positions.items() if known == value), "mixed")

    def turn(self, step: int, *, wrap: bool = False) -> None:
        names, position = list(self.positions), self.position()
        index = names.index(position) + step if position in names else 0
        self.write(self.positions[names[index % len(names) if wrap else min(max(index, 0), len(names) - 1)]])


def knobs_of(car: SimCar) -> list[Knob]:
    controls = car.controls

    def control(label: str, attribute: str, positions: Mapping[str, Any]) -> Knob:
        return Knob(
            label,
            positions,
            lambda: getattr(controls, attribute),
            lambda value: setattr(controls, attribute, value),
        )

    def switch(name: str) -> Knob:
        switches = controls.switches
        return Knob(spelled(name), _OFF_ON, lambda: switches[name], lambda on: switches.update({name: on}))

    steering = {f"{deg}° left": float(deg) for deg in _STEERING_DEG} | {"straight": 0.0}
    steering |= {f"{deg}° right": float(-deg) for deg in reversed(_STEERING_DEG)}
    check_wires = [control("Wire TS-CG", "ts_cg", _OFF_ON), control("Wire TC-CG", "tc_cg", _OFF_ON)]
    return [
        control("Ignition", "ignition", {each.value: each for each in Ignition}),
        control("Lever", "lever", {each.value: each for each in Lever}),
        control(
            "Brake pedal", "pedal_force_n", {f"{n} N": float(n) for n in range(0, int(FULL_PEDAL_N) + 1, 50)}
        ),
        control("Accelerator", "accelerator", {f"{share} %": share / 100 for share in range(0, 101, 10)}),
        control("Steering", "steering_deg", steering),
        control("Parking brake", "parking_brake", _OFF_ON),
        *_road_knobs(car),
        *(check_wires if "skid" in car.ecus else ()),
        *map(switch, controls.switches),
    ]


def _road_knobs(car: SimCar) -> list[Knob]:
    chassis = car.chassis

    def lay(surfaces: Any) -> None:
        chassis.road.left, chassis.road.right = surfaces

    return [
        Knob("Road", _ROADS, lambda: (chassis.road.left, chassis.road.right), lay),
        Knob(
            "Slope",
            {f"{percent} %": float(percent) for percent in range(-20, 21, 2)},
            lambda: chassis.road.grade_percent,
            lambda percent: setattr(chassis.road, "grade_percent", percent),
        ),
    ]


def spelled(name: str) -> str:
    """ "vsc-off" as "VSC OFF switch": a short word without a vowel, or a wheel, is an abbreviation."""
    words = [
        word.upper() if set(word).isdisjoint("aeiouy") or word == "esp" else word for word in name.split("-")
    ]
    text = " ".join(words).replace(" off", " OFF switch")
    return text[0].upper() + text[1:]
