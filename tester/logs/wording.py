"""Requests and answers in words."""

from collections.abc import Iterable
from functools import cache
from typing import TypeVar

from dtc_db.definitions.loader import load_vehicle
from dtc_db.definitions.model import ActiveTest, EcuDefinition, Entry, Evidence, Utility
from dtc_db.definitions.signals import decode, reading, signals_of
from dtc_db.definitions.templates import match
from tester.logs.reads import dtc_request_of
from tester.logs.traffic.exchanges import Answer
from tester.logs.traffic.isotp import Message
from tester.logs.traffic.plausibility import service_of
from tester.protocol.codes.dtc_answers import parse_dtc_answer
from tester.protocol.identity import parse_identity
from tester.protocol.matching import echo_of
from tester.protocol.services import (
    CLEAR_SERVICES,
    NEGATIVE,
    NRC_BUSY,
    NRC_PENDING,
    READ_ONLY_SERVICES,
    SERVICE_NAMES,
    describe_nrc,
    nrc_of,
    spaced_hex,
)

_SESSIONS = {0x01: "default", 0x02: "programming", 0x03: "extended", 0x81: "default", 0x92: "extended"}
_UDS_REPORTS = {
    0x01: "count DTCs",
    0x02: "read DTCs",
    0x04: "read freeze frame",
    0x06: "read DTC extended data",
    0x0A: "read supported DTCs",
}
_ROUTINE_STEPS = {0x01: "start routine", 0x02: "stop routine", 0x03: "routine results"}
_MOST_PARAMETER_BYTES = 8
_OBD_LIVE_DATA = 0x01

_Entry = TypeVar("_Entry", bound=Entry)


def request_in_words(message: Message, ecu: EcuDefinition | None, is_simulated: bool) -> str:
    request = message.payload
    words = (_defined_request(request, ecu, is_simulated) if ecu else "") or _standard_request(request)
    return f"{words}; {_cut_off(message)}" if message.problem else words


def answer_in_words(answer: Answer, ecu: EcuDefinition | None, is_simulated: bool) -> str:
    message, payload = answer.message, answer.message.payload
    if not payload:
        return f"part of an answer: {message.problem}"
    name = _service_name(service_of(payload))
    if (nrc := nrc_of(payload)) is not None:
        return f"{name}: {'' if nrc in (NRC_PENDING, NRC_BUSY) else 'refused, '}{describe_nrc(nrc)}"
    if dtc_request_of(answer) and payload[0] != NEGATIVE:
        return _dtc_list(message)
    if message.problem:
        return f"{name}: {_cut_off(message)}"
    if identity := parse_identity(payload):
        return ", ".join(
            f"{key.replace('_', ' ').replace('vin', 'VIN')} {value}" for key, value in identity.items()
        )
    if service_of(payload) in CLEAR_SERVICES:
        return "DTCs cleared"
    ecu = _obd_ecu() if service_of(payload) == _OBD_LIVE_DATA else ecu
    request = answer.request.message.payload if answer.request else b""
    if ecu and request and (values := _values(request, payload, ecu, is_simulated)):
        return values
    return f"{name}: {'answered' if service_of(payload) in READ_ONLY_SERVICES else 'accepted'}"


@cache
def _obd_ecu() -> EcuDefinition:
    """Standard live data means the same on every ECU of every car."""
    return load_vehicle("generic").ecus["engine"]


def _service_name(service: int) -> str:
    return SERVICE_NAMES.get(service) or f"service {service:02X}"


def _standard_request(request: bytes) -> str:
    service, selector = request[0], request[1] if len(request) > 1 else -1
    name, parameters = _service_name(service), request[1:]
    if service == 0x10 and selector in _SESSIONS:
        return f"enter the {_SESSIONS[selector]} session"
    if service == 0x19 and selector in _UDS_REPORTS:
        name, parameters = _UDS_REPORTS[selector] + " with status" * (selector <= 2), request[2:]
    elif service == 0x31 and selector in _ROUTINE_STEPS and len(request) >= 4:
        name, parameters = _ROUTINE_STEPS[selector], request[2:]
    more = " ..." * (len(parameters) > _MOST_PARAMETER_BYTES)
    return f"{name} {spaced_hex(parameters[:_MOST_PARAMETER_BYTES])}{more}".rstrip()


def _defined_request(request: bytes, ecu: EcuDefinition, is_simulated: bool) -> str:
    if request[0] in READ_ONLY_SERVICES:
        return ""
    tests, utilities = _true(ecu.tests.values(), is_simulated), _true(ecu.utilities.values(), is_simulated)
    entries: list[ActiveTest | Utility] = [*tests, *utilities]
    stopped = [entry for entry in entries if entry.stop and bytes.fromhex(entry.stop) == request]
    if stopped:
        return f"stop {stopped[0].name}" if len(stopped) == 1 else "stop the active test"
    started = [test.name for test in tests if match(test, request) is not None]
    started += [utility.name for utility in utilities if bytes.fromhex(utility.start) == request]
    return f"start {started[0]}" if started else ""


def _dtc_list(message: Message) -> str:
    parsed = parse_dtc_answer(message.payload, message.announced_bytes if message.problem else None)
    codes = ", ".join(f"{dtc.full_code} ({', '.join(dtc.states)})" for dtc in parsed.dtcs)
    if parsed.problem:
        return "; ".join(filter(None, (f"incomplete: {parsed.problem}", message.problem, codes)))
    return "; ".join(filter(None, (codes or "no codes", parsed.warning)))


def _cut_off(message: Message) -> str:
    return f"incomplete, {len(message.payload)} of {message.announced_bytes} bytes: {message.problem}"


def _true(entries: Iterable[_Entry], is_simulated: bool) -> list[_Entry]:
    """What we invented says nothing about a real car's bytes."""
    return [entry for entry in entries if is_simulated or entry.evidence is not Evidence.SIMULATED]


def _values(request: bytes, answer: bytes, ecu: EcuDefinition, is_simulated: bool) -> str:
    data = answer[len(echo_of(request)) :]
    values = ((signal, decode(signal, data)) for signal in _true(signals_of(ecu, request), is_simulated))
    return ", ".join(
        f"{signal.name} {reading(signal, value).text}" for signal, value in values if value is not None
    )
