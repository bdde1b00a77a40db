"""CSV logs, as their tools write them and as a spreadsheet saves them again."""

import csv
import re
from abc import abstractmethod
from base64 import b64decode

from dtc_db.text import id_as_typed
from tester.logs.formats.lines import LineFormat, Parsed, checked_frame, data_bytes, decimal
from tester.logs.formats.summary import Other

_SEPARATORS = ",;\t|"
_NOT_IN_A_NAME = re.compile("[^a-z0-9]")
_TRUE = ("1", "true")
_DATA_COLUMNS = tuple(f"d{number}" for number in range(1, 9))  # a CAN FD row goes on past them
_SAVVYCAN_COLUMNS = ("timestamp", "id", "extended", "dir", "bus", "len", *_DATA_COLUMNS)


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
        self.has_header = True
        return True

    def _row_without_header(self, line: str) -> Parsed:
        raise ValueError("no header yet")

    @abstractmethod
    def _row(self, cells: list[str]) -> Parsed: ...


def _split(line: str, separator: str) -> list[str]:
    try:
        cells = (
            next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            if '"' in line
            else line.split(separator)
        )
    except csv.Error as error:
        raise ValueError(error) from None
    return [cell.removesuffix(".0") for cell in cells] if ".0" in line else cells  # as pandas writes 8


class SavvyCanCsv(_Table):
    name = "SavvyCAN CSV"
    required = frozenset({"timestamp", "id", "len", "d1"})

    def _row(self, cells: list[str]) -> Parsed:
        columns = self._columns
        time_s, length = decimal(cells[columns["timestamp"]]) / 1e6, int(cells[columns["len"]])
        named = [cells[columns[name]] for name in _DATA_COLUMNS[:length]]
        data = data_bytes(named + cells[columns["d8"] + 1 :] if length > len(named) else named, length)
        sent = "dir" in columns and cells[columns["dir"]].strip().lower() == "tx"
        can_id = cells[columns["id"]]
        # A spreadsheet drops every leading zero. Where they are kept, half a byte shows a cut line.
        if named and len(named[-1]) == len(cells[-1]) == 1 and can_id.startswith("00"):
            raise ValueError("the last byte is cut")
        return checked_frame(time_s, int(id_as_typed(can_id), 16), data, sent)

    def _row_without_header(self, line: str) -> Parsed:
        cells = line.lower().split(",")
        if cells[2] not in ("true", "false"):
            raise ValueError("not a SavvyCAN row")
        names = [name for name in _SAVVYCAN_COLUMNS if name != "dir" or cells[3] in ("rx", "tx")]
        self._columns = {name: index for index, name in enumerate(names)}
        return self._row(cells)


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
