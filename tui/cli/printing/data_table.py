"""Live data for people: a few signals as scrolling columns, many as a list."""

import shutil
import sys

from dtc_db.definitions.model import Signal
from dtc_db.definitions.signals import format_value, is_normal
from tester.live_data.recording import Row
from tui.cli.printing.health_table import SIMULATED_MARK
from tui.cli.printing.output import Styled, paint, print_table, say

_NARROWEST_COLUMN = 12
_TIME_WIDTH = 8
_MOST_COLUMNS = 6
_CLEAR_SCREEN = "\x1b[H\x1b[J"


def normal_range(signal: Signal) -> str:
    if signal.normal is None:
        return ""
    low, high = (format_value(signal, limit) for limit in signal.normal)
    return low if low == high else f"{low} to {high}"


class DataTable:
    def __init__(self, signals: list[Signal], simulated: bool) -> None:
        self._signals = signals
        self._simulated = simulated
        self._shown = 0

    def show(self, row: Row) -> None:
        if len(self._signals) <= _MOST_COLUMNS:
            self._show_columns(row)
        else:
            self._show_list(row)
        self._shown += 1
        sys.stdout.flush()

    def _show_columns(self, row: Row) -> None:
        if not self._shown:
            self._mark()
            self._line("t (s)", [Styled(signal.name, "bold") for signal in self._signals])
            self._line("", [Styled(signal.unit, "dim") for signal in self._signals])
            self._line("", [Styled(signal.evidence, "dim") for signal in self._signals])
        self._line(f"{row.t:.2f}", [_cell(signal, row) for signal in self._signals], row.event)

    def _line(self, time: str, cells: list[Styled], event: str = "") -> None:
        widths = (max(len(signal.name), _NARROWEST_COLUMN) for signal in self._signals)
        columns = [
            paint(cell.text.rjust(width), cell.style) for cell, width in zip(cells, widths, strict=True)
        ]
        print("  ".join([time.rjust(_TIME_WIDTH), *columns, paint(event, "bold")]).rstrip())

    def _show_list(self, row: Row) -> None:
        lines = len(self._signals) + 4
        if self._shown and sys.stdout.isatty() and lines <= shutil.get_terminal_size().lines:
            print(_CLEAR_SCREEN, end="")
        elif self._shown:
            say()
        self._mark()
        say(f"t = {row.t:.2f} s  {row.event}".rstrip(), "bold")
        print_table(
            ["Signal", "Value", "Unit", "Normal", "Evidence"],
            [
                [each.name, _cell(each, row), each.unit, normal_range(each), each.evidence]
                for each in self._signals
            ],
        )

    def _mark(self) -> None:
        if self._simulated:
            say(SIMULATED_MARK, "bold magenta")


def _cell(signal: Signal, row: Row) -> Styled:
    value = row.values[signal.name]
    if value is None:
        return Styled("no answer", "yellow")
    text = format_value(signal, value)
    return Styled(text) if is_normal(signal, value) else Styled(f"! {text}", "bold red")
