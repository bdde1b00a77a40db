"""What the text formats share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

from dtc_db.definitions.address import MAX_29_BIT_ID
from tester.links.base import Frame
from tester.logs.formats.summary import LogSummary, Other

MAX_FRAME_BYTES = 64
FD_LENGTHS = (*range(9), 12, 16, 20, 24, 32, 48, 64)  # by data length code

Parsed = Frame | list[Frame] | Other


class LineFormat(ABC):
    """Reads one file, a line at a time, and remembers what its header said."""

    name: str
    is_certain = True  # False while any list of numbers would have given the same frames

    has_header = False  # the file names itself as this format, even if no row can be read
    last_time_s = 0.0  # of the lines read so far

    def __init__(self, summary: LogSummary) -> None:
        self.summary = summary

    @abstractmethod
    def parse(self, line: str) -> Parsed:
        """Raises ValueError or LookupError for a line that it cannot read."""

    def finish(self) -> list[Frame]:
        """The frames that were held back for a line that never came."""
        return []


def decimal(text: str) -> float:
    return float(text.replace(",", "."))


def data_bytes(fields: Sequence[str], length: int, base: int = 16) -> bytes:
    """The first `length` fields, a byte each."""
    if not 0 <= length <= len(fields):
        raise ValueError("fewer bytes than the length says")
    return bytes([int(field, base) for field in fields[:length]])


def hex_pairs(fields: Sequence[str], length: int) -> bytes:
    """As `data_bytes`, where every byte has two digits: half of one shows that the line was cut."""
    data = bytes.fromhex(" ".join(fields[:length]))
    if len(data) != length:
        raise ValueError("fewer bytes than the length says")
    return data


def checked_frame(time_s: float, can_id: int, data: bytes, sent: bool = False) -> Frame:
    if not (math.isfinite(time_s) and 0 <= can_id <= MAX_29_BIT_ID and len(data) <= MAX_FRAME_BYTES):
        raise ValueError("not a CAN frame")
    return Frame(time_s, can_id, data, sent)
