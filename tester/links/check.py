"""What an adapter can do with this car, found by read-only requests, and what that means for the user."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum

from dtc_db.definitions.address import Address
from dtc_db.definitions.model import EcuDefinition, Evidence, Protocol, VehicleDefinition
from tester.errors import SafetyError
from tester.links.base import FUNCTIONAL_11_BIT, FUNCTIONAL_29_BIT, Link
from tester.links.elm327.abilities import BusFault
from tester.links.elm327.link import Elm327Link, VehicleSilentError
from tester.links.elm327.settings import Refused
from tester.links.j2534.link import J2534Link
from tester.protocol.identity import SOFTWARE_REQUESTS, is_ours, parse_identity
from tester.protocol.requests.scheduler import Scheduler
from tester.protocol.requests.steps import Ask, AskAll, Operation, Reply, Status, together
from tester.protocol.services import is_read_only

_WAIT_S = 0.25
_SUPPORTED_PIDS = b"\x01\x00"
_SINGLE_FRAME_BYTES = 7
_TRIES_OF_A_CUT_ANSWER = 3
_RATE_REQUESTS = 20
_SLOW_REQUESTS_PER_S = 10
_LOW_BATTERY_V = 11.5
_LISTEN_S = 0.1
_OTHER_ADAPTER = "Use an STN (OBDLink), J2534 or native CAN adapter for that."


class Verdict(StrEnum):
    WORKS = "works"
    LIMITED = "limited"  # something is slower or out of reach, and results stay right
    FAILS = "fails"
    NOT_TESTED = "not tested"


@dataclass(frozen=True)
class Finding:
    check: str
    verdict: Verdict
    detail: str


@dataclass(frozen=True)
class AdapterReport:
    link: str
    simulated: bool
    vehicle_answered: bool
    findings: list[Finding]


def check_adapter(link: Link, vehicle: VehicleDefinition) -> AdapterReport:
    scheduler = Scheduler(link)
    findings = list(_describe_adapter(link))
    try:
        replies = scheduler.run(_call_roll(vehicle))
    except VehicleSilentError:
        replies = {}
    heard = {address: reply for address, reply in replies.items() if reply.status is not Status.SILENT}
    findings.append(_vehicle(vehicle, heard))
    if heard:
        findings += [_long_answers(link, heard), _sub_addresses(link, replies)]
        findings += [_long_requests(link, heard), _changes(link, heard), _search(link)]
    if heard and link.clock.is_real_time:
        findings.append(_rate(scheduler, vehicle, heard))
    simulated = link.is_simulated or any(is_ours(parse_identity(reply.payload)) for reply in heard.values())
    return AdapterReport(link.description, simulated, bool(heard), findings)


def _describe_adapter(link: Link) -> Iterator[Finding]:
    detail, battery_v = "Open; the tester frames every message itself.", None
    if isinstance(link, Elm327Link):
        detail, battery_v = link.greeting.describe(), link.battery_v()
    elif isinstance(link, J2534Link):
        ids = "" if link.cable.has_29_bit_ids else ", 11-bit ids only"
        detail, battery_v = f"J2534 {link.cable.versions() or 'cable'}{ids}.", link.cable.battery_v()
    yield Finding("adapter", Verdict.WORKS, detail)
    if battery_v is not None and battery_v < _LOW_BATTERY_V:
        yield Finding(
            "battery", Verdict.LIMITED, f"{battery_v:.1f} V. ECUs set false codes this low: charge it."
        )
    elif battery_v is not None:
        yield Finding("battery", Verdict.WORKS, f"{battery_v:.1f} V at the connector.")


def _call_roll(vehicle: VehicleDefinition) -> Operation[dict[Address, Reply]]:
    """Each ECU's most telling reply: its identification if it gives one, since that is a long answer."""
    requests = {ecu.can_address: _harmless_requests(ecu) for ecu in vehicle.ecus.values()}
    for can_id in (FUNCTIONAL_11_BIT, FUNCTIONAL_29_BIT):
        answering: dict[Address, Reply] = yield AskAll(can_id, _SUPPORTED_PIDS, _WAIT_S)
        for address in answering:
            requests.setdefault(address, [*SOFTWARE_REQUESTS[Protocol.OBD], _SUPPORTED_PIDS])
    replies = yield from together([_first_answer(address, asked) for address, asked in requests.items()])
    return dict(zip(requests, replies, strict=True))


def _harmless_requests(ecu: EcuDefinition) -> list[bytes]:
    known = [signal.request for signal in ecu.signals.values() if signal.evidence is not Evidence.SIMULATED]
    identification = SOFTWARE_REQUESTS[ecu.protocol or Protocol.UDS][0]
    return [identification, *filter(is_read_only, map(bytes.fromhex, known[:1]))]


def _first_answer(address: Address, requests: list[bytes]) -> Operation[Reply]:
    replies: list[Reply] = []
    for request in requests:
        for _ in range(_TRIES_OF_A_CUT_ANSWER):
            reply: Reply = yield Ask(address, request, _WAIT_S)
            if reply.status is not Status.CUT_OFF:
                break
        if reply.status in (Status.POSITIVE, Status.CUT_OFF):
            return reply
        replies.append(reply)
    return min(replies, key=lambda reply: reply.status is Status.SILENT)


def _vehicle(vehicle: VehicleDefinition, heard: dict[Address, Reply]) -> Finding:
    if not heard:
        return Finding(
            "vehicle", Verdict.FAILS, "No ECU answers. Switch the ignition on, and check the plug."
        )
    names = {ecu.can_address: name for name, ecu in vehicle.ecus.items()}
    detail = f"Answers from {', '.join(names.get(address, str(address)) for address in heard)}."
    if silent := [name for address, name in names.items() if address not in heard]:
        detail += f" None from {', '.join(silent)}, which this car may not have."
    return Finding("vehicle", Verdict.WORKS, detail)


def _long_answers(link: Link, heard: dict[Address, Reply]) -> Finding:
    if cut := [reply for reply in heard.values() if reply.status is Status.CUT_OFF]:
        verdict = Verdict.FAILS
        detail = f"Cut off: {cut[0].reason}. Longer code lists will show as incomplete. {_OTHER_ADAPTER}"
    elif not any(len(reply.payload) > _SINGLE_FRAME_BYTES for reply in heard.values()):
        verdict, detail = (
            Verdict.NOT_TESTED,
            "No ECU gave a long answer. One that is cut off shows as incomplete.",
        )
    elif isinstance(link, Elm327Link) and link.block_size:
        verdict, detail = Verdict.LIMITED, "They arrive whole only when fetched in pieces, which is slower."
    else:
        verdict, detail = (
            Verdict.WORKS,
            f"The longest had {max(len(reply.payload) for reply in heard.values())} bytes.",
        )
    return Finding("long answers", verdict, detail)


def _sub_addresses(link: Link, replies: dict[Address, Reply]) -> Finding:
    behind = [reply for address, reply in replies.items() if address.sub_address is not None]
    if any(reply.status is not Status.SILENT for reply in behind):
        verdict, detail = Verdict.WORKS, "ECUs that share an id, as on Toyota's 750, can be reached."
    elif behind and isinstance(link, Elm327Link) and link.abilities.raw_frames is False:
        verdict = Verdict.LIMITED
        detail = (
            f"None answered, and this adapter may be why: such ECUs show as not responding. {_OTHER_ADAPTER}"
        )
    else:
        verdict, detail = Verdict.NOT_TESTED, "No ECU behind a sub-address answered."
    return Finding("sub-addresses", verdict, detail)


def _long_requests(link: Link, heard: dict[Address, Reply]) -> Finding:
    is_able = not isinstance(link, Elm327Link)
    with suppress(BusFault):
        is_able = not isinstance(link, Elm327Link) or link.abilities.has_raw_frames(
            next(iter(heard)), _WAIT_S
        )
    if is_able:
        return Finding("long requests", Verdict.WORKS, "The adapter sends frames as the tester writes them.")
    detail = f"Requests of more than 7 bytes are not sent, which rules out some tests. {_OTHER_ADAPTER}"
    return Finding("long requests", Verdict.LIMITED, detail)


def _changes(link: Link, heard: dict[Address, Reply]) -> Finding:
    check = "clears and active tests"
    if not isinstance(link, Elm327Link):
        return Finding(check, Verdict.WORKS, "A request goes only to the id that it is sent on.")
    try:
        for route, _ in list(link.abilities.answered.values()):
            link.abilities.require_header(route, _WAIT_S)
    except (Refused, BusFault) as refusal:
        reach = " Only the OBD-II ECUs can be read." * (link.abilities.header is False)
        return Finding(check, Verdict.LIMITED, f"They are not sent: {refusal}.{reach} {_OTHER_ADAPTER}")
    return Finding(check, Verdict.WORKS, "A request reaches only the ECU that it is meant for.")


def _search(link: Link) -> Finding:
    try:
        link.listen(_LISTEN_S)
    except SafetyError:
        return Finding(
            "discovery", Verdict.LIMITED, f"It cannot listen to the bus, as --discover must. {_OTHER_ADAPTER}"
        )
    return Finding("discovery", Verdict.WORKS, "It can listen to the bus before it searches for ECUs.")


def _rate(scheduler: Scheduler, vehicle: VehicleDefinition, heard: dict[Address, Reply]) -> Finding:
    live = {ecu.can_address: _harmless_requests(ecu)[-1] for ecu in vehicle.ecus.values()}
    address = next(iter(heard))
    ask = Ask(address, live.get(address, _SUPPORTED_PIDS), _WAIT_S)
    scheduler.run(_count_answers(ask, 1))  # an ELM327 is set up by the first
    started_s = scheduler.clock.now()
    answered = scheduler.run(_count_answers(ask, _RATE_REQUESTS))
    if answered < _RATE_REQUESTS:
        verdict = Verdict.LIMITED if answered else Verdict.NOT_TESTED
        return Finding(
            "live data", verdict, f"Request {answered + 1} of {_RATE_REQUESTS} got no whole answer."
        )
    per_s = answered / (scheduler.clock.now() - started_s)
    verdict = Verdict.LIMITED if per_s < _SLOW_REQUESTS_PER_S else Verdict.WORKS
    return Finding(
        "live data", verdict, f"{per_s:.0f} requests a second, shared among the signals you watch."
    )


def _count_answers(ask: Ask, most: int) -> Operation[int]:
    for count in range(most):
        reply: Reply = yield ask
        if reply.status not in (Status.POSITIVE, Status.REFUSED):
            return count
    return most
