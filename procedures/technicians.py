"""Who carries out the instructions: a person, the simulated technician, or nobody."""

from collections.abc import Sequence
from queue import Empty, SimpleQueue
from typing import NamedTuple

from procedures.bench.client import Bench
from procedures.running.events import Instruction
from tester.errors import InputError

_PATIENCE_S = 0.1  # this also keeps the in-process car from racing ahead while a person reads


class Answer(NamedTuple):
    is_yes: bool
    note: str = ""


class Technician:
    """The run calls these on its own thread. None may block for long: the run must stay abortable."""

    is_person = False

    def prepare(self, instructions: Sequence[Instruction]) -> None:
        """Before the first step. Raise to stop the run while nothing has changed."""

    def begin(self, instruction: Instruction) -> None:
        """Start on it."""

    def poll(self) -> Answer | None:
        """None until the instruction is done, or has proved impossible."""
        raise NotImplementedError

    def trouble(self) -> str:
        """Why an instruction that nobody waits for cannot be carried out, if that is known."""
        return ""

    def stop(self) -> None:
        """The step is over."""


class Nobody(Technician):
    """Enough for a procedure without instructions."""

    def prepare(self, instructions: Sequence[Instruction]) -> None:
        if instructions:
            raise InputError(
                "This procedure has instructions, and nobody is there to follow them. Run it in a terminal, "
                "or on a simulated car with --auto (in Python, auto=True)."
            )


class SimulatedTechnician(Technician):
    def __init__(self, bench: Bench) -> None:
        self._bench = bench

    def prepare(self, instructions: Sequence[Instruction]) -> None:
        for instruction in instructions:
            if instruction.is_question and not instruction.actions:
                raise InputError(f"Only a person can answer {instruction.text!r}: the step has no `actions`.")
            self._bench.rehearse(*instruction.actions)

    def begin(self, instruction: Instruction) -> None:
        self._bench.start(*instruction.actions)

    def poll(self) -> Answer | None:
        state = self._bench.state()
        return None if state.is_busy else Answer(not state.failure, state.failure)

    def trouble(self) -> str:
        return self._bench.state().failure

    def stop(self) -> None:
        self._bench.cancel()


class Person(Technician):
    """Sees each instruction as an `Instructed` event, and calls `answer` from any thread.

    On a simulated car, give them `hands`: the simulated technician then does what they have agreed to.
    """

    is_person = True

    def __init__(self, hands: SimulatedTechnician | None = None) -> None:
        self._hands = hands
        self._answers: SimpleQueue[Answer] = SimpleQueue()
        self._instruction = Instruction("")
        self._hands_are_at_work = False

    def answer(self, is_yes: bool = True) -> None:
        """Done, or yes. False is no, or "I cannot do this"."""
        self._answers.put(Answer(is_yes))

    def begin(self, instruction: Instruction) -> None:
        self._answers = SimpleQueue()  # a key pressed twice must not answer this one too
        self._instruction, self._hands_are_at_work = instruction, False
        if not instruction.awaited:
            self._hand_over()

    def poll(self) -> Answer | None:
        if self._hands and self._hands_are_at_work:
            return self._hands.poll()
        try:
            answer = self._answers.get(timeout=_PATIENCE_S)
        except Empty:
            return None
        return None if answer.is_yes and self._hand_over() else answer

    def trouble(self) -> str:
        return self._hands.trouble() if self._hands else ""

    def stop(self) -> None:
        if self._hands:
            self._hands.stop()

    def _hand_over(self) -> bool:
        if self._hands:
            self._hands.begin(self._instruction)
            self._hands_are_at_work = True
        return self._hands_are_at_work
