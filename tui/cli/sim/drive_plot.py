"""Curves over time, drawn with characters."""

from collections.abc import Mapping, Sequence
from math import isnan

from tui.cli.printing.output import Styled

_HEIGHT = 9
_AXIS_WIDTH = 8
# Marks differ in shape as well as in colour, so a plot reads the same in a pipe or a log.
_MARKS = (
    Styled("*", "cyan"),
    Styled("+", "yellow"),
    Styled("o", "magenta"),
    Styled("x", "green"),
    Styled("#", "red"),
)
_BLANK = Styled(" ")


def plot(curves: Mapping[str, Sequence[float]], duration_s: float, width: int) -> list[list[Styled]]:
    """The lines of one panel. A column spans all its samples, so a short spike is never lost."""
    known = [value for curve in curves.values() for value in curve if not isnan(value)]
    if not known:
        return []
    low, high = min(0.0, min(known)), max(0.0, max(known))
    high = max(high, low + 1.0)
    columns = width - _AXIS_WIDTH - 2
    grid = [[_BLANK] * columns for _ in range(_HEIGHT)]
    marks = [_MARKS[index % len(_MARKS)] for index in range(len(curves))]
    for mark, curve in reversed(list(zip(marks, curves.values(), strict=True))):
        for column in range(columns):
            first = column * len(curve) // columns
            samples = curve[first : max((column + 1) * len(curve) // columns, first + 1)]
            rows = [
                round((high - value) / (high - low) * (_HEIGHT - 1)) for value in samples if not isnan(value)
            ]
            for row in range(min(rows, default=0), max(rows, default=-1) + 1):
                grid[row][column] = mark

    legend = [Styled(f"  {mark.text} {name}", mark.style) for mark, name in zip(marks, curves, strict=True)]
    lines = [[Styled(" " * _AXIS_WIDTH), *legend]]
    for row, cells in enumerate(grid):
        label = _label(high - (high - low) * row / (_HEIGHT - 1)) if row % 4 == 0 else ""
        lines.append([Styled(f"{label:>{_AXIS_WIDTH}} |", "dim"), *cells])
    end = f" {duration_s:.2f} s"
    lines.append([Styled(f"{'':{_AXIS_WIDTH}} 0 {'-' * (columns - len(end) - 1)}{end}", "dim")])
    return lines


def _label(value: float) -> str:
    return f"{value:z.0f}" if abs(value) >= 100 else f"{value:z.1f}"
