"""Rows of live data as CSV or JSON lines. Every row says what it is, so a cut-off file still reads."""

import csv
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from dtc_db.definitions.units import Units
from dtc_db.text import read_text_file, spreadsheet_cell
from tester.errors import InputError

SCHEMA = 1
MAX_FILE_BYTES = 200_000_000

_TRAILING_COLUMNS = ("event", "ecu", "units", "simulated", "schema")


@dataclass(frozen=True)
class Row:
    t: float  # seconds since the stream began
    values: dict[str, float | None]  # None: it could not be read this time
    event: str = ""  # what fired a trigger


@dataclass(frozen=True)
class Source:
    ecu: str
    signals: list[str]
    units: Units = Units.METRIC
    simulated: bool = False


@dataclass(frozen=True)
class Recording:
    source: Source
    rows: list[Row]
    skipped_lines: int = 0


class RowWriter:
    def __init__(self, file: IO[str], source: Source, *, as_csv: bool) -> None:
        self._file = file
        self._signals = source.signals
        self._about = {
            "ecu": source.ecu,
            "units": source.units,
            "simulated": source.simulated,
            "schema": SCHEMA,
        }
        self._csv = csv.writer(file, lineterminator="\n") if as_csv else None
        if self._csv:
            self._csv.writerow(map(spreadsheet_cell, ["t", *source.signals, *_TRAILING_COLUMNS]))

    def write(self, row: Row) -> None:
        if self._csv:
            about = [
                str(value).lower() if isinstance(value, bool) else str(value)
                for value in self._about.values()
            ]
            values = [row.values.get(name) for name in self._signals]
            self._csv.writerow([row.t, *values, *map(spreadsheet_cell, [row.event, *about])])
        else:
            event = {"event": row.event} if row.event else {}
            self._file.write(json.dumps({"t": row.t, "values": row.values, **event, **self._about}) + "\n")
        self._file.flush()


def create_file(path: Path) -> IO[str]:
    try:
        return path.open("w", encoding="utf-8", newline="")
    except OSError as error:
        raise _unwritable(path, error) from None


def check_writable(path: Path) -> None:
    """Fail as `create_file` would, and leave an earlier file as it is."""
    try:
        if not path.exists():
            path.touch()
            path.unlink()
        elif path.is_file() or path.is_dir():  # opening a pipe would end its reader
            path.open("a").close()
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write {path}: {error.strerror}. Choose another file.")


def is_csv(path: Path) -> bool:
    return path.suffix.lower() == ".csv"


def read_recording(path: Path) -> Recording:
    """Either form, also after a spreadsheet has saved it again."""
    lines = [line for line in read_text_file(path, MAX_FILE_BYTES).split("\n") if line.strip(" \t,;")]
    is_json = bool(lines) and lines[0].lstrip().startswith("{")
    records = [_json_record(line) for line in lines] if is_json else _csv_records(lines)
    usable = [(record, row) for record in records if (row := _row(record))]
    if not usable:
        raise InputError(f"{path} holds no live data. Make a recording with `tester data ECU --output FILE`.")
    about, first = usable[0]
    if str(about.get("schema", SCHEMA)) != str(SCHEMA):
        raise InputError(f"{path} is a recording of format {about['schema']}. Upgrade the tester to read it.")
    units = Units.US if str(about.get("units")).lower() == Units.US else Units.METRIC
    simulated = str(about.get("simulated")).lower() not in ("false", "none", "0", "")
    source = Source(str(about.get("ecu", "")).lower(), list(first.values), units, simulated)
    return Recording(source, [row for _, row in usable], len(records) - len(usable))


def _json_record(line: str) -> dict[str, Any]:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return record if isinstance(record, dict) else {}


def _csv_records(lines: list[str]) -> list[dict[str, Any]]:
    start = next(
        (n for n, line in enumerate(lines) if line.lstrip('" ')[:2].lower().strip('",;\t ') == "t"), None
    )
    if start is None:
        return []
    separator = max(",;\t", key=lines[start].count)
    try:
        header, *rows = csv.reader(lines[start:], delimiter=separator)
    except csv.Error:
        return []
    names = [name.strip().lower() for name in header]
    records: list[dict[str, Any]] = []
    for cells in rows:
        record: dict[str, Any] = dict(zip(names, map(str.strip, cells), strict=False))
        values = {name: record.get(name) for name in names[1:] if name and name not in _TRAILING_COLUMNS}
        records.append({**record, "values": values} if len(cells) >= len(names) else {})
    return records


def _row(record: dict[str, Any]) -> Row | None:
    try:
        values = {
            name: None if value in (None, "") else _number(value) for name, value in record["values"].items()
        }
        return Row(_number(record["t"]), values, str(record.get("event", "")))
    except (KeyError, AttributeError, ValueError):
        return None


def _number(value: object) -> float:
    number = float(str(value).replace(",", "."))
    if not math.isfinite(number):
        raise ValueError(value)
    return number
