"""Where an ECU listens and answers."""

import re
from typing import NamedTuple

from dtc_db.errors import InputError

MAX_11_BIT_ID = 0x7FF
MAX_29_BIT_ID = 0x1FFF_FFFF
_HEX = "(?:0x)?([0-9a-f]{1,%d})"
_ADDRESS = re.compile(f"{_HEX % 8}:{_HEX % 8}(?::{_HEX % 2}(?::{_HEX % 2})?)?", re.IGNORECASE)


def format_id(can_id: int) -> str:
    return f"{can_id:03X}" if can_id <= MAX_11_BIT_ID else f"{can_id:08X}"


class Address(NamedTuple):
    """Ids above 7FF are 29-bit. With a sub-address, byte 0 of every frame names the ECU."""

    request_id: int
    response_id: int
    sub_address: int | None = None
    other_response_sub_address: int | None = None  # for ECUs that do not echo the sub-address

    @classmethod
    def parse(cls, text: str) -> "Address":
        match = _ADDRESS.fullmatch(text.strip())
        if not match:
            raise InputError(f"{text!r} is not an address. Write REQUEST:RESPONSE[:SUBADDRESS], as 7B0:7B8.")
        request_id, response_id = int(match[1], 16), int(match[2], 16)
        if max(request_id, response_id) > MAX_29_BIT_ID:
            raise InputError(f"{text!r} is not an address: CAN ids end at {MAX_29_BIT_ID:X}.")
        if request_id == response_id or (request_id > MAX_11_BIT_ID) != (response_id > MAX_11_BIT_ID):
            raise InputError(f"{text!r} is not an address: give two different ids, both 11-bit or 29-bit.")
        sub_address, other = (None if part is None else int(part, 16) for part in match.group(3, 4))
        return cls(request_id, response_id, sub_address, None if other == sub_address else other)

    @property
    def is_29_bit(self) -> bool:
        return self.request_id > MAX_11_BIT_ID

    @property
    def response_sub_address(self) -> int | None:
        other = self.other_response_sub_address
        return self.sub_address if other is None else other

    def __str__(self) -> str:
        subs = [f"{sub:02X}" for sub in self[2:] if sub is not None]
        return ":".join([format_id(self.request_id), format_id(self.response_id), *subs])
