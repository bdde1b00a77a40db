"""Freeze frames and INF codes: the live tester's reading of them, played against the answers in a log."""

from collections.abc import Mapping

from dtc_db.definitions.model import EcuDefinition, Protocol
from dtc_db.results import Dtc
from tester.clock import WallClock
from tester.protocol.codes.freeze_frames import add_details
from tester.protocol.peer import Peer
from tester.protocol.requests.channel import Channel, Timing
from tester.protocol.requests.steps import Ask, Reply, Status
from tester.protocol.services import NEGATIVE

_SNAPSHOT = b"\x19\x04"
_ALL_RECORDS = b"\xff"
_DETAIL_REQUESTS = (
    b"\x02",
    b"\x12",
    b"\x17",
    _SNAPSHOT,
    *(bytes([0x21, page]) for page in range(0xC2, 0xE0)),
)
_OUT_OF_RANGE = 0x31


def detail_key(request: bytes) -> bytes | None:
    """The request as the live tester would have put it; None if it asks for no detail of a code."""
    if request.startswith(_SNAPSHOT):
        return request[:5] + _ALL_RECORDS
    return request if request.startswith(_DETAIL_REQUESTS) else None


def add_logged_details(
    ecu: EcuDefinition,
    identity: dict[str, str],
    dtcs: list[Dtc],
    protocols: set[Protocol],
    answers: Mapping[bytes, bytes],
) -> list[str]:
    """Returns notes for the ECU's report."""
    peer = Peer(ecu, Channel(ecu, WallClock(), Timing()))
    peer.identity = identity
    operation, reply = add_details(peer, dtcs, protocols), None
    while True:
        try:
            step = operation.send(reply)
        except StopIteration as end:
            return list(end.value)
        reply = _logged_reply(step.request, answers) if isinstance(step, Ask) else None


def _logged_reply(request: bytes, answers: Mapping[bytes, bytes]) -> Reply:
    if request in answers:
        return Reply(request, Status.POSITIVE, answers[request])
    # This refusal makes the reader go on to the next code without a note.
    return Reply(request, Status.REFUSED, bytes([NEGATIVE, request[0], _OUT_OF_RANGE]))
