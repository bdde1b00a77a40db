"""What custom says about diagnostic CAN ids."""

from dtc_db.definitions.address import MAX_11_BIT_ID, format_id
from tester.links.base import FUNCTIONAL_11_BIT, physical_address

Channel = tuple[int, int | None]  # a CAN id, and the sub-address that starts its frames

FIRST_OBD_RESPONSE = 0x7E8
SUB_ADDRESSED_IDS = (0x750, 0x758, 0x6F1)  # Toyota's gateway, and BMW's tester

_LAST_OBD_RESPONSE = 0x7EF
_TO_OBD_TESTER_29_BIT = 0x18DAF1
_FIRST_CUSTOMARY_ID = 0x700
_PHYSICAL_29_BIT, _FUNCTIONAL_29_BIT = 0xDA, 0xDB


def is_customary(can_id: int) -> bool:
    """Whether the id lies where cars keep diagnostics: 700 to 7FF, and 18DA.... and 18DB...."""
    if can_id <= MAX_11_BIT_ID:
        return can_id >= _FIRST_CUSTOMARY_ID
    return can_id >> 16 & 0x3FF in (_PHYSICAL_29_BIT, _FUNCTIONAL_29_BIT)


def is_functional(can_id: int) -> bool:
    return can_id == FUNCTIONAL_11_BIT or can_id >> 16 & 0x3FF == _FUNCTIONAL_29_BIT


def is_standard(can_id: int) -> bool:
    """Whether ISO 15765-4 fixes the id's partner, and lets it carry OBD-II."""
    return FUNCTIONAL_11_BIT <= can_id <= _LAST_OBD_RESPONSE or (
        can_id > MAX_11_BIT_ID and is_customary(can_id)
    )


def answers_obd_testers(can_id: int) -> bool:
    return FIRST_OBD_RESPONSE <= can_id <= _LAST_OBD_RESPONSE or can_id >> 8 == _TO_OBD_TESTER_29_BIT


def could_be_partners(one_id: int, other_id: int) -> bool:
    """Makers derive a 29-bit response id from the request id, changing two of its bytes at most."""
    if max(one_id, other_id) <= MAX_11_BIT_ID:
        return one_id != other_id
    return min(one_id, other_id) > MAX_11_BIT_ID and (one_id ^ other_id).to_bytes(4).count(0) in (2, 3)


def usual_request_id(response_id: int) -> int:
    return max(physical_address(response_id).request_id, 0)


def usual_response_id(request_id: int) -> int:
    return usual_request_id(request_id) if request_id > MAX_11_BIT_ID else request_id + 8


def format_channel(channel: Channel) -> str:
    can_id, sub_address = channel
    return format_id(can_id) if sub_address is None else f"{format_id(can_id)}:{sub_address:02X}"
