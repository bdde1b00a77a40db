"""Building blocks of answers that the dialects share."""

from collections.abc import Collection
from enum import IntEnum

from dtc_db.codes import number_from_code
from ecu_sim.ecus.base.dtcs import StoredDtc

BITMAP_SPAN = 0x20  # identifiers 00, 20, 40... each list the next 32

_SOFTWARE_BLOCK_BYTES = 16


class Nrc(IntEnum):
    SERVICE_NOT_SUPPORTED = 0x11
    SUB_FUNCTION_NOT_SUPPORTED = 0x12  # in KWP also a wrong length or identifier
    WRONG_LENGTH = 0x13
    BUSY = 0x21
    CONDITIONS_NOT_CORRECT = 0x22
    OUT_OF_RANGE = 0x31
    PENDING = 0x78
    NOT_IN_THIS_SESSION = 0x7F
    NOT_IN_THIS_MODE = 0x80


class Refusal(Exception):
    def __init__(self, nrc: Nrc = Nrc.SUB_FUNCTION_NOT_SUPPORTED) -> None:
        self.nrc = nrc


def expect(given: bytes, *forms: bytes | None) -> None:
    """Refuse a request, or a part of one, that has none of the known forms."""
    if given not in forms:
        raise Refusal


def positive(request: bytes, echoed: int, data: bytes = b"") -> bytes:
    """The answer that repeats `echoed` bytes after the service id."""
    return bytes([request[0] + 0x40]) + request[1 : 1 + echoed] + data


def negative(request: bytes, nrc: Nrc) -> bytes:
    return bytes([0x7F, request[0], nrc])


def code_bytes(code: str) -> bytes:
    return number_from_code(code).to_bytes(2)


def counted(records: Collection[bytes]) -> bytes:
    return bytes([len(records)]) + b"".join(records)


def counted_codes(dtcs: Collection[StoredDtc]) -> bytes:
    return counted([code_bytes(dtc.code) for dtc in dtcs])


def software_block(software_number: str) -> bytes:
    return software_number.encode()[:_SOFTWARE_BLOCK_BYTES].ljust(_SOFTWARE_BLOCK_BYTES, b"\0")


def support_bitmap(identifiers: Collection[int], base: int) -> bytes:
    """Which of the 32 identifiers after `base` exist. The last bit says that a later bitmap has more."""
    bits = sum(
        1 << base + BITMAP_SPAN - each for each in set(identifiers) if base < each <= base + BITMAP_SPAN
    )
    return (bits | any(each > base + BITMAP_SPAN for each in identifiers)).to_bytes(4)
