"""Steps that read trouble codes. Only a whole answer counts: silence is never "no codes"."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated

from msgspec import Meta

from dtc_db.results import Dtc, State
from procedures.running.events import Proof
from procedures.steps.base import Finding, Need, Seconds, Step, StepFailed, Watch
from procedures.steps.limits import Limit, describe
from procedures.steps.readings import hold_to
from tester.vehicle.ecu import IncompleteReadError

if TYPE_CHECKING:
    from procedures.running.context import Context

Code = Annotated[str, Meta(pattern=r"^[PCBU0-9pcbu][0-9A-Fa-f]{3,4}$")]

_READ_PERIOD_S = 0.5
_SILENT_READS = 3  # an ECU may still be starting


class CheckCodes(Step, frozen=True, tag="check-codes"):
    """None of `absent` may be a present fault, and all of `present` must. With neither: no fault at all."""

    ecu: str
    absent: Sequence[Code] = ()
    present: Sequence[Code] = ()

    def needs(self) -> Iterable[Need]:
        return [Need(self.ecu)]

    def run(self, context: "Context") -> Finding:
        faults = present_faults(context, self.ecu)
        unwanted = [code.upper() for code in self.absent] if self.absent or self.present else list(faults)
        if found := [faults[code] for code in unwanted if code in faults]:
            raise StepFailed(f"{self.ecu} has {_named(found)}.")
        wanted = [code.upper() for code in self.present]
        if missing := [code for code in wanted if code not in faults]:
            raise StepFailed(f"{self.ecu} does not have {', '.join(missing)}.")
        seen = [f"{', '.join(wanted)} set"] * bool(wanted)
        seen += [f"none of {', '.join(unwanted)}"] * bool(unwanted)
        return Finding(f"{self.ecu}: {'; '.join(seen) or 'no present fault'}")


class WaitForCodes(Watch, frozen=True, tag="wait-for-codes"):
    """Ticks each item off when its codes have gone. `show` only shows; `keep` must hold all along."""

    ecu: str
    items: Annotated[Mapping[str, Sequence[Code]], Meta(min_length=1)]
    timeout_s: Seconds = 30.0
    show: Sequence[Limit] = ()
    keep: Sequence[Limit] = ()

    def needs(self) -> Iterable[Need]:
        return [Need(self.ecu), *(limit.need for limit in (*self.show, *self.keep))]

    def run(self, context: "Context") -> Finding:
        with context.meanwhile(self.instruction()):
            for remaining_s in context.polling(self.timeout_s, _READ_PERIOD_S):
                faults = present_faults(context, self.ecu)
                # Read after the codes: a mode that has ended takes its codes along, and proves nothing.
                kept = hold_to(context, self.keep)
                shown = list(context.read(self.show).values())
                proofs = [self._proof(label, faults) for label in self.items]
                context.show([*shown, *kept], remaining_s, proofs)
                if all(proof.is_proved for proof in proofs):
                    return Finding(f"Proved: {', '.join(self.items)}")
        left = (f"{each.label} ({', '.join(each.codes_left)})" for each in proofs if not each.is_proved)
        outside = describe(gauge for gauge in shown if not gauge.ok)
        detail = f"Not proved in {self.timeout_s:g} s: {', '.join(left)}."
        raise StepFailed(f"{detail} {outside}." if outside else detail, shown)

    def _proof(self, label: str, faults: Mapping[str, Dtc]) -> Proof:
        return Proof(label, tuple(code.upper() for code in self.items[label] if code.upper() in faults))


def present_faults(context: "Context", ecu: str) -> dict[str, Dtc]:
    """Every code but those that the ECU itself calls history."""
    for _ in range(_SILENT_READS):
        report = context.car[ecu].report(details=False)
        if report.outcome.is_complete:
            return {dtc.code: dtc for dtc in report.dtcs if dtc.states != [State.HISTORY]}
        context.wait(_READ_PERIOD_S)
    raise IncompleteReadError(report)


def _named(dtcs: Iterable[Dtc]) -> str:
    return "; ".join(f"{dtc.code} ({dtc.description})" if dtc.description else dtc.code for dtc in dtcs)
