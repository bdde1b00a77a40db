"""Printing for every command. Text is never read as markup, and colour is used only on a terminal."""

import csv
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

from dtc_db.text import printable, spreadsheet_cell
from tui.cli.options import Format

_STYLES = {"bold": "1", "dim": "2", "red": "31", "green": "32", "yellow": "33", "magenta": "35", "cyan": "36"}
_GAP = "  "
_NARROWEST_WRAP = 24


class Styled(NamedTuple):
    text: str
    style: str = ""  # names from _STYLES, separated by spaces


Cell = str | Styled


def paint(text: str, style: str = "") -> str:
    text = printable(text)
    if (
        not (style and text and sys.stdout.isatty())
        or os.environ.get("NO_COLOR")
        or os.environ.get("TERM") == "dumb"
    ):
        return text
    return f"\x1b[{';'.join(_STYLES[name] for name in style.split())}m{text}\x1b[0m"


def say(text: str = "", style: str = "") -> None:
    """A line of the result."""
    print(paint(text, style))


def tell(text: str) -> None:
    """A line of progress or advice, on stderr."""
    print(printable(text), file=sys.stderr, flush=True)


def warn(text: str) -> None:
    tell(f"warning: {text}")


def print_json(value: object, *, one_line: bool = False) -> None:
    """Anything that msgspec encodes. The output is ASCII, so it survives any console encoding."""
    import json

    import msgspec

    plain = json.loads(msgspec.json.encode(value))
    print(json.dumps(plain, indent=None if one_line else 2), flush=one_line)


def print_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(spreadsheet_cell, header))
    for row in rows:
        writer.writerow("" if cell is None else spreadsheet_cell(str(cell)) for cell in row)


def print_table(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Aligned columns. On a terminal the last one wraps; in a pipe each row stays one line."""
    table = [[Styled(title, "bold") for title in header]] if header else []
    table += [[_one_line(cell) for cell in row] for row in rows]
    widths = [max(len(cell.text) for cell in column) for column in zip_longest(*table, fillvalue=Styled(""))]
    indent = sum(widths[:-1]) + len(_GAP) * (len(widths) - 1)
    room = shutil.get_terminal_size().columns - indent - 1 if sys.stdout.isatty() else 0
    for *cells, last in table:
        start = "".join(
            paint(cell.text, cell.style) + " " * (width - len(cell.text)) + _GAP
            for cell, width in zip(cells, widths, strict=False)
        )
        first, *more = (textwrap.wrap(last.text, room) if room >= _NARROWEST_WRAP else []) or [last.text]
        print((start + paint(first, last.style)).rstrip())
        for line in more:
            print(" " * indent + paint(line, last.style))


def print_records(
    name: str, records: Sequence[Mapping[str, object]], output_format: Format, table_fields: Sequence[str]
) -> None:
    """A listing in any format. JSON and CSV have every field; the table has `table_fields`."""
    if output_format is Format.JSON:
        print_json({"schema": 1, name: records})
    elif output_format is Format.CSV:
        print_csv(
            list(records[0] if records else table_fields), [list(record.values()) for record in records]
        )
    elif records:
        header = [field.replace("_", " ").capitalize() for field in table_fields]
        print_table(header, [[_plain(record[field]) for field in table_fields] for record in records])


def _plain(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _one_line(cell: Cell) -> Styled:
    text, style = cell if isinstance(cell, Styled) else Styled(cell)
    return Styled(printable(text.replace("\n", " ").replace("\t", " ")), style)
