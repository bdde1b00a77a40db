"""What the lines printed by an ELM327 mean. No I/O: the link and the transcript reader share it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from dtc_db.definitions.address import MAX_11_BIT_ID, MAX_29_BIT_ID

_FRAME_BYTES = 8
_DIAGNOSTIC_29_BIT_PREFIXES = ("18DA", "18DB")
# NULs turn up anywhere. Other junk is dropped only around a line: inside, it may stand for lost digits.
_NOISE = re.compile(r"\x00|\A[^!-~]+|(?<=[!-~])[^!-~]+\Z")
_PROGRESS = re.compile(r"(?:SEARCHING|BUS ?INIT:?[ .]*(?:OK)?|[ .>])*")
_DAMAGE_MARK = re.compile(r"<? ?(?:DATA|RX) ?ERROR$")
_HEX_DIGITS = re.compile(r"[0-9A-F]+")
_SEGMENT = re.compile(r"([0-9A-F]):((?:[0-9A-F]{2})+)")
_SHOWN_LENGTH = re.compile(r"^([0-9A-F]{3}|(?:[0-9A-F]{2} ?){4}) [0-8] ")  # after AT D1
_INTERNAL_ERROR = re.compile(r"ERR[0-9A-F]{2}")


class Status(Enum):
    """The adapter's own words."""

    OK = "OK"
    NOT_UNDERSTOOD = "?"
    NO_DATA = "NO DATA"
    STOPPED = "STOPPED"
    UNABLE_TO_CONNECT = "UNABLE TO CONNECT"
    CAN_ERROR = "CAN ERROR"
    BUS_ERROR = "BUS ERROR"
    BUS_BUSY = "BUS BUSY"
    FEEDBACK_ERROR = "FB ERROR"
    BUFFER_FULL = "BUFFER FULL"
    OUT_OF_MEMORY = "OUT OF MEMORY"
    DATA_ERROR = "DATA ERROR"
    RX_ERROR = "RX ERROR"
    FLOW_CONTROL_TIMEOUT = "FC RX TIMEOUT"
    LOW_VOLTAGE_RESET = "LV RESET"
    ACTIVITY_ALERT = "ACT ALERT"
    LOW_POWER_ALERT = "LP ALERT"
    ERROR = "ERROR"


_STATUS_BY_WORD = {status.value.replace(" ", ""): status for status in Status}


@dataclass(frozen=True, slots=True)
class FrameLine:
    """A CAN frame, printed with headers on: `7E8 03 41 0D 00`."""

    can_id: int
    data: bytes


@dataclass(frozen=True, slots=True)
class DataLine:
    """Bytes without a CAN id: a whole message with headers off (`41 0D 00`), or an echoed request."""

    data: bytes


@dataclass(frozen=True, slots=True)
class LengthLine:
    """Opens a multi-frame message with headers off: `00A`."""

    announced_bytes: int


@dataclass(frozen=True, slots=True)
class SegmentLine:
    """Part of a multi-frame message with headers off: `0: 47 04 01`. The index wraps after F."""

    index: int
    data: bytes


@dataclass(frozen=True, slots=True)
class TextLine:
    """Anything else: a banner, a voltage, an echoed command, or a damaged line."""

    text: str


Line = FrameLine | DataLine | LengthLine | SegmentLine | Status | TextLine


@dataclass(frozen=True, slots=True)
class HeaderlessMessage:
    """`payload` holds only bytes that arrived in order. `announced_bytes` is None if its line was lost."""

    payload: bytes
    announced_bytes: int | None

    @property
    def is_whole(self) -> bool:
        return len(self.payload) == self.announced_bytes


def without_noise(text: str) -> str:
    return _NOISE.sub("", text)


def parse_line(text: str, headers: bool | None = None) -> Line | None:
    """Read one line; None if it is empty or only shows progress.

    An even number of digits is either a 29-bit frame or bare data. `headers` says whether AT H1 is in
    force; when that is unknown, only the diagnostic ids 18DA.... and 18DB.... count as headers.
    """
    shown = without_noise(text)
    words = _PROGRESS.sub("", shown.upper(), count=1)
    if not words:
        return None
    packed = words.replace(" ", "")
    if status := _status(words, packed):
        return status
    if segment := _SEGMENT.fullmatch(packed):
        return SegmentLine(int(segment[1], 16), bytes.fromhex(segment[2]))
    if _HEX_DIGITS.fullmatch(packed) and (line := _hex_line(words, headers)):
        return line
    return TextLine(shown)


def headerless_messages(lines: Iterable[Line]) -> list[HeaderlessMessage]:
    """Join the lines of one answer printed with headers off. A gap leaves its message incomplete."""
    messages: list[HeaderlessMessage] = []
    position, next_index = None, None  # of the multi-frame message under way
    rival_index = None  # what an unfinished earlier message waits for: such a line may be either's
    for line in lines:
        if isinstance(line, DataLine):
            messages.append(HeaderlessMessage(line.data, len(line.data)))
        elif isinstance(line, LengthLine):
            position, next_index, rival_index = len(messages), 0, next_index
            messages.append(HeaderlessMessage(b"", line.announced_bytes))
        elif isinstance(line, SegmentLine):
            if position is None:
                position = len(messages)
                messages.append(HeaderlessMessage(line.data if line.index == 0 else b"", None))
            elif line.index == next_index != rival_index:
                begun = messages[position]
                payload = (begun.payload + line.data)[: begun.announced_bytes]
                messages[position] = HeaderlessMessage(payload, begun.announced_bytes)
                next_index = (line.index + 1) % 16
                if messages[position].is_whole:
                    position = next_index = None
            else:
                next_index = None
    return messages


def _status(words: str, packed: str) -> Status | None:
    if status := _STATUS_BY_WORD.get(packed.lstrip("!<")):
        return status
    if _DAMAGE_MARK.search(words):
        return Status.DATA_ERROR  # the bytes before the mark cannot be trusted
    if packed.endswith("BUFFERFULL"):
        return Status.BUFFER_FULL
    return Status.ERROR if _INTERNAL_ERROR.fullmatch(packed) else None


def _hex_line(words: str, headers: bool | None) -> Line | None:
    first, *rest = _SHOWN_LENGTH.sub(r"\1 ", words).split()
    if any(len(group) % 2 for group in rest):
        return None  # a digit was lost, so the bytes after it would pair up wrongly
    digits = first + "".join(rest)
    if len(digits) == 3 and not rest:
        return LengthLine(int(digits, 16))
    if len(digits) % 2:
        return _frame(digits, 3, MAX_11_BIT_ID) if len(first) >= 3 else None
    has_header = digits.startswith(_DIAGNOSTIC_29_BIT_PREFIXES) if headers is None else headers
    frame = _frame(digits, 8, MAX_29_BIT_ID) if has_header else None
    return frame or DataLine(bytes.fromhex(digits))


def _frame(digits: str, id_digits: int, highest_id: int) -> FrameLine | None:
    can_id, data = int(digits[:id_digits], 16), bytes.fromhex(digits[id_digits:])
    return FrameLine(can_id, data) if can_id <= highest_id and 0 < len(data) <= _FRAME_BYTES else None
