"""Prints what `tester log decode` finds."""

import json
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice

import msgspec

from dtc_db.results import EcuReport, Outcome
from tester.logs.formats.source import Progress
from tester.logs.formats.summary import LogSummary
from tester.logs.reader import LogReader
from tester.logs.results import Clear, LogCheck
from tester.logs.timeline import Timeline, TimelineEntry
from tui.cli.options import Format
from tui.cli.printing.health_table import SIMULATED_MARK, print_health_check
from tui.cli.printing.output import print_csv, print_table, say, tell, warn

_PROGRESS_EVERY_S = 1.0
_MOST_HEX_CHARACTERS = 23
_ANSWERS_TO_A_CLEAR = {True: "accepted", False: "REFUSED", None: "NO RESPONSE"}
_STYLES = {"request": "cyan", "wait": "dim", "refusal": "yellow", "incomplete": "bold yellow"}
_NO_READS = "This log holds no DTC read, so whether the car has codes is not known."


@contextmanager
def reading_progress() -> Iterator[Progress | None]:
    """A line on a terminal while a long log is read."""
    shown_s = started_s = time.monotonic()

    def show(read_bytes: int, size_bytes: int) -> None:
        nonlocal shown_s
        if time.monotonic() - shown_s >= _PROGRESS_EVERY_S:
            shown_s = time.monotonic()
            whole = f" of {size_bytes / 1e6:,.0f}" if size_bytes else ""
            print(f"\rRead {read_bytes / 1e6:,.0f}{whole} MB", end="", file=sys.stderr, flush=True)

    try:
        yield show if sys.stderr.isatty() else None
    finally:
        if shown_s != started_s:
            print(file=sys.stderr)


def print_log_check(check: LogCheck, output_format: Format) -> None:
    if output_format is Format.TABLE:
        _print_tables(check)
    elif output_format is Format.CSV:
        print_health_check(msgspec.structs.replace(check, ecus=_with_clears_in_notes(check)), output_format)
    else:
        print_health_check(check, output_format)
    if not check.ecus and output_format is not Format.TABLE:
        warn(_NO_READS)
    _report_reading(check.log)


def print_timeline(reader: LogReader, timeline: Timeline, output_format: Format) -> None:
    rest = timeline.entries_of(reader.with_unreadable_frames())
    entries = chain(list(islice(rest, 1)), rest)  # a file that cannot be read fails before any output
    if output_format is Format.JSON:
        _print_json_timeline(entries, timeline, reader.summary)
    elif output_format is Format.CSV:
        rows = ([*msgspec.structs.astuple(entry), str(timeline.is_simulated).lower()] for entry in entries)
        print_csv([*TimelineEntry.__struct_fields__, "simulated"], rows)
    else:
        _print_table_timeline(entries, timeline)
    _report_reading(reader.summary)


def _print_tables(check: LogCheck) -> None:
    if check.ecus:
        print_health_check(check, Format.TABLE)
    else:
        if check.simulated:
            say(SIMULATED_MARK, "bold magenta")
        if check.vin:
            say(f"VIN {check.vin}")
        say(_NO_READS, "bold")
    if check.unread_ecus:
        say(f"Answered, but never asked for codes: {', '.join(ecu.name for ecu in check.unread_ecus)}.")
    if check.silent_addresses:
        say(f"Asked for codes in a search, with no sign of an ECU: {', '.join(check.silent_addresses)}.")
    if check.clears:
        say()
        print_table(
            ["Clear at", "ECU", "Answer", "Read", "Codes"],
            chain.from_iterable(map(_clear_rows, check.clears)),
        )


def _clear_rows(clear: Clear) -> Iterator[list[str]]:
    start = [f"{clear.t:.3f} s", clear.name, _ANSWERS_TO_A_CLEAR[clear.accepted]]
    if clear.count > 1:
        codes = ", ".join(dtc.full_code for dtc in clear.earlier_dtcs) or "none listed"
        yield [*start, f"before {clear.count - 1} earlier clears", codes]
    yield [*start, "before", _codes(clear.before)]
    yield [*start, "after", _codes(clear.after)]


def _codes(ecu: EcuReport | None) -> str:
    if ecu is None:
        return "not read"
    if ecu.outcome is Outcome.NONE:
        return "no codes"
    codes = ", ".join(dtc.full_code for dtc in ecu.dtcs)
    return codes if ecu.outcome is Outcome.CODES else f"{ecu.outcome.upper()} {codes}".rstrip()


def _with_clears_in_notes(check: LogCheck) -> list[EcuReport]:
    """CSV has one table, and the codes that a clear removed must be in it."""
    notes: dict[str, list[str]] = {}
    for when, name, _, side, codes in chain.from_iterable(map(_clear_rows, check.clears)):
        if side != "after":
            notes.setdefault(name, []).append(f"{side} (clear at {when}): {codes}")
    return [msgspec.structs.replace(ecu, notes=ecu.notes + notes.get(ecu.name, [])) for ecu in check.ecus]


def _print_table_timeline(entries: Iterable[TimelineEntry], timeline: Timeline) -> None:
    say(f"{'Time s':>10}  {'ECU':<15}   {'Id':<8}  {'Bytes':<{_MOST_HEX_CHARACTERS}}  Meaning", "bold")
    is_marked = False
    for entry in entries:
        if timeline.is_simulated and not is_marked:
            say(SIMULATED_MARK, "bold magenta")
            is_marked = True
        data = entry.data if len(entry.data) <= _MOST_HEX_CHARACTERS else f"{entry.data[:20]}..."
        arrow = ">" if entry.kind == "request" else "<"
        line = f"{entry.t:10.3f}  {entry.ecu:<15} {arrow} {entry.can_id:<8}  {data:<{_MOST_HEX_CHARACTERS}}"
        say(f"{line}  {entry.text}", _STYLES.get(entry.kind, ""))


def _print_json_timeline(entries: Iterable[TimelineEntry], timeline: Timeline, summary: LogSummary) -> None:
    """One document, written an entry at a time."""
    print('{"schema": 1, "timeline": [', end="")
    for index, entry in enumerate(entries):
        print(",\n" if index else "\n", json.dumps(msgspec.structs.asdict(entry)), end="")
    log = json.dumps(msgspec.structs.asdict(summary))
    print(f'\n], "simulated": {json.dumps(timeline.is_simulated)}, "log": {log}}}')


def _report_reading(summary: LogSummary) -> None:
    others = {
        "error frames": summary.error_frames,
        "remote frames": summary.remote_frames,
        "other events": summary.other_events,
    }
    counts = [
        f"frames: {summary.frames:,}",
        *(f"{name}: {count:,}" for name, count in others.items() if count),
    ]
    tell(f"Read as {summary.format}; {', '.join(counts)}, skipped lines: {summary.skipped_lines:,}.")
    if summary.skipped_lines:
        warn("Skipped lines may have held frames, so the result may lack answers. The first of them:")
        for example in summary.skipped_examples:
            tell(f"  {example}")
    for warning in summary.warnings:
        warn(warning)
