"""Steps that change the car. What they start lasts until `Release`, its time limit, or the run's end."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, ClassVar

from dtc_db.results import Outcome, State
from procedures.running.events import Instruction
from procedures.steps.base import Finding, Need, Seconds, Step, StepFailed, Text
from procedures.steps.codes import Code, read_codes

if TYPE_CHECKING:
    from procedures.running.context import Context


class Utility(Step, frozen=True, tag="utility"):
    ecu: str
    name: str
    may_drive: bool = False  # standstill is needed only at its start

    changes_state: ClassVar[bool] = True

    def needs(self) -> Iterable[Need]:
        return [Need(self.ecu, "utilities", self.name)]

    def run(self, context: "Context") -> Finding:
        ecu = context.car[self.ecu]
        actuation = ecu.utility(self.name, may_drive=self.may_drive, confirm=context.is_confirmed)
        context.hold(actuation)
        if actuation.entry.stop is None:
            context.release(actuation.entry.name)
        return Finding(f"{self.ecu} accepted {self.name}")


class ActiveTest(Step, frozen=True, tag="active-test"):
    ecu: str
    name: str
    seconds: Seconds | None = None
    value: float | None = None

    changes_state: ClassVar[bool] = True

    def needs(self) -> Iterable[Need]:
        return [Need(self.ecu, "tests", self.name)]

    def run(self, context: "Context") -> Finding:
        ecu = context.car[self.ecu]
        actuation = ecu.actuate(self.name, self.seconds, self.value, confirm=context.is_confirmed)
        context.hold(actuation)
        return Finding(f"{self.name} is on, for {actuation.seconds:g} s at most")


class Release(Step, frozen=True, tag="release"):
    """Ends the active test or utility `name`; without a name, all of them."""

    name: str = ""

    def run(self, context: "Context") -> Finding:
        return Finding(f"Released {', '.join(context.release(self.name)) or 'nothing'}")


class ClearCodes(Step, frozen=True, tag="clear-codes"):
    """Clears an ECU, after saving its codes.

    With `if_stored`, only when the ECU holds one of those codes and does not call it current.
    """

    ecu: str
    if_stored: Sequence[Code] = ()

    changes_state: ClassVar[bool] = True

    def needs(self) -> Iterable[Need]:
        return [Need(self.ecu)]

    def run(self, context: "Context") -> Finding:
        if self.if_stored:
            stored = {dtc.code for dtc in read_codes(context, self.ecu) if State.CURRENT not in dtc.states}
            if stored.isdisjoint(code.upper() for code in self.if_stored):
                return Finding("Nothing to clear")
        back = context.car[self.ecu].clear_dtcs(confirm=context.is_confirmed)
        return Finding(f"Saved and cleared; back again: {', '.join(dtc.code for dtc in back) or 'none'}")


class SwitchOff(Step, frozen=True, tag="switch-off"):
    """Ends a mode by the ignition instead of by request, and makes sure that `ecu` has gone silent.

    Start that mode with `may_drive`, since its interlocks cannot be read from a silent ECU.
    """

    ecu: str
    text: Text = "Switch the ignition off."

    def needs(self) -> Iterable[Need]:
        return [Need(self.ecu)]

    def instruction(self) -> Instruction:
        return Instruction(self.text, ("ignition off", "wait 0.1"))

    def run(self, context: "Context") -> Finding:
        if not context.have_done(self.instruction()):
            return Finding(self.text, was_done=False)
        if context.car[self.ecu].report(details=False).outcome is not Outcome.NO_RESPONSE:
            raise StepFailed(f"{self.ecu} still answers, so the ignition is not off.")
        context.drop_held()
        return Finding(f"{self.ecu} is silent")
