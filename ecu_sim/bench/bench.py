"""Works the car by a list of actions, one after another, as the car's time passes."""

from collections import deque
from collections.abc import Iterable
from typing import Any

from dtc_db.errors import InputError
from ecu_sim.bench.actions import Action, parse_action
from ecu_sim.bench.hands import CannotDo, Hands, Job, dashboard_of, lamps_of
from ecu_sim.car.controls import Ignition
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.meter.ecu import MeterEcu

MOST_WAITING_ACTIONS = 256


class Bench:
    """A part of the car, so it works whoever steps the car. Nothing here blocks."""

    def __init__(self, car: SimCar) -> None:
        self.car = car
        self.failure = ""  # why the actions ended early; the next `start` or `cancel` forgets it
        self._hands = Hands(car)
        self._waiting: deque[Action] = deque()
        self._job: Job | None = None
        car.add(self)

    @classmethod
    def of(cls, car: SimCar) -> "Bench":
        """The car's one bench, fitted when first asked for."""
        return car.part(cls) if car.has(cls) else cls(car)

    @property
    def is_busy(self) -> bool:
        return bool(self._job or self._waiting)

    def rehearse(self, actions: Iterable[str]) -> list[Action]:
        """Raises `InputError` for an action that this car's bench does not know."""
        return [parse_action(self._hands, text) for text in actions]

    def start(self, actions: Iterable[str]) -> None:
        """After those that are still waiting. What takes no time is done at once."""
        parsed = self.rehearse(actions)
        if len(self._waiting) + len(parsed) > MOST_WAITING_ACTIONS:
            raise InputError(f"The bench holds {MOST_WAITING_ACTIONS} actions at most.")
        self._waiting.extend(parsed)
        self.failure = ""
        if not self._job:
            self._work()

    def cancel(self) -> None:
        """The controls stay as they are, and a speed is still held."""
        self._waiting.clear()
        self._job, self.failure = None, ""

    def walk_away(self) -> None:
        """Leave a car that the next tester can talk to, and that is not driving on by itself."""
        was_at_work = self.is_busy or self._hands.speed_keeper
        self.cancel()
        if self.car.controls.ignition is Ignition.OFF:
            self.start(["ts off", "ignition on"])
        if was_at_work:
            self.start(["park"])

    def state(self) -> dict[str, Any]:
        """What the technician sees, as plain data."""
        car, controls = self.car, self.car.controls
        dashboard = dashboard_of(car)
        return {
            "is_busy": self.is_busy,
            "failure": self.failure,
            "vehicle": car.design.name,
            "time_s": round(car.time_s, 2),
            "ignition": controls.ignition.value,
            "lever": controls.lever.value,
            "speed_kmh": round(self._hands.speed_kmh, 2),
            "switches": controls.switches,
            "lamps": {name: lamp.value for name, lamp in lamps_of(car).items()},
            "buzzer": isinstance(dashboard, MeterEcu) and bool(dashboard.buzzer),
            "display": dashboard.display if dashboard else [],
            "faults": car.faults,
        }

    def step(self) -> None:
        self._hands.keep_speed()
        if self._job:
            self._work()

    def _work(self) -> None:
        try:
            while not self._is_job_going() and self._waiting:
                self._job = self._waiting.popleft()()
        except CannotDo as reason:
            self.cancel()
            self.failure = str(reason)

    def _is_job_going(self) -> bool:
        if self._job and next(self._job, "finished"):
            self._job = None
        return self._job is not None
