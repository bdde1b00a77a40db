"""Samples an ECU at a steady rate."""

import itertools
import math
from collections.abc import Iterator, Sequence

from dtc_db.definitions.model import Signal
from dtc_db.definitions.units import Units, convert
from tester.errors import EcuError
from tester.live_data.recording import Row
from tester.vehicle.car import Car
from tester.vehicle.ecu import Ecu

DEFAULT_PERIOD_S = 0.1

_MOST_EMPTY_SAMPLES = 3


def stream(
    car: Car,
    ecu: Ecu,
    signals: Sequence[Signal],
    *,
    period_s: float = DEFAULT_PERIOD_S,
    seconds: float = math.inf,
    units: Units = Units.METRIC,
) -> Iterator[Row]:
    """A value that cannot be read is None, never the last one.

    It raises for a signal that is missing from the first sample, and when the ECU stays silent.
    """
    names = [signal.name for signal in signals]
    start_s = due_s = car.clock.now()
    empty_samples = 0
    for count in itertools.count():
        sample = ecu.sample(names)
        empty_samples = 0 if sample.values else empty_samples + 1
        values = {
            signal.name: convert(signal, sample.values[signal.name], units)
            if signal.name in sample.values
            else None
            for signal in signals
        }
        if sample.failures and (count == 0 or empty_samples >= _MOST_EMPTY_SAMPLES):
            name, reason = next(iter(sample.failures.items()))
            raise EcuError(f"Cannot read {name}: {reason}.")
        yield Row(round(sample.time_s - start_s, 3), values)
        due_s = max(due_s + period_s, car.clock.now())  # a slow link lowers the rate; it builds no backlog
        if due_s - start_s > seconds + 1e-9:
            return
        car.wait(due_s - car.clock.now())
