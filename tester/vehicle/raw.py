"""A request of the user's own bytes. The safety rules hold for it too."""

import math

from msgspec.structs import replace

from dtc_db.definitions.model import ActiveTest, Evidence, Utility
from dtc_db.definitions.templates import fill, match
from dtc_db.results import HealthCheck
from tester.errors import InputError, SafetyError
from tester.links.base import MAX_MESSAGE_BYTES
from tester.protocol.matching import echo_of
from tester.protocol.peer import Peer
from tester.protocol.requests.steps import Reply, sleep
from tester.protocol.services import CLEAR_SERVICES, SERVICE_NAMES, is_read_only, spaced_hex
from tester.vehicle.actuation import Actuation
from tester.vehicle.clearing import RECHECK_AFTER_S, mark_cleared
from tester.vehicle.health import health_check, read_ecus
from tester.vehicle.interlocks import check_before, first_unmet
from tester.vehicle.session import Session

_OUTPUT_SERVICES = (0x2F, 0x30)
_CONTROL_SERVICES = (*_OUTPUT_SERVICES, 0x08, 0x11, 0x28, 0x31)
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
        return run(peer.channel.read(request, tries=1, wait_s=peer.channel.pace.longest_wait_s))
    if request[0] in _FLASHING_SERVICES or request.startswith(_PROGRAMMING_SESSIONS):
        raise SafetyError(
            f"{spaced_hex(request[:2])} is part of flashing an ECU, which this tester does not do."
        )
    entry = next(iter(_entries_that_send(peer, request)), None)
    if isinstance(entry, ActiveTest) and (started := match(entry, request)):
        if (started.seconds or 0) > math.ceil(entry.max_seconds):
            raise SafetyError(f"{entry.name} may run for {entry.max_seconds:g} s at most. Ask for less.")
        seconds = min(started.seconds or entry.seconds, entry.max_seconds)
        return _run_through(Actuation(session, peer, entry, request, seconds, confirmed=confirmed))
    if not entry and (kin := _tests_of_same_outputs(peer, request)):
        conditions = list(dict.fromkeys(condition for test in kin for condition in test.conditions))
        entry = replace(kin[0], name=spaced_hex(request), conditions=conditions)
        stops = list(dict.fromkeys(test.stop for test in kin))
        return _run_through(
            Actuation(session, peer, entry, request, entry.seconds, confirmed=confirmed, stops=stops)
        )
    run(peer.identify())
    if entry:
        peer.check_may_be_sent(entry)
    action = (
        f"send {spaced_hex(request[:8])} ({SERVICE_NAMES.get(request[0], 'unknown service')}) to {peer.name}"
    )
    session.require_confirmation([peer], action, confirmed)
    if not _is_a_stop(peer, request):
        _check_interlocks(session, peer, request, entry)
    if request[0] in CLEAR_SERVICES:
        return _clear(session, peer, request)
    return session.change(peer, "raw request", request, repeat_if_busy=False)


def _run_through(actuation: Actuation) -> Reply:
    with actuation:
        actuation.wait()
    assert actuation.reply  # a start without an answer raises
    return actuation.reply


def _check_interlocks(
    session: Session, peer: Peer, request: bytes, entry: ActiveTest | Utility | None
) -> None:
    """A known utility needs all its interlocks. Any other control is held back on a car seen to move."""
    if entry or (request[0] in _CONTROL_SERVICES and peer.name in session.vehicle.ecus):
        checks = session.scheduler.run(check_before(session, peer, entry.conditions if entry else ()))
        if unmet := first_unmet([check for check in checks if entry or check.is_met is not None]):
            raise SafetyError(f"{spaced_hex(request[:8])} was not sent: {unmet.describe()}.")


def _clear(session: Session, peer: Peer, request: bytes) -> Reply:
    def read() -> HealthCheck:
        reports = session.scheduler.run(read_ecus([peer], session.make_of))
        return health_check(session.vehicle, reports, session.is_simulated)

    before = read()
    session.journal.save_before_clear(before)
    reply = session.change(peer, "raw request", request)
    if reply.is_positive:
        session.scheduler.run(sleep(RECHECK_AFTER_S))
        after = read()
        mark_cleared(before, after, {peer.name: reply})
        session.journal.save_scan(after, "after-clear")
    return reply


def _is_a_stop(peer: Peer, request: bytes) -> bool:
    """Nothing may hold back a request that lets go: a definition's, or ISO's return of control to the ECU."""
    stops = [test.stop for test in peer.definition.tests.values()]
    stops += [utility.stop for utility in peer.definition.utilities.values() if utility.stop]
    returns_control = request[0] == 0x2F and request[3:4] == b"\x00"
    return returns_control or request in map(bytes.fromhex, stops)


def _tests_of_same_outputs(peer: Peer, request: bytes) -> list[ActiveTest]:
    """The real tests that control the same identifier, as when `request` asks for two valves at once."""
    if request[0] not in _OUTPUT_SERVICES or _is_a_stop(peer, request):
        return []
    return [
        test
        for test in peer.definition.tests.values()
        if test.evidence is not Evidence.SIMULATED and echo_of(fill(test, test.seconds)) == echo_of(request)
    ]


def _entries_that_send(peer: Peer, request: bytes) -> list[ActiveTest | Utility]:
    """Real entries first. A request that is some test's stop starts nothing, even where it fits a start."""
    tests, utilities = peer.definition.tests.values(), peer.definition.utilities.values()
    stopped = [test for test in tests if bytes.fromhex(test.stop) == request]
    entries: list[ActiveTest | Utility] = [] if stopped else [test for test in tests if match(test, request)]
    entries += [Utility(name=test.name, evidence=test.evidence, start=test.stop) for test in stopped]
    entries += [each for each in utilities if request in map(bytes.fromhex, (each.start, each.stop or ""))]
    return sorted(entries, key=lambda entry: entry.evidence is Evidence.SIMULATED)
