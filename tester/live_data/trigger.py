"""Catches an intermittent fault: waits for an event, and keeps the seconds around it."""

import operator
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from tester.errors import InputError
from tester.live_data.recording import Row
from tester.vehicle.ecu import Ecu, IncompleteReadError

Trigger = Callable[[Row], str]  # says what happened, or nothing

_COMPARISONS = {
    ">=": operator.ge,
    "<=": operator.le,
    "!=": operator.ne,
    "==": operator.eq,
    "=": operator.eq,
    ">": operator.gt,
    "<": operator.lt,
}
_THRESHOLD = re.compile(rf"\s*([\w-]+)\s*({'|'.join(_COMPARISONS)})\s*([-+]?\d*[.,]?\d+)\s*")
_DTC_POLL_S = 1.0


@dataclass(frozen=True)
class Threshold:
    signal: str
    comparison: str
    limit: float

    @classmethod
    def parse(cls, text: str) -> "Threshold":
        match = _THRESHOLD.fullmatch(text)
        if not match:
            raise InputError(f"{text!r} is not a trigger. Write dtc, or a comparison such as 'yaw_rate>20'.")
        return cls(match[1].lower().replace("-", "_"), match[2], float(match[3].replace(",", ".")))

    def __call__(self, row: Row) -> str:
        value = row.values.get(self.signal)
        is_hit = value is not None and _COMPARISONS[self.comparison](value, self.limit)
        return f"{self.signal} {self.comparison} {self.limit:g}" if is_hit else ""


class NewDtc:
    """Fires when a code appears, or a history code turns current."""

    def __init__(self, ecu: Ecu) -> None:
        self._ecu = ecu
        report = ecu.report(details=False)
        if not report.outcome.is_complete:
            raise IncompleteReadError(report)
        self._known = {dtc.full_code: "current" in dtc.states for dtc in report.dtcs}
        self._next_poll_t = _DTC_POLL_S

    def __call__(self, row: Row) -> str:
        if row.t < self._next_poll_t:
            return ""
        self._next_poll_t = row.t + _DTC_POLL_S
        new = []
        for dtc in self._ecu.report(details=False).dtcs:
            is_current = "current" in dtc.states
            if dtc.full_code not in self._known or (is_current and not self._known[dtc.full_code]):
                new.append(dtc.full_code)
            self._known[dtc.full_code] = is_current
        return f"new DTC {', '.join(new)}" if new else ""


def around_event(
    rows: Iterable[Row], triggers: list[Trigger], before_s: float, after_s: float
) -> Iterator[Row]:
    """The rows from `before_s` before the first event to `after_s` after it; none if it never comes."""
    kept: deque[Row] = deque()
    fired_t = None
    for row in rows:
        if fired_t is not None:
            yield row
        elif event := "; ".join(filter(None, (trigger(row) for trigger in triggers))):
            fired_t = row.t
            yield from (earlier for earlier in kept if row.t - earlier.t <= before_s + 1e-9)
            yield replace(row, event=event)
        else:
            kept.append(row)
            while row.t - kept[0].t > before_s:
                kept.popleft()
        if fired_t is not None and row.t - fired_t >= after_s - 1e-9:
            return
