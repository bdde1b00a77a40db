"""One signal over time, in the units in which it is shown."""

import time
from collections import deque

from dtc_db.definitions.model import Signal
from dtc_db.definitions.signals import format_value, is_normal
from dtc_db.definitions.units import Units, convert, in_units
from tui.app.theme import Tone
from tui.app.widgets.text import Span

WINDOW_S = 20.0
STALE_AFTER_S = 2.5


class Track:
    def __init__(self, name: str, signal: Signal, units: Units, *, is_judged: bool = True) -> None:
        """A signal that a test drives out of its normal range on purpose is not `is_judged`."""
        self.name = name
        self.label = signal.label or name
        self.signal = in_units(signal, units)
        self.units = units
        self.points: deque[tuple[float, float | None]] = deque()  # the last WINDOW_S; None is a gap
        self.latest: float | None = None
        self.lowest: float | None = None
        self.highest: float | None = None
        self.absence: Span | None = None  # why it is not read at all
        self.is_picked = False
        self.is_graphed = False
        self._metric = signal
        self._is_judged = is_judged
        self._fresh_until_s: float | None = None

    @property
    def is_stale(self) -> bool:
        """The last read failed, or is long ago. A value that is replayed has no age."""
        failed = bool(self.points) and self.points[-1][1] is None
        return failed or (self._fresh_until_s is not None and time.monotonic() > self._fresh_until_s)

    def converted(self, metric_value: float) -> float:
        return convert(self._metric, metric_value, self.units)

    def add(self, time_s: float, metric_value: float | None) -> None:
        self.add_as_shown(time_s, None if metric_value is None else self.converted(metric_value))
        self._fresh_until_s = time.monotonic() + STALE_AFTER_S

    def add_as_shown(self, time_s: float, value: float | None) -> None:
        if self.points and time_s - self.points[-1][0] > STALE_AFTER_S and self._fresh_until_s:
            self.points.append((self.points[-1][0], None))  # nobody was looking in between
        self.points.append((time_s, value))
        while self.points[0][0] < time_s - WINDOW_S:
            self.points.popleft()
        if value is not None:
            self.latest = value
            self.lowest = value if self.lowest is None else min(self.lowest, value)
            self.highest = value if self.highest is None else max(self.highest, value)

    def make_stale(self) -> None:
        self._fresh_until_s = self._fresh_until_s and 1e-9

    def forget(self) -> None:
        self.points.clear()
        self.latest = self.lowest = self.highest = None

    def text_of(self, value: float | None) -> str:
        return "" if value is None else format_value(self.signal, value)

    def value_mark(self) -> Span:
        if self.absence:
            return self.absence
        if self.latest is None:
            return Span("? no answer", Tone.WARNING) if self.points else Span("…", Tone.MUTED)
        text, normal = self.text_of(self.latest), self.signal.normal
        if self.is_stale:
            return Span(f"~{text}", Tone.STALE)
        if self._is_judged and normal and not is_normal(self.signal, self.latest):
            return Span(f"{'▲' if self.latest > normal[1] else '▼'} {text}", Tone.BAD)
        return Span(text, Tone.STRONG)
