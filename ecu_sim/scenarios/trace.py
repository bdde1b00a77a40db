"""A drive's true values, one row each 10 ms."""

import csv
from array import array
from collections.abc import Iterator, Sequence
from math import isnan
from typing import TextIO

_DECIMALS = 4


class Trace:
    """`trace["speed_kmh"]` is a column. A value that does not apply, as `gap_m` on an empty road, is NaN."""

    def __init__(self, columns: Sequence[str]) -> None:
        self.columns = tuple(columns)
        self._values = array("d")

    def __len__(self) -> int:
        return len(self._values) // len(self.columns)

    def __getitem__(self, column: str) -> list[float]:
        return self._values[self.columns.index(column) :: len(self.columns)].tolist()

    def append(self, row: list[float]) -> None:
        self._values.fromlist(row)

    def rows(self) -> Iterator[dict[str, float]]:
        width = len(self.columns)
        for start in range(0, len(self._values), width):
            yield dict(zip(self.columns, self._values[start : start + width], strict=True))

    def write_csv(self, file: TextIO) -> None:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(self.columns)
        for row in self.rows():
            writer.writerow(map(_cell, row.values()))


def _cell(value: float) -> str:
    if isnan(value):
        return ""
    text = f"{value:.{_DECIMALS}f}".rstrip("0").rstrip(".")
    return "0" if text == "-0" else text
