"""Vector's ASC text format."""

from tester.logs.formats.lines import LineFormat, Parsed, checked_frame, data_bytes, decimal, hex_pairs
from tester.logs.formats.summary import Other

_HEADERS = ("date ", "//", "begin trigger", "end trigger", "internal events", "no internal events")
_DIRECTIONS = ("rx", "tx")
_FD_FLAG = 0x1000
_REMOTE_FLAG = 0x10


class Asc(LineFormat):
    name = "Vector ASC"
    _base = 16
    _is_relative = _has_fallen = False
    _time_s = _last_written_s = _sum_s = 0.0

    def parse(self, line: str) -> Parsed:
        line = line.strip().lower()
        if line.startswith(_HEADERS):
            return Other.HEADER
        time, *fields = line.split()
        if time == "base":
            self._base = 10 if fields[0] == "dec" else 16
            self._is_relative = "relative" in fields
            return Other.HEADER
        self._take_time(decimal(time))
        if "errorframe" in fields[:4]:
            return Other.ERROR_FRAME
        if "txrq" in fields[:4]:
            return Other.EVENT  # the frame follows once it was sent
        if fields[0] == "canfd":
            return self._fd_frame(fields)
        if fields[0].isdigit() and not fields[1].endswith(":"):
            return self._classic_frame(fields)
        if fields[0].isdigit() or fields[0][0].isalpha():
            return Other.EVENT
        raise ValueError("not an ASC line")

    def _take_time(self, written_s: float) -> None:
        """To Vector, "relative" times are gaps. Other tools mean "since the start", and theirs never fall."""
        self._has_fallen |= written_s < self._last_written_s
        self._last_written_s, self._sum_s = written_s, self._sum_s + written_s
        self._time_s = self._sum_s if self._is_relative and self._has_fallen else written_s

    def _classic_frame(self, fields: list[str]) -> Parsed:
        """`1 7e8 rx d 8 03 ...`; with a database loaded, a name stands for the id, which follows the data."""
        _, name, direction, kind, *rest = fields
        if direction in _DIRECTIONS and kind == "r":
            return Other.REMOTE_FRAME
        if kind != "d":
            raise ValueError("not an ASC frame")
        can_id = int(rest[rest.index("id") + 2].rstrip("x")) if "id" in rest else self._id(name)
        return self._frame(can_id, direction, rest[1:], min(int(rest[0], self._base), 8))

    def _fd_frame(self, fields: list[str]) -> Parsed:
        """`canfd 1 rx 7e8 [name] brs esi dlc length data... duration bits flags`"""
        _, _, direction, can_id, *rest = fields
        _, _, _, length, *data = rest if rest[0] in ("0", "1") else rest[1:]
        if length == "0" and len(data) > 2 and int(data[2], 16) & (_FD_FLAG | _REMOTE_FLAG) == _REMOTE_FLAG:
            return Other.REMOTE_FRAME
        return self._frame(self._id(can_id), direction, data, int(length))

    def _id(self, text: str) -> int:
        return int(text.removesuffix("x"), self._base)

    def _frame(self, can_id: int, direction: str, fields: list[str], length: int) -> Parsed:
        if direction not in _DIRECTIONS:
            raise ValueError("not an ASC frame")
        data = hex_pairs(fields, length) if self._base == 16 else data_bytes(fields, length, self._base)
        return checked_frame(self._time_s, can_id, data, direction == "tx")
