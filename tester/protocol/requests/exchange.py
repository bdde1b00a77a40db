"""A request in flight: which messages answer it, and how long to wait for them."""

from dtc_db.definitions.address import Address
from tester.links.base import CutOff, Event, Link, Message, SendFailed, Silence
from tester.protocol.matching import answers
from tester.protocol.requests.steps import Ask, AskAll, Reply, Status
from tester.protocol.services import NRC_PENDING, nrc_of

_GAP_BETWEEN_REPLIES_S = 0.3


class Exchange:
    """One request to one ECU. `result` is set when it is over."""

    def __init__(self, ask: Ask, link: Link) -> None:
        self.result: Reply | None = None
        self._ask = ask
        self._link = link
        link.send(ask.address, ask.request, ask.wait_s)
        self._sent_at_s = link.clock.now()
        self._limit_at_s = self._sent_at_s + max(ask.limit_s, ask.wait_s) + link.latency_s
        self._best = Reply(ask.request, Status.SILENT, reason=f"waited {ask.wait_s:g} s")
        self._delay_s: float | None = None
        self.deadline_s: float
        self._wait(ask.wait_s)

    def take(self, event: Event) -> bool:
        """Returns whether the event belonged to this request."""
        ask = self._ask
        if isinstance(event, Silence):
            self.result = self._best
        elif isinstance(event, SendFailed):
            self.result = Reply(ask.request, Status.SILENT, reason=event.reason, was_sent=False)
        elif isinstance(event, CutOff):
            if event.payload and not answers(ask.request, event.payload, echoes=ask.echoes, whole=False):
                return False
            self._best = reply_to(ask.request, event)
            if not self._link.is_busy(ask.address):  # else the ECU has begun its answer afresh
                self.result = self._best
        elif answers(ask.request, event.payload, echoes=ask.echoes):
            self._take_answer(event)
        else:
            return False
        return True

    def check_time(self, now_s: float) -> None:
        if now_s >= self._limit_at_s:
            if self._best.status is Status.STALLED:
                self._best.reason = f"still pending at the overall limit of {self._ask.limit_s:g} s"
            self.result = self._best
        elif self._link.is_busy(self._ask.address):
            self.deadline_s = min(max(self.deadline_s, now_s + self._ask.wait_s), self._limit_at_s)
        elif now_s >= self.deadline_s:
            self.result = self._best

    def _take_answer(self, message: Message) -> None:
        ask = self._ask
        elapsed_s = max(self._link.clock.now() - self._sent_at_s - self._link.latency_s, 0.0)
        if self._delay_s is None:
            self._delay_s = elapsed_s
        if self._best.is_positive:
            self._best.further.append(message.payload)
            self._wait(_GAP_BETWEEN_REPLIES_S)
        elif nrc_of(message.payload) == NRC_PENDING:
            reason = f"it said pending, then nothing for {ask.pending_wait_s:g} s"
            self._best = Reply(ask.request, Status.STALLED, reason=reason)
            self._wait(ask.pending_wait_s)
        else:
            self._best = reply_to(ask.request, message)
            self._best.delay_s, self._best.duration_s = self._delay_s, elapsed_s
            if ask.multi_reply and self._best.is_positive:
                self._wait(_GAP_BETWEEN_REPLIES_S)
            else:
                self.result = self._best

    def _wait(self, seconds: float) -> None:
        self.deadline_s = min(self._link.clock.now() + seconds + self._link.latency_s, self._limit_at_s)


class Broadcast:
    """One functional request, and the answer of each ECU to it."""

    _LIMIT_S = 6.0

    def __init__(self, ask: AskAll, link: Link) -> None:
        self.result: dict[Address, Reply] | None = None
        self._request = ask.request
        self._link = link
        self._replies: dict[Address, Reply] = {}
        link.send_functional(ask.can_id, ask.request, ask.wait_s)
        self.deadline_s = link.clock.now() + ask.wait_s + link.latency_s
        self._limit_at_s = self.deadline_s + self._LIMIT_S

    def take(self, event: Event) -> bool:
        if isinstance(event, Silence | SendFailed):
            self.result = self._replies
        elif not answers(self._request, event.payload, whole=isinstance(event, Message)):
            return False
        elif nrc_of(event.payload) == NRC_PENDING:
            self._replies[event.address] = Reply(self._request, Status.STALLED, reason="it said pending")
        else:
            self._replies[event.address] = reply_to(self._request, event)
        return True

    def check_time(self, now_s: float) -> None:
        if now_s < self.deadline_s:
            return
        is_promised = any(reply.status is Status.STALLED for reply in self._replies.values())
        if now_s < self._limit_at_s and (is_promised or self._link.has_transfers):
            self.deadline_s = now_s + 0.05
        else:
            self.result = self._replies


def reply_to(request: bytes, event: Message | CutOff) -> Reply:
    if isinstance(event, CutOff):
        announced = max(event.announced_bytes or 0, len(event.payload) + 1)
        return Reply(request, Status.CUT_OFF, event.payload, announced, event.reason)
    return Reply(request, Status.POSITIVE if nrc_of(event.payload) is None else Status.REFUSED, event.payload)
