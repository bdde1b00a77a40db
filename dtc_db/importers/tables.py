"""Rows of cells from text files and workbooks, however they were saved."""

import csv
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from dtc_db.errors import InputError
from dtc_db.importers.guards import MAX_LINE_CHARACTERS, MAX_ROWS, parsing, require_extra

SEPARATORS = ",;\t|"
HEADER_WITHIN_ROWS = 50
_MOST_LINES_IN_A_ROW = 30
_MOST_COLUMNS = 64
_MOST_SHEET_ROWS = 2_100_000  # two sheets formatted down to Excel's last row


class Row(NamedTuple):
    where: str
    cells: list[str]  # as in the file, with their spaces

    def cell(self, column: int | None) -> str:
        return self.cells[column].strip() if column is not None and column < len(self.cells) else ""


def split_lines(text: str) -> list[str]:
    if text.count("\n") > 2 * MAX_ROWS:  # some exports put an empty line after each row
        raise InputError(f"it is over the limit of {MAX_ROWS:,} rows. Split it")
    lines = text.replace("\ufeff", "").replace("\u200b", "").split("\n")
    for number, line in enumerate(lines, 1):
        if len(line) > MAX_LINE_CHARACTERS:
            raise InputError(f"line {number} is over the limit of {MAX_LINE_CHARACTERS:,} characters")
    if sum(map(bool, lines)) > MAX_ROWS:
        raise InputError(f"it is over the limit of {MAX_ROWS:,} rows. Split it")
    return lines


def text_rows(lines: list[str], separator: str) -> Iterator[Row]:
    """The rows that hold something. A stray quote spoils only its own line, never the rows after it."""
    index = 0
    while index < len(lines):
        cells, used = lines[index].split(separator), 1
        if '"' in lines[index]:
            following = lines[index : index + _MOST_LINES_IN_A_ROW]
            cells, used = _quoted_row(following, separator) or (cells, used)
        if any(cell.strip() for cell in cells) and not lines[index].lower().startswith("sep="):
            yield Row(f"line {index + 1}", cells[:_MOST_COLUMNS])
        index += used


def _quoted_row(lines: list[str], separator: str) -> tuple[list[str], int] | None:
    # Spaces after a closing quote are an error to the strict reader, but people type them.
    closing = re.compile(f'" +(?=[{separator}]|$)')
    for source in (lines, (closing.sub('"', line) for line in lines)):
        reader = csv.reader(
            (f"{line}\n" for line in source), delimiter=separator, strict=True, skipinitialspace=True
        )
        try:
            return next(reader), reader.line_num
        except csv.Error:
            continue
    return None


def sheet_rows(path: Path) -> list[list[Row]]:
    """The rows of each sheet of an xlsx workbook."""
    require_extra("openpyxl")
    from openpyxl import load_workbook

    sheets, seen, filled = [], 0, 0
    with parsing("xlsx workbook"), path.open("rb") as file:
        for sheet in load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # the size that a sheet declares is often wrong
            rows = []
            for number, cells in enumerate(sheet.iter_rows(), 1):
                texts = [_cell_text(cell) for cell in cells[:_MOST_COLUMNS]]
                seen += 1
                if any(map(str.strip, texts)):
                    rows.append(Row(f"{sheet.title} row {number}", texts))
                    filled += 1
                if filled > MAX_ROWS or seen > _MOST_SHEET_ROWS:
                    raise InputError(f"it is over the limit of {MAX_ROWS:,} rows. Split it")
            sheets.append(rows)
    return sheets


def _cell_text(cell: Any) -> str:
    if isinstance(cell.value, int | float):
        return f"{cell.value:.2E}" if "E+" in cell.number_format else f"{cell.value:.15g}"
    text = "" if cell.value is None else str(cell.value)
    if len(text) > MAX_LINE_CHARACTERS:
        raise InputError(f"cell {cell.coordinate} is over the limit of {MAX_LINE_CHARACTERS:,} characters")
    return text


def header_columns(row: Row, headings: Mapping[str, Collection[str]]) -> dict[str, int]:
    """The column of each field whose heading is in `row`. A field's earlier headings are preferred."""
    titles = [re.sub(r"[\W_]", "", cell.lower()) for cell in row.cells]
    columns = {}
    for name, accepted in headings.items():
        if title := next((title for title in accepted if title in titles), None):
            columns[name] = titles.index(title)
    return columns
