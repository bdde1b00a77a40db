"""Steps that the technician carries out."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from procedures.running.events import Instruction
from procedures.steps.base import Finding, Step, Text

if TYPE_CHECKING:
    from procedures.running.context import Context


class Instruct(Step, frozen=True, tag="instruct"):
    """The run goes on when the technician has done `text`."""

    text: Text
    actions: Sequence[str] = ()  # the same, for the simulated technician

    def instruction(self) -> Instruction:
        return Instruction(self.text, tuple(self.actions))

    def run(self, context: "Context") -> Finding:
        return Finding(self.text, was_done=context.have_done(self.instruction()))


class Ask(Instruct, frozen=True, tag="ask"):
    """Something that only the technician can see or hear. The step fails unless the answer is yes."""

    def instruction(self) -> Instruction:
        return Instruction(self.text, tuple(self.actions), is_question=True)

    def run(self, context: "Context") -> Finding:
        was_answered = context.have_done(self.instruction())
        return Finding(f"{self.text} Yes." if was_answered else self.text, was_done=was_answered)
