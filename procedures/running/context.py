"""What a step may do: read the car, wait, hold an actuator, and instruct the technician."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import replace

from dtc_db.definitions.model import Signal
from procedures.running.events import Event, Gauge, Instructed, Instruction, Measured, Proof
from procedures.running.planning import may_be_sent
from procedures.steps.base import StepFailed
from procedures.steps.limits import Limit
from procedures.technicians import Technician
from tester.errors import EcuError
from tester.vehicle.actuation import Actuation
from tester.vehicle.car import Car

_POLL_PERIOD_S = 0.1
_LONGEST_WIND_UP_WAIT_S = 3.0  # whoever stopped the run wants it over


class Aborted(Exception):
    """The user has stopped the run."""


class Context:
    def __init__(self, car: Car, technician: Technician, on_event: Callable[[Event], None]) -> None:
        self.car = car
        self.is_confirmed = False
        self.abort_requested = threading.Event()
        self.is_winding_up = False  # the run has ended badly, and only teardown is left
        self.has_commanded = False
        self.codes_seen: set[tuple[str, str]] = set()  # each ECU and code that this run has read
        self._technician = technician
        self._on_event = on_event
        self._is_technician_at_work = False
        self._held: list[Actuation] = []
        self._unanswered: set[str] = set()  # optional signals that this car does not have

    @property
    def now_s(self) -> float:
        return self.car.clock.now()

    def emit(self, event: Event) -> None:
        """A watcher that has broken, such as a closed terminal, must not stop the teardown."""
        with suppress(Exception) if self.is_winding_up else nullcontext():
            self._on_event(event)

    def checkpoint(self) -> None:
        """Raises if the run must not go on."""
        if self.is_winding_up:
            return
        if self.abort_requested.is_set():
            raise Aborted
        for actuation in self._held:
            if actuation.error:
                raise actuation.error

    def wait(self, seconds: float) -> None:
        end_s = self.now_s + seconds
        while (left_s := end_s - self.now_s) > 1e-6:
            self.car.wait(min(left_s, _POLL_PERIOD_S))
            self.checkpoint()

    def polling(self, seconds: float, period_s: float = _POLL_PERIOD_S) -> Iterator[float]:
        """Yields the time that is left, at once and then each period. The last value is 0."""
        end_s = self.now_s + (min(seconds, _LONGEST_WIND_UP_WAIT_S) if self.is_winding_up else seconds)
        while (remaining_s := end_s - self.now_s) > 1e-6:
            yield remaining_s
            self.checkpoint()
            if self._is_technician_at_work and (trouble := self._technician.trouble()):
                raise StepFailed(f"It could not be done. {trouble}")
            self.wait(min(period_s, end_s - self.now_s))
        yield 0.0

    def signal(self, limit: Limit) -> Signal:
        return self.car.vehicle.ecus[limit.need.ecu].signals[limit.need.name]

    def read(self, limits: Sequence[Limit], *, may_be_silent: bool = False) -> dict[Limit, Gauge]:
        usable = [limit for limit in limits if not limit.optional or self._can_read(limit)]
        if not usable:
            return {}
        sample = self.car.sample([limit.signal for limit in usable])
        gauges = {}
        for limit in usable:
            value = sample.values.get(limit.signal)
            if value is None and limit.optional:
                if sample.values:  # the car is awake, so asking again would only cost time
                    self._unanswered.add(limit.signal)
            elif value is None and not may_be_silent:
                raise EcuError(f"Cannot read {limit.signal}: {sample.failures[limit.signal]}.")
            else:
                gauges[limit] = limit.gauge(self.signal(limit), value)
        return gauges

    def show(self, gauges: Sequence[Gauge], remaining_s: float, proofs: Sequence[Proof] = ()) -> None:
        self.emit(Measured(gauges, remaining_s, proofs))

    def hold(self, actuation: Actuation) -> None:
        self._held.append(actuation)  # first, so that no interrupt can come between the start and this
        actuation.start()
        self.has_commanded = True

    def release(self, name: str = "") -> list[str]:
        """Lets go of `name`, or of everything. Raises if a guard stepped in, or a release fails."""
        chosen = [each for each in self._held if name in ("", each.entry.name)]
        self._held = [each for each in self._held if each not in chosen]
        with ExitStack() as releases:  # each is tried, whatever the others raise
            for actuation in chosen:
                releases.callback(actuation.stop)
        for actuation in chosen:
            if actuation.error and not self.is_winding_up:
                raise actuation.error
        return [each.entry.name for each in chosen]

    def drop_held(self) -> None:
        """For an ECU that has lost its power: it has let go by itself, and cannot confirm that."""
        with suppress(EcuError):
            self.release()

    def have_done(self, instruction: Instruction) -> bool:
        """Returns whether it is known to be done. After a bad end, nobody waits for a person."""
        if self.is_winding_up and self._technician.is_person:
            self._begin(replace(instruction, awaited=False))
            return False
        self._begin(instruction)
        try:
            while (answer := self._technician.poll()) is None:
                self.wait(_POLL_PERIOD_S)
        finally:
            self._technician.stop()
        if not answer.is_yes:
            refusal = f"{instruction.text} No." if instruction.is_question else "It could not be done."
            raise StepFailed(f"{refusal} {answer.note}".strip())
        self.wait(_POLL_PERIOD_S)  # or the next reading could be from before it was done
        return True

    @contextmanager
    def meanwhile(self, instruction: Instruction | None) -> Iterator[None]:
        """The technician works at `instruction` until the block ends."""
        if instruction is None:
            yield
            return
        self._begin(instruction)
        self._is_technician_at_work = True
        try:
            yield
        finally:
            self._is_technician_at_work = False
            self._technician.stop()

    def _begin(self, instruction: Instruction) -> None:
        self._technician.begin(instruction)
        self.emit(Instructed(instruction))

    def _can_read(self, limit: Limit) -> bool:
        return limit.signal not in self._unanswered and may_be_sent(self.car, limit.need)
