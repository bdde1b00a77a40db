"""A signal with the range in which it must lie."""

import math
from collections.abc import Iterable

from msgspec import Struct

from dtc_db.definitions.model import Signal
from dtc_db.definitions.signals import format_value, reading
from procedures.running.events import Gauge
from procedures.steps.base import Need

_ROUNDING = 1e-9


class Limit(Struct, frozen=True, forbid_unknown_fields=True):
    """With neither `min` nor `max`, the signal's normal range."""

    signal: str  # "ecu.signal"
    min: float | None = None
    max: float | None = None
    advice: str = ""  # what it means when the value is outside
    optional: bool = False  # left out on a car where it cannot be read

    def __post_init__(self) -> None:
        if "." not in self.signal:
            raise ValueError(f"name the ECU of {self.signal!r}, as in skid.yaw_rate")
        if any(bound is not None and not math.isfinite(bound) for bound in (self.min, self.max)):
            raise ValueError(f"the limits of {self.signal} must be numbers")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"`min` of {self.signal} is above its `max`")

    @property
    def need(self) -> Need:
        ecu, _, name = self.signal.partition(".")
        return Need(ecu, "signals", name, self.optional)

    def bounds(self, signal: Signal) -> tuple[float | None, float | None]:
        return signal.normal if self.min is self.max is None and signal.normal else (self.min, self.max)

    def gauge(self, signal: Signal, value: float | None, label_suffix: str = "") -> Gauge:
        low, high = self.bounds(signal)
        is_ok = value is not None and _is_within(value, low, high)
        return Gauge(
            signal=self.signal,
            label=f"{signal.label or signal.name}{label_suffix}",
            value=None if value is None else round(value, 6),
            unit=signal.unit,
            min=low,
            max=high,
            ok=is_ok,
            text="no answer" if value is None else reading(signal, value).text,
            limits=_describe_range(signal, low, high),
        )


def describe(gauges: Iterable[Gauge]) -> str:
    return "; ".join(f"{each.label}: {each.text} (needs {each.limits})" for each in gauges)


def _is_within(value: float, low: float | None, high: float | None) -> bool:
    return (low is None or value >= low - _ROUNDING) and (high is None or value <= high + _ROUNDING)


def _describe_range(signal: Signal, low: float | None, high: float | None) -> str:
    def show(bound: float) -> str:
        return format_value(signal, bound) if signal.states or signal.bits == 1 else f"{bound:g}"

    if signal.bits == 1 and not signal.formula and (high == 0 or low == 1):
        text = show(0 if high == 0 else 1)
    elif low is not None and high is not None:
        text = show(low) if low == high else f"{show(low)} to {show(high)}"
    elif low is not None:
        text = f"at least {show(low)}"
    else:
        text = "any value" if high is None else f"at most {show(high)}"
    return f"{text} {signal.unit}".strip()
