"""Training: a fresh car with one hidden fault, and a verdict on the repair."""

from dataclasses import dataclass, field
from random import choice

from ecu_sim.car.sim_car import SimCar
from ecu_sim.faults.fault import Fault
from tui.app.state.station import Choice


@dataclass
class Training:
    fault: Fault
    car_choice: Choice  # the training lasts as long as this is the connected car
    replaced: list[str] = field(default_factory=list)

    def replace(self, car: SimCar, part: str) -> None:
        self.replaced.append(part)
        if part == self._faulty_part:
            car.repair(self.fault.name)

    def verdict(self, car: SimCar) -> tuple[bool, list[str]]:
        """Whether the repair was right, and why."""
        is_cured = self.fault.name not in car.faults
        needless = [part for part in dict.fromkeys(self.replaced) if part != self._faulty_part]
        cure = f"the {self._faulty_part}" if self._faulty_part else "a procedure, and no part"
        return is_cured and not needless, [
            f"The fault: {self.fault.description}",
            f"It called for {cure}. {'You cured it.' if is_cured else 'It is still there.'}",
            *([f"Replaced without need: {', '.join(needless)}."] if needless else ()),
        ]

    @property
    def _faulty_part(self) -> str | None:
        """A calibration that is missing is not cured by another new part."""
        return None if self.fault.is_cured else self.fault.part


def begin_training(car: SimCar, present: Choice) -> Training:
    fault = choice(list(car.design.faults.values()))
    return Training(fault, Choice("sim", present.vehicle, present.vehicle_source, (fault.name,)))


def parts_of(car: SimCar) -> list[str]:
    return sorted({fault.part for fault in car.design.faults.values() if not fault.is_cured}, key=str.lower)
