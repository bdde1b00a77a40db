"""CSV logs, as their tools write them and as a spreadsheet saves them again."""

import csv
import re
from abc import abstractmethod
from base64 import b64decode

from tester.logs.formats.lines import LineFormat, Parsed, checked_frame, data_bytes, decimal
from tester.logs.formats.summary import Other

_SEPARATORS = ",;\t|"
_NOT_IN_A_NAME = re.compile("[^a-z0-9]")
_TRUE = ("1", "true")
_SAVVYCAN_COLUMNS = ("timestamp", "id", "extended", "dir", "bus", "len", "d1")


class _Table(LineFormat):
    """Finds the separator and the columns from the header row."""

    required: frozenset[str]
    _separator = ""
    _columns: dict[str, int]

    def parse(self, line: str) -> Parsed:
        if not line.strip(_SEPARATORS + ' "') or line.lower().startswith("sep="):
            return Other.HEADER
        if not self._separator:
            return Other.HEADER if self._read_header(line) else self._row_without_header(line)
        try:
            return self._row(_split(line, self._separator))
        except (ValueError, LookupError):
            if self._read_header(line):  # files joined end to end
                return Other.HEADER
            raise

    def _read_header(self, line: str) -> bool:
        separator = max(_SEPARATORS, key=line.count)
        names = [_NOT_IN_A_NAME.sub("", cell.lower()) for cell in _split(line, separator)]
        if not self.required.issubset(names):
            return False
        self._separator, self._columns = separator, {name: names.index(name) for name in names}
        return True

    def _row_without_header(self, line: str) -> Parsed:
        raise ValueError("no header yet")

    @abstractmethod
    def _row(self, cells: list[str]) -> Parsed: ...


def _split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(error) from None


class SavvyCanCsv(_Table):
    name = "SavvyCAN CSV"
    required = frozenset({"timestamp", "id", "len", "d1"})

    def _row(self, cells: list[str]) -> Parsed:
        columns = self._columns
        time = cells[columns["timestamp"]].strip()
        time_s = decimal(time) if _is_seconds(time) else decimal(time) / 1e6
        data = data_bytes(cells[columns["d1"] :], int(cells[columns["len"]]))
        sent = "dir" in columns and cells[columns["dir"]].strip().lower() == "tx"
        return checked_frame(time_s, int(cells[columns["id"]], 16), data, sent)

    def _row_without_header(self, line: str) -> Parsed:
        cells = line.lower().split(",")
        if cells[2] not in ("true", "false"):
            raise ValueError("not a SavvyCAN row")
        names = [name for name in _SAVVYCAN_COLUMNS if name != "dir" or cells[3] in ("rx", "tx")]
        self._columns = {name: index for index, name in enumerate(names)}
        return self._row(cells)


def _is_seconds(time: str) -> bool:
    """Times are whole microseconds, unless they have a fraction. A spreadsheet's 7.25E+09 has none."""
    return ("." in time or "," in time) and "e" not in time.lower()


class PythonCanCsv(_Table):
    name = "python-can CSV"
    required = frozenset({"timestamp", "arbitrationid", "remote", "error", "dlc", "data"})

    def _row(self, cells: list[str]) -> Parsed:
        row = {name: cells[self._columns[name]].strip() for name in self.required}
        if row["error"].lower() in _TRUE:
            return Other.ERROR_FRAME
        if row["remote"].lower() in _TRUE:
            return Other.REMOTE_FRAME
        data = b64decode(row["data"], validate=True)
        if len(data) < min(int(row["dlc"]), 8):
            raise ValueError("fewer bytes than the length says")
        return checked_frame(decimal(row["timestamp"]), int(row["arbitrationid"], 16), data)
