"""The conditions that must hold before and during an actuation, standstill above all."""

from collections.abc import Sequence
from dataclasses import dataclass

from dtc_db.definitions.model import Condition, Evidence
from dtc_db.definitions.signals import reading
from tester.protocol.peer import Peer
from tester.protocol.requests.steps import Operation
from tester.vehicle.sampling import resolve, take_sample
from tester.vehicle.session import Session

_NO_STANDSTILL = Condition(label="Car at a standstill", signal="")


@dataclass(frozen=True)
class Check:
    condition: Condition
    is_met: bool | None  # None: it cannot be read
    measured: str  # the value, or why there is none

    def describe(self) -> str:
        verdict = {True: "met", False: "not met", None: "cannot be read"}[self.is_met]
        return f'"{self.condition.label}" {verdict} ({self.measured})'


def check_before(session: Session, peer: Peer, conditions: Sequence[Condition]) -> Operation[list[Check]]:
    """Standstill, then `conditions`. Of the signals that show standstill, those the car has are enough."""
    standstill = session.vehicle.standstill
    checks = yield from check(session, peer, [*standstill, *conditions])
    speeds, others = checks[: len(standstill)], checks[len(standstill) :]
    missing = Check(_NO_STANDSTILL, None, "the vehicle's definition has no `standstill` signal")
    return [*([speed for speed in speeds if speed.is_met is not None] or speeds[:1] or [missing]), *others]


def check(session: Session, peer: Peer, conditions: Sequence[Condition]) -> Operation[list[Check]]:
    signals = {_reference(each): resolve(session, _reference(each), peer) for each in conditions}
    for owner, signal in signals.values():
        if signal.evidence is Evidence.SIMULATED:
            yield from owner.identify_once()
    readable = [reference for reference, (owner, signal) in signals.items() if owner.may_be_sent(signal)]
    sample = yield from take_sample(session, readable, peer)
    checks = []
    for condition in conditions:
        reference = _reference(condition)
        value = sample.values.get(reference)
        if value is None:
            reason = sample.failures.get(reference, "only a simulated ECU has this signal")
            checks.append(Check(condition, None, reason))
        else:
            measured = reading(signals[reference][1], value)
            is_met = condition.min <= value <= condition.max
            checks.append(Check(condition, is_met, f"{measured.label}: {measured.text}"))
    return checks


def first_unmet(checks: Sequence[Check]) -> Check | None:
    return next((each for each in checks if not each.is_met), None)


def _reference(condition: Condition) -> str:
    return f"{condition.ecu}.{condition.signal}" if condition.ecu else condition.signal
