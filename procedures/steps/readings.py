"""Steps that hold live data against limits."""

from collections.abc import Callable, Iterable, Sequence
from statistics import fmean
from typing import TYPE_CHECKING, Annotated, Literal

from msgspec import Meta

from procedures.running.events import Gauge
from procedures.steps.base import Finding, Need, Seconds, Step, StepFailed, Watch
from procedures.steps.limits import Limit, describe

if TYPE_CHECKING:
    from procedures.running.context import Context

Limits = Annotated[Sequence[Limit], Meta(min_length=1)]

_SETTLING_S = 1.5  # an ECU may still be starting, or a pressure falling
_STATISTICS: dict[str, Callable[[list[float]], float]] = {
    "mean": fmean,
    "min": min,
    "max": max,
    "rise": lambda values: max(values) - values[0],
    "drop": lambda values: values[0] - min(values),
}


class Check(Step, frozen=True, tag="check"):
    """What must hold now. Unless `given` holds too, it fails for that, and `limits` are not judged."""

    limits: Limits
    given: Sequence[Limit] = ()

    def needs(self) -> Iterable[Need]:
        return [limit.need for limit in (*self.given, *self.limits)]

    def run(self, context: "Context") -> Finding:
        try:
            return _wait_until_within(context, [*self.given, *self.limits], _SETTLING_S)
        except StepFailed as failure:
            seen = {gauge.signal: gauge for gauge in failure.finding.gauges}
            _judge({limit: seen[limit.signal] for limit in self.given if limit.signal in seen})
            raise


class WaitFor(Watch, frozen=True, tag="wait-for"):
    """Waits until all `limits` hold, for `hold_s` on end. It fails at once if one of `keep` breaks."""

    limits: Limits
    timeout_s: Seconds = 30.0
    hold_s: Seconds = 0.0
    keep: Sequence[Limit] = ()

    def needs(self) -> Iterable[Need]:
        return [limit.need for limit in (*self.limits, *self.keep)]

    def run(self, context: "Context") -> Finding:
        with context.meanwhile(self.instruction()):
            return _wait_until_within(context, self.limits, self.timeout_s, self.hold_s, self.keep)


class Measure(Watch, frozen=True, tag="measure"):
    """Samples for `seconds`. The limits apply to the samples' mean, min or max, or to their rise or drop."""

    limits: Limits
    seconds: Seconds = 1.0
    of: Literal["mean", "min", "max", "rise", "drop"] = "mean"
    keep: Sequence[Limit] = ()

    def needs(self) -> Iterable[Need]:
        return [limit.need for limit in (*self.limits, *self.keep)]

    def run(self, context: "Context") -> Finding:
        samples: dict[Limit, list[float]] = {}
        with context.meanwhile(self.instruction()):
            for remaining_s in context.polling(self.seconds):
                kept = hold_to(context, self.keep)
                for limit, gauge in context.read(self.limits).items():
                    assert gauge.value is not None  # `read` has raised otherwise
                    samples.setdefault(limit, []).append(gauge.value)
                gauges = {limit: self._gauge(context, limit, values) for limit, values in samples.items()}
                context.show([*gauges.values(), *kept], remaining_s)
        return _judge(gauges)

    def _gauge(self, context: "Context", limit: Limit, values: list[float]) -> Gauge:
        suffix = "" if self.of == "mean" else f", {self.of} in {self.seconds:g} s"
        return limit.gauge(context.signal(limit), _STATISTICS[self.of](values), suffix)


def hold_to(context: "Context", limits: Sequence[Limit]) -> Sequence[Gauge]:
    """Reads conditions that must not break while a step runs."""
    return _judge(context.read(limits)).gauges


def _wait_until_within(
    context: "Context",
    limits: Sequence[Limit],
    timeout_s: float,
    hold_s: float = 0.0,
    keep: Sequence[Limit] = (),
) -> Finding:
    within_at_s = None
    for remaining_s in context.polling(timeout_s):
        gauges = context.read(limits, may_be_silent=remaining_s > 0)
        context.show([*gauges.values(), *hold_to(context, keep)], remaining_s)
        if not all(gauge.ok for gauge in gauges.values()):
            within_at_s = None
            continue
        within_at_s = context.now_s if within_at_s is None else within_at_s
        if context.now_s - within_at_s >= hold_s:
            return _judge(gauges)
    _judge(gauges)
    raise StepFailed(f"It did not last {hold_s:g} s. {describe(gauges.values())}.", list(gauges.values()))


def _judge(gauges: dict[Limit, Gauge]) -> Finding:
    if outside := {limit: gauge for limit, gauge in gauges.items() if not gauge.ok}:
        advice = " ".join(dict.fromkeys(limit.advice for limit in outside if limit.advice))
        raise StepFailed(f"{describe(outside.values())}.", list(gauges.values()), advice)
    if not gauges:  # all were optional
        return Finding("This car gives none of the signals", was_done=False)
    return Finding(describe(gauges.values()), list(gauges.values()))
