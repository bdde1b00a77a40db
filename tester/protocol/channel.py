"""Talking to one ECU: its timing and habits, and which requests may be repeated."""

from collections import deque
from dataclasses import dataclass

from dtc_db.definitions.model import EcuDefinition
from tester.clock import Clock
from tester.errors import SafetyError
from tester.links.base import CutOff, Message
from tester.protocol.services import NRC_BUSY, is_read_only, spaced_hex
from tester.protocol.steps import Ask, Operation, Reply, Sleep, Status

DEFAULT_WAIT_S = 1.0  # ISO allows an ECU 50 ms; real ones, and gateways, take far longer
DEFAULT_PENDING_LIMIT_S = 20.0

_CHANGE_WAIT_S = 2.5  # body ECUs take up to 2 s over a clear
_DEFAULT_PENDING_WAIT_S = 5.0
_TRANSPORT_ALLOWANCE_S = 0.25
_BRIEF_WAIT_S = 0.25
_PROBE_WAIT_S = 0.1
_BUSY_PAUSE_S = 0.15
_MOST_BUSY_REPEATS = 10
_EXTRA_TRIES_ON_LOSSY_BUS = 2
_SETTLE_S = 0.2  # for the stragglers of a broken answer to pass
_MOST_STRAYS_KEPT = 256
_ALWAYS_MULTI_REPLY = (b"\xa8",)


@dataclass(frozen=True)
class Timing:
    timeout_s: float | None = None  # the user's: it replaces every other wait for an answer
    pending_limit_s: float = DEFAULT_PENDING_LIMIT_S


class Channel:
    def __init__(self, definition: EcuDefinition, clock: Clock, timing: Timing) -> None:
        self.address = definition.can_address
        self.clock = clock
        self.heard_count = 0  # of all messages, asked for or not
        self.strays: deque[Message | CutOff] = deque(maxlen=_MOST_STRAYS_KEPT)
        self._timing = timing
        self._fixed_wait_s = timing.timeout_s or definition.timeout_s
        self._wait_s = DEFAULT_WAIT_S
        self._pending_wait_s = _DEFAULT_PENDING_WAIT_S
        self._slowest_answer_s = 0.0
        self._stays_busy = False
        self._is_lossy = False  # asking again has helped before
        self._no_echo = tuple(map(bytes.fromhex, definition.no_echo))
        self._multi_reply = (*_ALWAYS_MULTI_REPLY, *map(bytes.fromhex, definition.multi_reply))

    @property
    def wait_s(self) -> float:
        return self._fixed_wait_s or self._wait_s

    @property
    def brief_wait_s(self) -> float:
        """For a request that many ECUs ignore: a few times what this one has needed so far."""
        return self._fixed_wait_s or min(max(_BRIEF_WAIT_S, 4 * self._slowest_answer_s), 2 * self._wait_s)

    @property
    def probe_wait_s(self) -> float:
        """Between the requests to an ECU that seems absent: twice what ISO allows it."""
        return min(_PROBE_WAIT_S, self.wait_s)

    def take_stray(self, message: Message | CutOff) -> None:
        self.heard_count += 1
        self.strays.append(message)

    def expect_slow_answers(self) -> None:
        self._slowest_answer_s = max(self._slowest_answer_s, self._wait_s)
        self._wait_s = 2 * DEFAULT_WAIT_S

    def read(
        self, request: bytes, *, tries: int = 2, brief: bool = False, wait_s: float | None = None
    ) -> Operation[Reply]:
        """Send a read-only request, again if its answer is missing or broken."""
        if not is_read_only(request):
            raise SafetyError(f"{spaced_hex(request)} is not a read-only request, so it was not sent as one.")
        ask = self._ask(request, wait_s or (self.brief_wait_s if brief else self.wait_s))
        reply = yield from self._until_not_busy(ask)
        for _ in range(tries - 1 + _EXTRA_TRIES_ON_LOSSY_BUS * (self._is_lossy and tries > 1)):
            if reply.status is Status.CUT_OFF:
                yield Sleep(_SETTLE_S)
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
        ask = self._ask(request, self._fixed_wait_s or max(self._wait_s, _CHANGE_WAIT_S))
        return (yield from self._until_not_busy(ask) if repeat_if_busy else self._send(ask))

    def release(self, request: bytes) -> Operation[Reply]:
        """Send the request that lets an actuator go, ahead of everything else."""
        return (yield from self._send(self._ask(request, DEFAULT_WAIT_S, limit_s=3.0, urgent=True)))

    def _ask(self, request: bytes, wait_s: float, limit_s: float | None = None, urgent: bool = False) -> Ask:
        return Ask(
            self.address,
            request,
            wait_s,
            pending_wait_s=max(self._pending_wait_s, wait_s),
            limit_s=limit_s or self._timing.pending_limit_s,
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
        if reply.status is not Status.SILENT:
            self.heard_count += 1
            self._slowest_answer_s = max(self._slowest_answer_s, reply.delay_s)
        if reply.is_positive and ask.request[0] == 0x10 and len(reply.payload) == 6:
            self._adopt_session_timing(reply.payload[2:])
        return reply

    def _adopt_session_timing(self, timing: bytes) -> None:
        """The ECU's P2 (ms) and P2* (10 ms) hold at its own pins, and only ever lengthen our waits."""
        self._wait_s = max(self._wait_s, int.from_bytes(timing[:2]) / 1000 + _TRANSPORT_ALLOWANCE_S)
        pending_s = int.from_bytes(timing[2:]) / 100 + _TRANSPORT_ALLOWANCE_S
        self._pending_wait_s = max(self._pending_wait_s, pending_s)


def _is_longer_start(reply: Reply, than: Reply) -> bool:
    return reply.status is Status.CUT_OFF and len(reply.payload) >= len(than.payload)
