"""How long one ECU's answers take, and so how long to wait for them."""

from collections import deque

from tester.protocol.matching import answers
from tester.protocol.requests.steps import Reply

DEFAULT_WAIT_S = 1.0  # ISO allows an ECU 50 ms; real ones, and gateways, take far longer

_BRIEF_WAIT_S = 0.25
_LONGEST_WAIT_S = 2.5  # for an answer to begin: body ECUs take up to 2 s over a clear
_DEFAULT_PENDING_WAIT_S = 5.0
_TRANSPORT_ALLOWANCE_S = 0.25
_MARGIN_S = 0.3
_SLOW_S = 0.4
_MOST_UNANSWERED_KEPT = 32


class Pace:
    def __init__(self, fixed_wait_s: float | None) -> None:
        """`fixed_wait_s` is the user's or the definition's: it replaces every wait that is learned."""
        self.pending_wait_s = _DEFAULT_PENDING_WAIT_S
        self._fixed_wait_s = fixed_wait_s
        self._advertised_wait_s = DEFAULT_WAIT_S
        self._measured_delay_s = 0.0
        self._suspected_delay_s = 0.0
        self._quickest_answer_s: float | None = None
        self._unanswered: deque[tuple[bytes, float]] = deque(maxlen=_MOST_UNANSWERED_KEPT)

    @property
    def wait_s(self) -> float:
        return self._fixed_wait_s or max(self._advertised_wait_s, self._delay_s + _MARGIN_S)

    @property
    def brief_wait_s(self) -> float:
        """For a request that many ECUs ignore: somewhat more than this one has needed so far."""
        return self._fixed_wait_s or max(_BRIEF_WAIT_S, min(4 * self._delay_s, self._delay_s + _MARGIN_S))

    @property
    def longest_wait_s(self) -> float:
        """For a request that is sent only once."""
        return self._fixed_wait_s or max(self.wait_s, _LONGEST_WAIT_S)

    @property
    def is_slow(self) -> bool:
        """Whether every answer takes so long that the user would feel each further request."""
        return (self._delay_s if self._quickest_answer_s is None else self._quickest_answer_s) > _SLOW_S

    @property
    def _delay_s(self) -> float:
        return max(self._measured_delay_s, self._suspected_delay_s)

    def note_answer(self, reply: Reply, now_s: float) -> None:
        self._measured_delay_s = max(self._measured_delay_s, reply.delay_s)
        # An answer that may be an earlier request's says nothing of how quick the ECU is.
        if not self._lateness_s(reply.payload, now_s, self._suspected_delay_s or _LONGEST_WAIT_S):
            self._suspected_delay_s = 0.0
            if self._quickest_answer_s is None or reply.duration_s < self._quickest_answer_s:
                self._quickest_answer_s = reply.duration_s
        for entry in [entry for entry in self._unanswered if entry[0] == reply.request]:
            self._unanswered.remove(entry)
        if reply.is_positive and reply.request[0] == 0x10 and len(reply.payload) == 6:
            self._adopt_session_timing(reply.payload[2:])

    def note_silence(self, request: bytes, sent_at_s: float) -> None:
        self._unanswered.append((request, sent_at_s))

    def suspect_lateness(self, message: bytes, now_s: float) -> bool:
        """Whether `message` may answer a request that was given up. If so, the waits allow for that delay."""
        lateness_s = self._lateness_s(message, now_s, _LONGEST_WAIT_S)
        self._suspected_delay_s = max(self._suspected_delay_s, lateness_s)
        return lateness_s > 0

    def _lateness_s(self, message: bytes, now_s: float, most_s: float) -> float:
        ages_s = (
            now_s - at_s for request, at_s in self._unanswered if answers(request, message, whole=False)
        )
        return max((age_s for age_s in ages_s if 0 < age_s <= most_s), default=0.0)

    def _adopt_session_timing(self, timing: bytes) -> None:
        """The ECU's P2 (ms) and P2* (10 ms) hold at its own pins, and only ever lengthen our waits."""
        answer_s, pending_s = int.from_bytes(timing[:2]) / 1000, int.from_bytes(timing[2:]) / 100
        self._advertised_wait_s = max(self._advertised_wait_s, answer_s + _TRANSPORT_ALLOWANCE_S)
        self.pending_wait_s = max(self.pending_wait_s, pending_s + _TRANSPORT_ALLOWANCE_S)
