"""A request of the user's own bytes. The safety rules hold for it too."""

from dtc_db.definitions.model import ActiveTest, Evidence, Utility
from dtc_db.definitions.templates import match
from tester.errors import InputError, SafetyError
from tester.links.base import MAX_MESSAGE_BYTES
from tester.protocol.peer import Peer
from tester.protocol.services import CLEAR_SERVICES, SERVICE_NAMES, is_read_only, spaced_hex
from tester.protocol.steps import Reply
from tester.vehicle.actuation import Actuation
from tester.vehicle.health import health_check, read_ecu
from tester.vehicle.session import Session

_FLASHING_SERVICES = frozenset(bytes.fromhex("34 35 36 37 38 3D"))
_PROGRAMMING_SESSIONS = (b"\x10\x02", b"\x10\x82", b"\x10\x85")


def parse_request(text: str) -> bytes:
    digits = "".join(
        part.removeprefix("0x") for part in text.lower().replace(",", " ").replace(":", " ").split()
    )
    try:
        request = bytes.fromhex(digits)
    except ValueError:
        raise InputError(f'{text[:40]!r} is not hex. Write two digits per byte, as in "21 03".') from None
    if not 0 < len(request) <= MAX_MESSAGE_BYTES:
        raise InputError(f"A request has 1 to {MAX_MESSAGE_BYTES} bytes; this one has {len(request)}.")
    return request


def send_raw(session: Session, peer: Peer, request: bytes, confirmed: bool) -> Reply:
    run = session.scheduler.run
    if is_read_only(request):
        return run(peer.channel.read(request, tries=1))
    if request[0] in _FLASHING_SERVICES or request.startswith(_PROGRAMMING_SESSIONS):
        raise SafetyError(
            f"{spaced_hex(request[:2])} is part of flashing an ECU, which this tester does not do."
        )
    entries = _entries_that_send(peer, request)
    if isinstance(entry := next(iter(entries), None), ActiveTest) and (started := match(entry, request)):
        seconds = min(started.seconds or entry.seconds, entry.max_seconds)
        with Actuation(session, peer, entry, request, seconds, confirmed=confirmed) as actuation:
            actuation.wait()
        assert actuation.reply  # a start without an answer raises
        return actuation.reply
    run(peer.identify())
    if entry:
        peer.check_may_be_sent(entry)
    action = (
        f"send {spaced_hex(request[:8])} ({SERVICE_NAMES.get(request[0], 'unknown service')}) to {peer.name}"
    )
    session.require_confirmation([peer], action, confirmed)
    if request[0] in CLEAR_SERVICES:
        before = [run(read_ecu(peer, session.make_of(peer)))]
        session.journal.save_before_clear(health_check(session.vehicle, before, session.is_simulated))
    return session.change(peer, "raw request", request, repeat_if_busy=request[0] in CLEAR_SERVICES)


def _entries_that_send(peer: Peer, request: bytes) -> list[ActiveTest | Utility]:
    """Real entries first. A request that is some test's stop starts nothing, even where it fits a start."""
    tests, utilities = peer.definition.tests.values(), peer.definition.utilities.values()
    stopped = [test for test in tests if bytes.fromhex(test.stop) == request]
    entries: list[ActiveTest | Utility] = [] if stopped else [test for test in tests if match(test, request)]
    entries += [Utility(name=test.name, evidence=test.evidence, start=test.stop) for test in stopped]
    entries += [each for each in utilities if request in map(bytes.fromhex, (each.start, each.stop or ""))]
    return sorted(entries, key=lambda entry: entry.evidence is Evidence.SIMULATED)
