"""The base of the probes."""

from collections.abc import Iterable

from ecu_sim.car.sim_car import SimCar
from ecu_sim.scenarios.model import Scenario


class Probe:
    """Watches one system of the car through a drive. It is made once the car stands at its start."""

    columns: tuple[str, ...] = ()

    def __init__(self, car: SimCar, scenario: Scenario) -> None:
        self.car = car
        self.scenario = scenario

    @classmethod
    def fits(cls, car: SimCar) -> bool:
        return True

    def values(self) -> Iterable[float]:
        """One for each of `columns`."""
        return ()

    def conditions(self) -> Iterable[str]:
        """The names of the events that are going on now."""
        return ()

    def ends_drive(self) -> bool:
        return False
