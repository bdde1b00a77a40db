"""The health check: each ECU's codes, identity and freeze frames, all ECUs at once."""

from collections.abc import Sequence

from dtc_db.catalogue import describe
from dtc_db.definitions.address import Address, format_id
from dtc_db.definitions.model import VehicleDefinition
from dtc_db.results import EcuReport, HealthCheck, Outcome
from tester.links.base import FUNCTIONAL_11_BIT, FUNCTIONAL_29_BIT
from tester.protocol.dtc_read import DtcRead
from tester.protocol.freeze_frames import add_details
from tester.protocol.identity import NOT_PROGRAMMED
from tester.protocol.peer import Peer
from tester.protocol.steps import AskAll, Operation, Reply

_FUNCTIONAL_WAIT_S = 0.3
_ROLL_CALL = (b"\x01\x00", b"\x03")
_FURTHER_LISTS = (b"\x07", b"\x0a", b"\x19\x02\xff")
_ABSENT = "not fitted, unpowered, off the bus, or deaf to every known DTC read"
_CHATTY = "it sends other messages, but answers no DTC read"


def read_ecu(
    peer: Peer, make: str, *, details: bool = True, heard: Sequence[Reply] = ()
) -> Operation[EcuReport]:
    """`heard` holds what the ECU has already said to functional requests."""
    read = DtcRead(peer.channel, peer.definition.protocol, only_expected=peer.protocol_is_fixed)
    for reply in heard:
        read.take(reply)
    yield from read.run()
    tally = read.tally
    if not peer.protocol_is_fixed and peer.protocol not in tally.answered_protocols:
        peer.protocol = tally.protocol or peer.protocol
    can_be_asked = read.is_alive and not read.has_stalled
    if not can_be_asked:
        peer.forget_identity()
    elif details or not peer.is_identified:
        yield from peer.identify(with_vin=details)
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
        notes.append(read.send_failure or (_CHATTY if read.is_alive else _ABSENT))
    address = peer.channel.address
    return EcuReport(
        name=peer.name,
        request_id=format_id(address.request_id),
        response_id=format_id(address.response_id),
        sub_address=None if address.sub_address is None else f"{address.sub_address:02X}",
        protocol=peer.protocol and peer.protocol.value,
        outcome=tally.outcome,
        dtcs=dtcs,
        label=peer.definition.label,
        family=family,
        notes=notes,
        identity=peer.identity,
        simulated=peer.is_ours,
        evidence=peer.definition.evidence.value,
    )


def call_obd_roll() -> Operation[dict[Address, list[Reply]]]:
    """Who answers functional requests, and with what. Some ECUs answer nothing else."""
    heard: dict[Address, list[Reply]] = {}
    for can_id in (FUNCTIONAL_11_BIT, FUNCTIONAL_29_BIT):
        known_before = len(heard)
        for request in (*_ROLL_CALL, *_FURTHER_LISTS):
            if request in _FURTHER_LISTS and len(heard) == known_before:
                break
            replies: dict[Address, Reply] = yield AskAll(can_id, request, _FUNCTIONAL_WAIT_S)
            for address, reply in replies.items():
                heard.setdefault(address, []).append(reply)
    return heard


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
