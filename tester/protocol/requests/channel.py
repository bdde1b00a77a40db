"""Talking to one ECU: its timing and habits, and which requests may be repeated."""

from collections import deque
from dataclasses import dataclass

from dtc_db.definitions.model import EcuDefinition
from tester.clock import Clock
from tester.errors import SafetyError
from tester.links.base import CutOff, Message
from tester.protocol.codes.dtc_answers import DTC_SERVICES, implied_request
from tester.protocol.requests.pace import DEFAULT_WAIT_S, Pace
from tester.protocol.requests.steps import Ask, Operation, Reply, Sleep, Status
from tester.protocol.services import NRC_BUSY, NRC_PENDING, NRCS_UNSUPPORTED, is_read_only, nrc_of, spaced_hex

DEFAULT_PENDING_LIMIT_S = 20.0
SETTLE_S = 0.2  # for the stragglers of a broken answer to pass

_BUSY_PAUSE_S = 0.15
_MOST_BUSY_REPEATS = 10
_EXTRA_TRIES_ON_LOSSY_BUS = 2
_MOST_STRAYS_KEPT = 256
_ALWAYS_MULTI_REPLY = (b"\xa8",)


@dataclass(frozen=True)
class Timing:
    timeout_s: float | None = None  # the user's: it replaces every other wait for an answer
    pending_limit_s: float = DEFAULT_PENDING_LIMIT_S
    hears_late_answers: bool = True  # a serial adapter stops listening when its wait is over


class Channel:
    def __init__(self, definition: EcuDefinition, clock: Clock, timing: Timing) -> None:
        self.address = definition.can_address
        self.clock = clock
        self.timing = timing
        self.pace = Pace(timing.timeout_s or definition.timeout_s)
        self.heard_count = 0  # of answers, in time or late
        self.chatter_count = 0  # of messages that answer nothing
        self.promised_services: set[int] = set()  # of DTC reads: a late "pending", and nothing since
        self._strays: deque[tuple[int, Message | CutOff]] = deque(maxlen=_MOST_STRAYS_KEPT)
        self._stays_busy = False
        self._is_lossy = False  # asking again has helped before
        self._no_echo = tuple(map(bytes.fromhex, definition.no_echo))
        self._multi_reply = (*_ALWAYS_MULTI_REPLY, *map(bytes.fromhex, definition.multi_reply))

    def take_stray(self, message: Message | CutOff) -> None:
        """Keep what answers no open request, if it is a late answer or any answer to a DTC read."""
        is_late = self.pace.suspect_lateness(message.payload, self.clock.now())
        service = implied_request(message.payload)[0] if message.payload else None
        if is_late and service in DTC_SERVICES and nrc_of(message.payload) == NRC_PENDING:
            self.promised_services.add(service)
        elif nrc_of(message.payload) in (None, *NRCS_UNSUPPORTED):
            self.promised_services.discard(service)
        if is_late or service in DTC_SERVICES:
            self.heard_count += 1
            self._strays.append((self.heard_count, message))
        else:
            self.chatter_count += 1

    def strays_since(self, heard_count: int) -> list[Message | CutOff]:
        return [message for number, message in self._strays if number > heard_count]

    def read(
        self, request: bytes, *, tries: int = 2, brief: bool = False, wait_s: float | None = None
    ) -> Operation[Reply]:
        """Send a read-only request, again if its answer is missing or broken."""
        if not is_read_only(request):
            raise SafetyError(f"{spaced_hex(request)} is not a read-only request, so it was not sent as one.")
        ask = self._ask(request, wait_s or (self.pace.brief_wait_s if brief else self.pace.wait_s))
        reply = yield from self._until_not_busy(ask)
        for _ in range(tries - 1 + _EXTRA_TRIES_ON_LOSSY_BUS * (self._is_lossy and tries > 1)):
            if reply.status is Status.CUT_OFF:
                yield Sleep(SETTLE_S)
            elif reply.status is not Status.SILENT:
                break
            again = yield from self._until_not_busy(ask)
            self._is_lossy |= again.is_positive
            # The start of an answer says more than a later silence, refusal or shorter start.
            if again.is_positive or reply.status is Status.SILENT or _is_longer_start(again, reply):
                reply = again
        return reply

    def change(self, request: bytes, *, repeat_if_busy: bool = False) -> Operation[Reply]:
        """Send a state-changing request once. NRC 21 alone says for sure that it was not carried out."""
        ask = self._ask(request, self.pace.longest_wait_s)
        return (yield from self._until_not_busy(ask) if repeat_if_busy else self._send(ask))

    def release(self, request: bytes) -> Operation[Reply]:
        """Send the request that lets an actuator go, ahead of everything else."""
        return (yield from self._send(self._ask(request, DEFAULT_WAIT_S, limit_s=3.0, urgent=True)))

    def _ask(self, request: bytes, wait_s: float, limit_s: float | None = None, urgent: bool = False) -> Ask:
        return Ask(
            self.address,
            request,
            wait_s,
            pending_wait_s=max(self.pace.pending_wait_s, wait_s),
            limit_s=limit_s or self.timing.pending_limit_s,
            echoes=not request.startswith(self._no_echo),
            multi_reply=request.startswith(self._multi_reply),
            urgent=urgent,
        )

    def _until_not_busy(self, ask: Ask) -> Operation[Reply]:
        reply = yield from self._send(ask)
        # An ECU that outlasted our patience once is not waited out again for every request.
        for _ in range(1 if self._stays_busy else _MOST_BUSY_REPEATS):
            if reply.nrc != NRC_BUSY:
                break
            yield Sleep(_BUSY_PAUSE_S)
            reply = yield from self._send(ask)
        self._stays_busy = reply.nrc == NRC_BUSY
        return reply

    def _send(self, ask: Ask) -> Operation[Reply]:
        reply: Reply = yield ask
        if reply.status is Status.SILENT:
            self.pace.note_silence(ask.request, self.clock.now() - ask.wait_s)
        else:
            self.heard_count += 1
        if reply.status in (Status.POSITIVE, Status.REFUSED):
            self.pace.note_answer(reply, self.clock.now())
        if reply.is_positive:
            self.promised_services.discard(ask.request[0])
        return reply


def _is_longer_start(reply: Reply, than: Reply) -> bool:
    return reply.status is Status.CUT_OFF and len(reply.payload) >= len(than.payload)
