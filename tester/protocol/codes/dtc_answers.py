"""Decodes one answer to a DTC read, in any dialect, whole or cut off."""

from dataclasses import dataclass, field

from dtc_db.codes import code_from_number
from dtc_db.definitions.model import Protocol
from dtc_db.results import Dtc, State
from dtc_db.text import counted
from tester.protocol.services import POSITIVE_OFFSET, nrc_of, spaced_hex

_OBD_STATES = {0x03: State.STORED, 0x07: State.PENDING, 0x0A: State.PERMANENT}
_PROTOCOLS = dict.fromkeys(_OBD_STATES, Protocol.OBD) | {
    0x13: Protocol.KWP_TOYOTA,
    0x18: Protocol.KWP,
    0x19: Protocol.UDS,
}
DTC_SERVICES = frozenset(_PROTOCOLS)
_UDS_LISTS = (0x02, 0x0A, 0x0F, 0x13, 0x15)  # the reports of service 19 that list codes with their status
_KWP_SUPPORTED_LISTS = (b"\x18\x01", b"\x18\x03")  # every code that the ECU knows, not those it holds
_KWP_STATES = {0b01: State.HISTORY, 0b10: State.PENDING, 0b11: State.CURRENT}
_KWP_NOT_TESTED = 0x10
_PADDING_BYTES = b"\x00\xaa\x55\xcc\xff"
_MOST_RAW_BYTES_SHOWN = 24


@dataclass
class DtcAnswer:
    protocol: Protocol
    dtcs: list[Dtc] = field(default_factory=list)
    problem: str = ""  # why the list may not be whole
    is_cut_off: bool = False
    warning: str = ""  # something odd about a list that is whole
    length_bytes: int = 0  # as announced


def read_protocol(request: bytes) -> Protocol | None:
    """The dialect in which `request` asks for stored DTCs; None if it asks for something else."""
    if request[0] == 0x19 and (len(request) < 2 or request[1] not in _UDS_LISTS):
        return None
    return None if request[:2] in _KWP_SUPPORTED_LISTS else _PROTOCOLS.get(request[0])


def implied_request(answer: bytes) -> bytes:
    """As much of its request as an answer shows."""
    if nrc_of(answer) is not None:
        return answer[1:2]
    return bytes([(answer[0] - POSITIVE_OFFSET) & 0xFF]) + (answer[1:2] if answer[0] == 0x59 else b"")


def parse_dtc_answer(answer: bytes, announced_bytes: int | None = None) -> DtcAnswer:
    """Decode a positive answer to a request that `read_protocol` accepts.

    `announced_bytes` is the length that the ECU promised, when only the start of the answer arrived.
    """
    service = answer[0] - POSITIVE_OFFSET
    if service == 0x19:
        parsed, announced_count = _parse_uds(answer), ((announced_bytes or 0) - 3) // 4
    else:
        parsed, announced_count = _parse_counted(service, answer, announced_bytes), sum(answer[1:2])
    parsed.length_bytes = max(len(answer), announced_bytes or 0)
    if announced_bytes is not None and announced_bytes > len(answer):
        count = f", {counted(announced_count, 'DTC')} announced" if announced_count > 0 else ""
        parsed.problem, parsed.is_cut_off = f"{len(answer)} of {announced_bytes} bytes{count}", True
    return parsed


def _parse_uds(answer: bytes) -> DtcAnswer:
    parsed = DtcAnswer(Protocol.UDS)
    if len(answer) < 3:
        parsed.problem = f"the answer {spaced_hex(answer)} ends before its list"
        return parsed
    records = [answer[start : start + 4] for start in range(3, len(answer), 4)]
    # udsoncan would read padding as a code, and lose every code to one cut record.
    while records and _is_padding(records[-1]):
        records.pop()
    if records and len(records[-1]) < 4:
        parsed.problem = f"the list ends inside a code ({spaced_hex(records.pop())})"
    if not records:
        return parsed
    from udsoncan.Response import Response
    from udsoncan.services.ReadDTCInformation import ReadDTCInformation

    response = Response.from_payload(b"\x59\x02" + answer[2:3] + b"".join(records))
    available = answer[2] or 0xFF  # an ECU that claims no status bits must not hide its codes
    for found in ReadDTCInformation.interpret_response(response, 0x02).service_data.dtcs:
        status = found.status.get_byte_as_int()
        states = _uds_states(status & available)
        if states and found.id:
            code = code_from_number(found.id >> 8)
            parsed.dtcs.append(Dtc(code, f"{found.id & 0xFF:02X}", states, status=f"{status:02X}"))
    return parsed


def _uds_states(status: int) -> list[State]:
    """No state means no fault: bits 4 and 6 say only that the test has not run."""
    states = [State.CURRENT] if status & 0x01 else []
    if status & 0x04 and not status & 0x08:
        states.append(State.PENDING)
    if not status & 0x01 and (status & 0x08 or (status & 0xA2 and not states)):
        states.append(State.HISTORY)
    return states


def _parse_counted(service: int, answer: bytes, announced_bytes: int | None) -> DtcAnswer:
    """A count, then codes: with a status byte in KWP, without in OBD-II and on Toyotas."""
    parsed = DtcAnswer(_PROTOCOLS[service])
    raw = spaced_hex(answer[:_MOST_RAW_BYTES_SHOWN]) + " ..." * (len(answer) > _MOST_RAW_BYTES_SHOWN)
    if len(answer) < 2:
        parsed.problem = f"the answer {raw} has no count"
        return parsed
    size = 3 if service == 0x18 else 2
    count, body = answer[1], answer[2:]
    if service in _OBD_STATES and announced_bytes is None and _has_no_count(answer):
        count, body = len(answer) // 2, answer[1:]
        parsed.warning = f"the answer has no count byte, as on K-line: {raw}"
    records = [body[start : start + size] for start in range(0, len(body), size)]
    while len(records) > count and _is_padding(records[-1]):
        records.pop()
    whole = [record for record in records if len(record) == size]
    if len(whole) < count:
        parsed.problem = f"the ECU counts {count} DTCs and lists {len(whole)}: {raw}"
    elif len(records) > count:
        parsed.problem = f"the ECU counts {count} DTCs and sends more bytes: {raw}"
    elif count and not parsed.warning and not all(any(record[:2]) for record in whole):
        parsed.problem = f"the ECU counts {count} DTCs and leaves some blank: {raw}"
    for record in whole:
        number = int.from_bytes(record[:2])
        if not number or (service == 0x18 and record[2] == _KWP_NOT_TESTED):
            continue
        if service == 0x18:
            state, status = _KWP_STATES.get(record[2] >> 5 & 0b11, State.STORED), f"{record[2]:02X}"
        else:
            state, status = _OBD_STATES.get(service, State.STORED), None
        parsed.dtcs.append(Dtc(code_from_number(number), states=[state], status=status))
    return parsed


def _has_no_count(answer: bytes) -> bool:
    """K-line sends three code slots and no count, and some gateways pass that on."""
    if len(answer) % 2 == 0 or not any(answer[1:]):
        return False
    count, body = answer[1], answer[2:]
    codes = [body[start : start + 2] for start in range(0, count * 2, 2)]
    fits_its_count = all(len(code) == 2 and any(code) for code in codes) and _is_padding(body[count * 2 :])
    # 43 01 03 00 00 00 00 reads both ways, and is known from the field as one code and two empty slots.
    return len(answer) == 7 and not any(answer[3:]) if fits_its_count else len(answer) % 6 == 1


def _is_padding(data: bytes) -> bool:
    return len(set(data)) == 1 and data[0] in _PADDING_BYTES
