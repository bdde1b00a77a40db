"""Hands on the simulated car itself. The rest of the app knows it only through the link."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, TypeVar

from ecu_sim.bus import SimBus
from ecu_sim.car.controls import FULL_PEDAL_N
from ecu_sim.car.sim_car import SimCar

if TYPE_CHECKING:
    from ecu_sim.scenarios.outcomes import Figure
    from ecu_sim.scenarios.runner import Drive

T = TypeVar("T")


class Workshop:
    """It is fitted to the car as a part, so that a scenario plays at the pace of whoever steps the car."""

    def __init__(self, bus: SimBus) -> None:
        self.bus = bus
        self.car = bus.car
        self.drive: Drive | None = None  # the scenario that is playing, or that played last
        self.outcome: list[str] = []  # of the last one that finished
        self._in_order = ThreadPoolExecutor(1, "bench")
        with bus.lock:
            self.car.add(self)

    async def do(self, work: Callable[[SimCar], T]) -> T:
        return await asyncio.wrap_future(self._in_order.submit(self.do_now, work))

    def do_now(self, work: Callable[[SimCar], T]) -> T:
        with self.bus.lock:
            return work(self.car)

    def play(self, name: str) -> None:
        from ecu_sim.scenarios.loader import load_scenario
        from ecu_sim.scenarios.runner import Drive

        scenario = load_scenario(name)
        with self.bus.lock:
            self.drive = None
            self.drive = Drive(self.car, scenario)
            self.drive.before_tick()

    def step(self) -> None:
        if not (drive := self.drive) or drive.finished:
            return
        drive.after_tick()
        if drive.finished:
            self.outcome = [_in_words(figure) for figure in drive.outcome]
            controls = self.car.controls
            controls.accelerator, controls.steering_deg, controls.pedal_force_n = 0.0, 0.0, FULL_PEDAL_N / 2
        else:
            drive.before_tick()

    def park(self) -> None:
        from ecu_sim.faults.provocations import park

        with self.bus.lock:
            self.drive = None
            self.car.controls.steering_deg = 0.0
            park(self.car)

    def road_test(self) -> None:
        """A short drive in no time at all, with whatever else it takes for the car's faults to show."""
        from ecu_sim.faults.provocations import drive

        with self.bus.lock:
            self.drive = None
            self.car.controls.steering_deg = 0.0
            needed = (self.car.find_fault(name).provoke for name in self.car.faults)
            for provoke in dict.fromkeys([drive(50.0, 6.0), *filter(None, needed)]):
                provoke(self.car)


def _in_words(figure: "Figure") -> str:
    value = ("no", "yes")[figure.value] if isinstance(figure.value, bool) else f"{figure.value:.3g}"
    return f"{figure.label}: {value} {figure.unit}".strip()
