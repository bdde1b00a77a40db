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

_READ_PERIOD_S = 1.0  # a whole read of the codes is about ten requests
_SETTING_S = 3.0  # for an expected code to be set
_PATIENCE_S = 900.0
_SILENT_READS = 3  # an ECU may still be starting


class CheckCodes(Step, frozen=True, tag="check-codes"):
    """None of `absent` may be a present fault, and all of `present` must. With neither: no fault at all."""

    ecu: str
    absent: Sequence[Code] = ()
    present: Sequence[Code] = ()

    def needs(self) -> Iterable[Need]:
        return [Need(self.ecu)]

    def run(self, context: "Context") -> Finding:
        wanted = [code.upper() for code in self.present]
        for _ in context.polling(_SETTING_S, _READ_PERIOD_S):
            faults = present_faults(context, self.ecu)
            if faults.keys() >= set(wanted):
                break
        unwanted = [code.upper() for code in self.absent] if self.absent or self.present else list(faults)
        if found := [faults[code] for code in unwanted if code in faults]:
            raise StepFailed(f"{self.ecu} has {_named(found)}.")
        if missing := [code for code in wanted if code not in faults]:
            raise StepFailed(f"{self.ecu} does not have {', '.join(missing)}.")
        seen = [f"{', '.join(wanted)} set"] * bool(wanted)
        seen += [f"none of {', '.join(unwanted)}"] * bool(unwanted)
        return Finding(f"{self.ecu}: {'; '.join(seen) or 'no present fault'}")


class WaitForCodes(Watch, frozen=True, tag="wait-for-codes"):
    """Ticks each of `items` off when its codes have gone, and ends when those in `until`, or all, have.

    The time counts only while `during` holds, so a driver may take long to find a clear road.
    An item whose codes this run has never seen is not waited for, and not ticked off either.
    `keep` must hold all along. `show` is only shown.
    """

    ecu: str
    items: Annotated[Mapping[str, Sequence[Code]], Meta(min_length=1)]
    until: Sequence[str] = ()
    timeout_s: Seconds = 30.0
    during: Sequence[Limit] = ()
    show: Sequence[Limit] = ()
    keep: Sequence[Limit] = ()

    def __post_init__(self) -> None:
        if unknown := set(self.until) - set(self.items):
            raise ValueError(f"`until` names {min(unknown)!r}, which is not one of the `items`")

    def needs(self) -> Iterable[Need]:
        return [Need(self.ecu), *(limit.need for limit in (*self.during, *self.show, *self.keep))]

    def run(self, context: "Context") -> Finding:
        awaited = self.until or list(self.items)
        remaining_s, read_at_s = self.timeout_s, context.now_s
        with context.meanwhile(self.instruction()):
            for _ in context.polling(self.timeout_s + _PATIENCE_S, _READ_PERIOD_S):
                faults = present_faults(context, self.ecu)
                # Read after the codes: a mode that has ended takes its codes along, and proves nothing.
                kept = hold_to(context, self.keep)
                gauges = context.read([*self.during, *self.show])
                if all(gauges[limit].ok for limit in self.during if limit in gauges):
                    remaining_s -= context.now_s - read_at_s
                read_at_s = context.now_s
                proofs = [self._proof(label, faults) for label in self._stored(context)]
                context.show([*gauges.values(), *kept], max(remaining_s, 0.0), proofs)
                left = [each for each in proofs if each.label in awaited and not each.is_proved]
                if not left:
                    return Finding(_tell_proved(awaited, self._stored(context)))
                if remaining_s <= 0:
                    break
        names = ", ".join(f"{each.label} ({', '.join(each.codes_left)})" for each in left)
        outside = describe(gauge for gauge in gauges.values() if not gauge.ok)
        raise StepFailed(f"Not proved: {names}.{f' {outside}.' * bool(outside)}", list(gauges.values()))

    def _stored(self, context: "Context") -> list[str]:
        return [
            label
            for label, codes in self.items.items()
            if any((self.ecu, code.upper()) in context.codes_seen for code in codes)
        ]

    def _proof(self, label: str, faults: Mapping[str, Dtc]) -> Proof:
        return Proof(label, tuple(code.upper() for code in self.items[label] if code.upper() in faults))


def _tell_proved(awaited: Sequence[str], stored: Sequence[str]) -> str:
    groups = {
        "Proved": [label for label in awaited if label in stored],
        "No code was seen for": [label for label in awaited if label not in stored],
    }
    return ". ".join(f"{lead}: {', '.join(labels)}" for lead, labels in groups.items() if labels)


def present_faults(context: "Context", ecu: str) -> dict[str, Dtc]:
    """Every code but those that the ECU itself calls history."""
    return {dtc.code: dtc for dtc in read_codes(context, ecu) if dtc.states != [State.HISTORY]}


def read_codes(context: "Context", ecu: str) -> list[Dtc]:
    for _ in range(_SILENT_READS):
        report = context.car[ecu].report(details=False)
        if report.outcome.is_complete:
            context.codes_seen.update((ecu, dtc.code) for dtc in report.dtcs)
            return report.dtcs
        context.wait(_READ_PERIOD_S)
    raise IncompleteReadError(report)


def _named(dtcs: Iterable[Dtc]) -> str:
    return "; ".join(f"{dtc.code} ({dtc.description})" if dtc.description else dtc.code for dtc in dtcs)
