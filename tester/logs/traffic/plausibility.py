"""Whether a message has the exact shape of diagnostics, which broadcast data rarely has."""

from tester.logs.traffic.addresses import is_standard
from tester.logs.traffic.isotp import Message
from tester.protocol.codes.dtc_answers import implied_request, read_protocol
from tester.protocol.services import NEGATIVE, NRC_NAMES, POSITIVE_OFFSET, SERVICE_NAMES

_LAST_OBD_SERVICE = 0x0A
_REQUEST_LENGTHS = {
    0x03: (1,), 0x04: (1,), 0x07: (1,), 0x0A: (1,), 0x10: (2,), 0x11: (2,), 0x13: (1, 2, 3),
    0x14: (1, 3, 4, 5), 0x18: (4,), 0x19: (2, 3, 4, 6), 0x1A: (2, 3), 0x20: (1,), 0x21: (2, 3, 4),
    0x22: (3, 5, 7), 0x3E: (1, 2),
}  # fmt: skip
# Of each answer that lists codes: the bytes before the list, and the bytes of a code.
_LIST_LAYOUTS = {0x43: (2, 2), 0x47: (2, 2), 0x4A: (2, 2), 0x53: (2, 2), 0x58: (2, 3), 0x59: (3, 4)}


def is_evenly_padded(message: Message) -> bool:
    return len(set(message.padding or b"")) <= 1


def service_of(payload: bytes) -> int:
    return payload[1] if payload[0] == NEGATIVE and len(payload) > 1 else payload[0] & ~POSITIVE_OFFSET


def is_exact_request(message: Message) -> bool:
    service = message.payload[0]
    if message.problem or not is_evenly_padded(message) or not _is_served_on(service, message):
        return False
    return service not in _REQUEST_LENGTHS or len(message.payload) in _REQUEST_LENGTHS[service]


def is_exact_answer(message: Message) -> bool:
    return is_evenly_padded(message) and is_well_formed_answer(message)


def is_well_formed_answer(message: Message) -> bool:
    payload = message.payload
    if not _is_served_on(service_of(payload), message):
        return False
    if payload[0] == NEGATIVE:
        return len(payload) == 3 and payload[2] in NRC_NAMES
    if payload[0] not in _LIST_LAYOUTS or not read_protocol(implied_request(payload)):
        return True
    start, code_bytes = _LIST_LAYOUTS[payload[0]]
    count, extra_bytes = divmod(message.announced_bytes - start, code_bytes)
    return count >= 0 and not extra_bytes and (payload[0] == 0x59 or payload[1:2] == bytes([count % 256]))


def _is_served_on(service: int, message: Message) -> bool:
    if service <= _LAST_OBD_SERVICE and not (message.sent or is_standard(message.channel[0])):
        return False
    return service in SERVICE_NAMES
