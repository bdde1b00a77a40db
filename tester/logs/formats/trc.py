"""The unrelated formats that share the extension .trc: PEAK's, CanHacker's and CarBus Analyzer's."""

import re

from tester.logs.formats.lines import FD_LENGTHS, LineFormat, Parsed, checked_frame, decimal, hex_pairs
from tester.logs.formats.summary import Other

# PEAK's letters: Number, Offset in ms, Type, Bus, Id, direction, Reserved, L code or length, Data.
_PEAK_COLUMNS = {
    "1.0": "NOILD",
    "1.1": "NOTILD",
    "1.2": "NOBTILD",
    "1.3": "NOBTIRLD",
    "2.0": "NOTIdlD",
    "2.1": "NOTBIdRLD",
}
_PEAK_CLASSIC_TYPES = {"RX", "TX", "DT"}
_PEAK_FD_TYPES = {"FD", "FB", "FE", "BI"}
_PEAK_OTHER_TYPES = {
    "RR": Other.REMOTE_FRAME,
    "ER": Other.ERROR_FRAME,
    "ERROR": Other.ERROR_FRAME,
    **dict.fromkeys(("WARNG", "ST", "EC", "EV"), Other.EVENT),
}
_PEAK_BUS_STATUS_ID = "FFFFFFFF"
_SECONDS = re.compile(r"(\d+)[.,](\d+)")
_TIMER_WRAP_S = 60


class PeakTrc(LineFormat):
    name = "PEAK TRC"
    _columns = ""

    def parse(self, line: str) -> Parsed:
        line = line.strip()
        if line.startswith(";"):
            self._read_header(line)
            return Other.HEADER
        fields = line.upper().split()
        columns = self._columns or _columns_by_shape(fields)
        row = dict(zip(columns, fields, strict=False))
        int(row.get("N", "0").removesuffix(")"))
        time_s, kind = decimal(row["O"]) / 1000, row.get("T", "RX")
        if kind in _PEAK_OTHER_TYPES:
            return _PEAK_OTHER_TYPES[kind]
        if row["I"] == _PEAK_BUS_STATUS_ID:
            return Other.EVENT
        if row.get("D") in ("RTR", "ERROR"):
            return Other.REMOTE_FRAME if row["D"] == "RTR" else Other.ERROR_FRAME
        data = hex_pairs(fields[len(columns) - 1 :], _peak_length(row, kind))
        return checked_frame(time_s, int(row["I"], 16), data, "TX" in (kind, row.get("d")))

    def _read_header(self, line: str) -> None:
        key, _, value = line.replace(" ", "").partition("=")
        if key.upper() == ";$FILEVERSION":
            self._columns = _PEAK_COLUMNS.get(value, "")
        elif key.upper() == ";$COLUMNS" and "O" in value and "d" in value:  # letter case matters here
            self._columns = value.replace(",", "")


def _columns_by_shape(fields: list[str]) -> str:
    """For version 1.0, which names no version, and for an excerpt without its header."""
    if not fields[0].endswith(")"):
        return _PEAK_COLUMNS["2.0" if fields[4] in ("RX", "TX") else "2.1"]
    if fields[2] in ("RX", "TX", "ERROR", "WARNG"):
        return _PEAK_COLUMNS["1.1"]
    if fields[3].isdigit():
        return _PEAK_COLUMNS["1.0"]
    return _PEAK_COLUMNS["1.3" if fields[5] == "-" else "1.2"]


def _peak_length(row: dict[str, str], kind: str) -> int:
    if kind not in _PEAK_CLASSIC_TYPES and kind not in _PEAK_FD_TYPES:
        raise ValueError("not a PEAK frame")
    if "l" in row:
        return int(row["l"])
    code = int(row["L"])
    return FD_LENGTHS[code] if kind in _PEAK_FD_TYPES and code < len(FD_LENGTHS) else min(code, 8)


class _MinuteTimer(LineFormat):
    """A format whose times come from an adapter timer that starts again every minute."""

    _last_s = 0.0
    _wrapped_s = 0

    def _seconds(self, text: str, fraction_digits: int = 0) -> float:
        match = _SECONDS.fullmatch(text)
        if not match:
            raise ValueError("not a time")
        time_s = float(f"{match[1]}.{match[2].zfill(fraction_digits)}")
        if time_s + _TIMER_WRAP_S / 2 < self._last_s <= _TIMER_WRAP_S:
            self._wrapped_s += _TIMER_WRAP_S
        self._last_s = time_s
        return time_s + self._wrapped_s


class CanHackerTrc(_MinuteTimer):
    """`11,201 0F1 4 34 01 00 40 comment`"""

    name = "CanHacker TRC"

    def parse(self, line: str) -> Parsed:
        time, can_id, length, *data = line.upper().split()
        if (time, can_id) == ("TIME", "ID"):
            return Other.HEADER
        if len(can_id) < 3 or len(length) > 1:
            raise ValueError("not a CanHacker frame")
        if data[:1] == ["RTR"]:
            return Other.REMOTE_FRAME
        return checked_frame(self._seconds(time), int(can_id, 16), hex_pairs(data, int(length)))


class CarBusTrc(_MinuteTimer):
    """`48,453 1 0004 7C8 8 01 7E 00 ...`: time, channel, flags, id, length, data, checksum and text."""

    name = "CarBus TRC"
    _fraction_digits = 0

    def parse(self, line: str) -> Parsed:
        fields = line.upper().split()
        if fields[:3] == ["@", "TEXT", "@"]:
            self._fraction_digits = 6 if fields[3] == "3" else 0  # SavvyCAN leaves out leading zeros
            return Other.HEADER
        time, channel, flags, can_id, length, *data = fields
        if not channel.isdigit() or len(flags) != 4:
            raise ValueError("not a CarBus frame")
        time_s = self._seconds(time, self._fraction_digits)
        return checked_frame(time_s, int(can_id, 16), hex_pairs(data, int(length)))
