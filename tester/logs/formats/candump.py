"""candump from can-utils: its log format and what it prints to the screen."""

import re
from datetime import UTC, datetime
from functools import partial

from dtc_db.definitions.address import MAX_29_BIT_ID
from tester.links.base import Frame
from tester.logs.formats.lines import LineFormat, Parsed, checked_frame, decimal, hex_pairs
from tester.logs.formats.summary import Other

_ERROR_FLAG = 0x2000_0000
_match_plain_line = re.compile(
    r"\((\d{1,12}\.\d+)\) \S+ ([0-9A-F]{3}|[01][0-9A-F]{7})#([0-9A-F]{0,16})(?: R| (T))?"
).fullmatch
_new_frame = partial(tuple.__new__, Frame)  # a third of the cost of Frame(...)
_COLOUR = re.compile(r"\x1b\[[\d;]*m")  # from candump -c
_SCREEN_LINE = re.compile(
    r"(?:\((?P<time>[^)]+)\)\s*)?\S+\s+(?:(?P<direction>[RT]X)\s+\S\s+\S\s+)?"
    r"(?P<id>[0-9A-F]{3,8})\s+[\[{](?P<length>\d\d?|[A-F])[\]}](?P<rest>.*)",
    re.IGNORECASE,
)


class CandumpLog(LineFormat):
    """`(1.000000) can0 7E8#035902FF R`"""

    name = "candump log"

    def parse(self, line: str) -> Parsed:
        if plain := _match_plain_line(line):
            time, can_id, data, sent = plain.groups()
            return _new_frame((float(time), int(can_id, 16), bytes.fromhex(data), sent is not None))
        return self._parse_any(line)

    def _parse_any(self, line: str) -> Parsed:
        if line.lstrip().startswith("#"):
            return Other.HEADER
        fields = line.upper().split()
        time, _, body, *direction = ["(0)", "", *fields] if len(fields) == 1 else fields  # as for cansend
        id_text, data = body.split("#", 1)
        if len(id_text) < 3:
            raise ValueError("not a CAN id")
        if not (time.startswith("(") and time.endswith(")")) or direction not in ([], ["R"], ["T"]):
            raise ValueError("not a candump line")
        can_id = int(id_text, 16)
        if can_id & ~MAX_29_BIT_ID == _ERROR_FLAG:
            return Other.ERROR_FRAME
        if data.startswith("R"):
            return Other.REMOTE_FRAME
        if data.startswith("#"):
            data = data[2:]  # CAN FD, and its digit of flags
        data = data.partition("_")[0].replace(".", "")
        return checked_frame(decimal(time[1:-1]), can_id, bytes.fromhex(data), direction == ["T"])


class CandumpScreen(LineFormat):
    """`(1.000000)  can0  TX - -  7E8   [8]  03 59 02 FF 00 00 00 00`, with or without time and direction."""

    name = "candump screen"
    _follows_error_frame = False

    def parse(self, line: str) -> Parsed:
        match = _SCREEN_LINE.fullmatch(_COLOUR.sub("", line).strip())
        if not match:
            if self._follows_error_frame and line.startswith("\t"):
                return Other.HEADER  # candump -e explains the error
            raise ValueError("not a candump line")
        can_id, fields = int(match["id"], 16), match["rest"].lower().split()
        self._follows_error_frame = can_id & ~MAX_29_BIT_ID == _ERROR_FLAG
        if self._follows_error_frame:
            return Other.ERROR_FRAME
        if fields[:1] == ["remote"]:
            return Other.REMOTE_FRAME
        length = min(int(match["length"], 16), 8) if len(match["length"]) == 1 else int(match["length"])
        sent = (match["direction"] or "").upper() == "TX"
        return checked_frame(_seconds(match["time"] or "0"), can_id, hex_pairs(fields, length), sent)


def _seconds(text: str) -> float:
    if ":" in text:
        return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()
    return decimal(text)
