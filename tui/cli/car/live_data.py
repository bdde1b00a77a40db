"""Runs a stream of live data for the command line."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from dtc_db.definitions.model import Signal
from dtc_db.definitions.units import Units, in_units
from tester.errors import EcuError, InputError, TesterError
from tester.live_data.recording import Row, RowWriter, Source, check_writable, create_file, is_csv
from tester.live_data.stream import stream
from tester.live_data.trigger import NewDtc, Threshold, Trigger, around_event
from tester.vehicle.car import Car
from tester.vehicle.ecu import Ecu
from tester.vehicle.session import find_ecu, find_signal
from tui.cli.car.connecting import Target
from tui.cli.options import Format
from tui.cli.printing.data_table import DataTable, normal_range
from tui.cli.printing.output import print_records, tell


class Plan(NamedTuple):
    signals: list[str]
    samples: int | None
    seconds: float | None
    interval_s: float
    units: Units
    triggers: list[str]
    before_s: float
    after_s: float


def list_signals(target: Target, ecu_name: str, units: Units, output_format: Format) -> None:
    signals = [in_units(signal, units) for signal in find_ecu(target.definition, ecu_name).signals.values()]
    records = [
        {
            "name": signal.name,
            "label": signal.label,
            "unit": signal.unit,
            "normal": signal.normal if output_format is Format.JSON else normal_range(signal),
            "evidence": signal.evidence,
            "request": signal.request,
            "hint": signal.hint,
        }
        for signal in signals
    ]
    print_records("signals", records, output_format, ["name", "unit", "normal", "evidence", "hint"])


def watch(
    target: Target,
    ecu_name: str,
    protocol: str | None,
    plan: Plan,
    output: Path | None,
    output_format: Format,
) -> None:
    if not all(map(math.isfinite, (plan.seconds or 0, plan.interval_s, plan.before_s, plan.after_s))):
        raise InputError("--seconds, --interval, --before and --after each take a number of seconds.")
    if output:
        check_writable(output)  # a trigger may wait for hours before the first row
    definition = find_ecu(target.definition, ecu_name)
    if not definition.signals:
        raise InputError(
            f"{definition.name} has no data list. Add one with `tester db import` or --vehicle FILE."
        )
    named = [find_signal(definition, name) for name in plan.signals]
    thresholds = [Threshold.parse(text) for text in plan.triggers if text.strip().lower() != "dtc"]
    watched = [find_signal(definition, threshold.signal) for threshold in thresholds]
    with ExitStack() as stack:
        car = stack.enter_context(target.connect())
        ecu = car.ecu(ecu_name, protocol)
        signals = list({signal.name: signal for signal in [*(named or _all_signals(ecu)), *watched]}.values())
        source = Source(
            ecu.name, [signal.name for signal in signals], plan.units, ecu.is_simulated or car.is_simulated
        )
        triggers: list[Trigger] = [
            *thresholds,
            *([NewDtc(ecu)] if len(thresholds) < len(plan.triggers) else []),
        ]
        sinks: list[Callable[[Row], None]] = []
        shown = 0
        with suppress(KeyboardInterrupt):
            for row in _rows(car, ecu, signals, plan, triggers):
                if not sinks:  # only now, so that a run without data leaves an earlier file as it was
                    sinks = _open_sinks(stack, source, signals, output, output_format)
                shown += 1
                for sink in sinks:
                    sink(row)
    if triggers and not shown:
        raise TesterError("The trigger did not fire, so nothing was recorded.")


def _all_signals(ecu: Ecu) -> list[Signal]:
    signals = ecu.available_signals()
    if not signals:
        raise EcuError(
            f"{ecu.name} answers none of the data requests that may be sent to it. Is the ignition on?"
        )
    if missing := len(ecu.definition.signals) - len(signals):
        tell(f"{missing} signals of the definition are left out: this ECU lacks them, or they are simulated.")
    return signals


def _rows(car: Car, ecu: Ecu, signals: list[Signal], plan: Plan, triggers: list[Trigger]) -> Iterator[Row]:
    seconds = math.inf if plan.seconds is None else plan.seconds
    rows = stream(car, ecu, signals, period_s=plan.interval_s, seconds=seconds, units=plan.units)
    if plan.samples is None and plan.seconds is None and not car.clock.is_real_time:
        rows = _at_wall_clock_pace(rows)
    rows = islice(rows, plan.samples and min(plan.samples, sys.maxsize))
    if not triggers:
        return rows
    tell(f"Waiting for {' or '.join(plan.triggers)}...")
    return around_event(rows, triggers, plan.before_s, plan.after_s)


def _at_wall_clock_pace(rows: Iterator[Row]) -> Iterator[Row]:
    """An endless stream is for watching, and simulated time would race."""
    start_s = time.monotonic()
    for row in rows:
        time.sleep(max(start_s + row.t - time.monotonic(), 0.0))
        yield row


def _open_sinks(
    stack: ExitStack, source: Source, signals: list[Signal], output: Path | None, output_format: Format
) -> list[Callable[[Row], None]]:
    sinks: list[Callable[[Row], None]] = []
    if output:
        sinks.append(RowWriter(stack.enter_context(create_file(output)), source, as_csv=is_csv(output)).write)
    if output_format is Format.TABLE:
        sinks.append(DataTable([in_units(signal, source.units) for signal in signals], source.simulated).show)
    else:
        sinks.append(RowWriter(sys.stdout, source, as_csv=output_format is Format.CSV).write)
    return sinks
