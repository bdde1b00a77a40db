"""The health check: each ECU's codes, identity and freeze frames, all ECUs at once."""

from collections.abc import Callable, Iterable, Sequence

from dtc_db.catalogue import describe
from dtc_db.definitions.address import Address, format_id
from dtc_db.definitions.model import VehicleDefinition
from dtc_db.results import Dtc, EcuReport, HealthCheck, Outcome
from tester.links.base import FUNCTIONAL_11_BIT, FUNCTIONAL_29_BIT, physical_address
from tester.protocol.codes.dtc_answers import read_protocol
from tester.protocol.codes.dtc_read import DtcRead
from tester.protocol.codes.freeze_frames import add_details
from tester.protocol.identity import NOT_PROGRAMMED
from tester.protocol.peer import Peer
from tester.protocol.requests.pace import DEFAULT_WAIT_S
from tester.protocol.requests.steps import AskAll, Operation, Reply, together

OnReport = Callable[[EcuReport], None]
Heard = dict[Address, list[Reply]]

_FUNCTIONAL_WAIT_S = 0.3
_ROLL_CALL = (b"\x01\x00", b"\x03", b"\x19\x02\x08")
_FURTHER_LISTS = (b"\x07", b"\x0a", b"\x19\x02\xff")
_ABSENT = "not fitted, unpowered, off the bus, or deaf to every known DTC read"
_CHATTY = "it sends other messages, but answers no DTC read"


def is_obd_address(address: Address) -> bool:
    """Whether ISO 15765-4 sets the address aside for ECUs that answer functional requests."""
    response_id = address.response_id
    return address == physical_address(response_id) and (
        0x7E8 <= response_id <= 0x7EF or response_id >> 8 == 0x18DAF1
    )


def read_ecu(
    peer: Peer, make: str, *, details: bool = True, heard: Sequence[Reply] = (), patiently: bool = False
) -> Operation[EcuReport]:
    """`heard` holds what the ECU has already said to functional requests."""
    chatter_before = peer.channel.chatter_count
    read = DtcRead(peer.channel, peer.definition.protocol, only_expected=peer.protocol_is_fixed)
    yield from read.run(patiently=patiently and not heard)
    read_directly = read.tally.answered_protocols
    for reply in heard:
        # Many ECUs send only the start of a long answer to a functional request.
        if reply.is_positive or read_protocol(reply.request) not in read_directly:
            read.take(reply)
    tally = read.tally
    if not peer.protocol_is_fixed and peer.protocol not in tally.answered_protocols:
        peer.protocol = tally.protocol or peer.protocol
    can_be_asked = read.is_alive and not read.has_stalled
    if not can_be_asked:
        peer.forget_identity()
    elif details or not peer.is_identified:
        yield from peer.identify(with_vin=details, patiently=not read.ignores_requests)
    yield from read.finish(answers_everything=peer.is_ours)
    dtcs, notes = tally.dtcs(peer.is_ours), tally.notes
    family = peer.definition.family
    for dtc in dtcs:
        dtc.description = describe(
            dtc.code, dtc.failure_type, family=family, make=make, simulated=peer.is_ours
        )
    if details and dtcs and can_be_asked:
        notes += yield from add_details(peer, dtcs, tally.answered_protocols)
    if tally.outcome is Outcome.NO_RESPONSE:
        is_chatty = read.is_alive or peer.channel.chatter_count > chatter_before
        notes.append(read.send_failure or (_CHATTY if is_chatty else _ABSENT))
    return _report(peer, tally.outcome, dtcs, notes)


def _report(peer: Peer, outcome: Outcome, dtcs: list[Dtc], notes: list[str]) -> EcuReport:
    address = peer.channel.address
    return EcuReport(
        name=peer.name,
        request_id=format_id(address.request_id),
        response_id=format_id(address.response_id),
        sub_address=None if address.sub_address is None else f"{address.sub_address:02X}",
        protocol=peer.protocol and peer.protocol.value,
        outcome=outcome,
        dtcs=dtcs,
        label=peer.definition.label,
        family=peer.definition.family,
        notes=notes,
        identity=peer.identity,
        simulated=peer.is_ours,
        evidence=peer.definition.evidence.value,
    )


def read_ecus(
    peers: Sequence[Peer],
    make_of: Callable[[Peer], str],
    on_report: OnReport | None = None,
    *,
    heard: Heard | None = None,
    may_call_roll: Callable[[Address], bool] = is_obd_address,
    details: bool = True,
) -> Operation[list[EcuReport]]:
    """All at once. Those that are silent when asked directly are then asked by a functional request."""

    def read(peer: Peer, heard: Heard, *, is_final: bool) -> Operation[EcuReport]:
        address = peer.channel.address
        report = yield from read_ecu(
            peer, make_of(peer), details=details, heard=heard.get(address, ()), patiently=len(peers) == 1
        )
        if is_final or report.outcome is not Outcome.NO_RESPONSE or not may_call_roll(address):
            tell(report)
        else:
            silent.append(peer)
        return report

    tell = on_report or (lambda report: None)
    silent: list[Peer] = []
    first = yield from together([read(peer, heard or {}, is_final=heard is not None) for peer in peers])
    reports = dict(zip(peers, first, strict=True))
    heard = yield from call_obd_roll({peer.channel.address.is_29_bit for peer in silent})
    again = [peer for peer in silent if peer.channel.address in heard]
    for peer in silent:
        if peer not in again:
            tell(reports[peer])
    second = yield from together([read(peer, heard, is_final=True) for peer in again])
    return list((reports | dict(zip(again, second, strict=True))).values())


def call_obd_roll(on_29_bit_ids: Iterable[bool] = (False, True)) -> Operation[Heard]:
    """Who answers functional requests, and with what. Some ECUs answer nothing else."""
    heard: Heard = {}
    for is_29_bit in sorted(on_29_bit_ids):
        can_id, known_before = FUNCTIONAL_29_BIT if is_29_bit else FUNCTIONAL_11_BIT, len(heard)
        for request in (*_ROLL_CALL, *_FURTHER_LISTS):
            if request in _FURTHER_LISTS and len(heard) == known_before:
                break
            # The first wait is a full one, so that a slow ECU is not left out of the scan.
            wait_s = DEFAULT_WAIT_S if request == _ROLL_CALL[0] else _FUNCTIONAL_WAIT_S
            replies: dict[Address, Reply] = yield AskAll(can_id, request, wait_s)
            for address, reply in replies.items():
                heard.setdefault(address, []).append(reply)
    return heard


def interrupted_check(
    vehicle: VehicleDefinition, peers: Sequence[Peer], finished: Sequence[EcuReport], is_simulated: bool
) -> HealthCheck:
    """What is known when the link fails in the middle of a scan."""
    reports = {}
    for peer in peers:
        outcome = Outcome.INCOMPLETE if peer.channel.heard_count else Outcome.NO_RESPONSE
        reports[peer.name] = _report(peer, outcome, [], ["the link was lost"])
    reports |= {report.name: report for report in finished}
    return health_check(vehicle, list(reports.values()), is_simulated)


def health_check(
    vehicle: VehicleDefinition, reports: list[EcuReport], link_is_simulated: bool
) -> HealthCheck:
    vins = [report.identity.get("vin") for report in reports]
    return HealthCheck(
        simulated=link_is_simulated or any(report.simulated for report in reports),
        vehicle=vehicle.name,
        make=vehicle.make,
        vin=next((vin for vin in vins if vin and vin != NOT_PROGRAMMED), None),
        ecus=reports,
    )
