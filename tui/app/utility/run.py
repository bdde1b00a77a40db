"""One run of a procedure: made on a thread, and read by the page."""

import threading
from contextlib import ExitStack
from enum import Enum

from procedures.bench.client import open_bench
from procedures.model import Procedure
from procedures.running.events import Event, Instructed, Instruction, Measured, Planned, Proof, StepStarted
from procedures.running.results import Result, StepResult
from procedures.running.runner import Run
from procedures.technicians import Person, SimulatedTechnician, Technician
from tester.vehicle.car import Car
from tui.app.state.activity import Activity


class Hands(Enum):
    """Who carries out the instructions."""

    ASSISTED = "the simulated technician, when you press Enter"
    AUTOMATIC = "the simulated technician, without asking"
    OWN = "you, on the bench (6)"


class ProcedureRun:
    def __init__(self, procedure: Procedure, route: str | None, hands: Hands) -> None:
        self.procedure = procedure
        self.steps: list[StepResult] = []
        self.step: StepResult | None = None  # the one under way
        self.instruction: Instruction | None = None
        self.measured: Measured | None = None
        self.proofs: dict[str, Proof] = {}  # of all the steps so far
        self.result: Result | None = None
        self.activity = Activity(procedure.title, self._abort, self._progress)
        self._route, self._hands = route, hands
        self._person: Person | None = None
        self._is_answered = False
        self._run: Run | None = None
        self._handing_over = threading.Lock()

    @property
    def awaits_answer(self) -> bool:
        instruction = self.instruction
        return bool(self._person and instruction and instruction.awaited and not self._is_answered)

    def answer(self, is_yes: bool) -> None:
        if self._person and self.awaits_answer:
            self._is_answered = True
            self._person.answer(is_yes)

    def carry_out(self, car: Car, *, confirm: bool) -> Result:
        with ExitStack() as stack:
            technician = self._technician(car, stack)
            run = Run(
                car, self.procedure, technician, route=self._route, confirm=confirm, on_event=self._note
            )
            with self._handing_over:
                self._run = run
                if self.activity.is_stopping:
                    run.abort()
            try:
                return run.execute()
            finally:
                self.result, self.step, self.instruction = run.result, None, None
                self.activity.left_to_do = run.result.left_to_do

    def _technician(self, car: Car, stack: ExitStack) -> Technician:
        hands = (
            None if self._hands is Hands.OWN else SimulatedTechnician(stack.enter_context(open_bench(car)))
        )
        if hands and self._hands is Hands.AUTOMATIC:
            return hands
        self._person = Person(hands)
        return self._person

    def _note(self, event: Event) -> None:
        if isinstance(event, Planned):
            self.steps = list(event.steps)
        elif isinstance(event, StepStarted):
            self.step, self.instruction, self.measured = event.step, None, None
        elif isinstance(event, Instructed):
            self.instruction, self._is_answered = event.instruction, False
        elif isinstance(event, Measured):
            self.measured = event
            self.proofs = self.proofs | {proof.label: proof for proof in event.proofs}
        else:
            self.steps[event.step.number - 1], self.instruction = event.step, None

    def _abort(self) -> None:
        with self._handing_over:
            if self._run:
                self._run.abort()

    def _progress(self) -> str:
        step = self.step
        return f"step {step.number} of {len(self.steps)}{', your turn' * self.awaits_answer}" if step else ""
