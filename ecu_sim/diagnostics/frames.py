"""CAN frames, and the ISO 15765 constants that both ends of the wire share."""

from enum import IntEnum
from typing import NamedTuple

FRAME_BYTES = 8
FRAME_TIME_S = 0.00025  # eight data bytes at 500 kbit/s
FUNCTIONAL_11_BIT_ID = 0x7DF
FUNCTIONAL_29_BIT_ID = 0x18DB33F1


class Frame(NamedTuple):
    can_id: int
    data: bytes
    is_29_bit: bool = False


class FrameKind(IntEnum):
    """The top four bits of an ISO-TP frame."""

    SINGLE = 0
    FIRST = 1
    CONSECUTIVE = 2
    FLOW_CONTROL = 3


def padded(data: bytes) -> bytes:
    return data.ljust(FRAME_BYTES, b"\0")


def announced_length(first_frame: bytes) -> int:
    return int.from_bytes(first_frame[:2]) & 0xFFF
