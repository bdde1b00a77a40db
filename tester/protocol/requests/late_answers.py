"""The answers that come after their request was given up, during one read of an ECU."""

from tester.protocol.codes.dtc_answers import implied_request
from tester.protocol.requests.channel import Channel
from tester.protocol.requests.exchange import reply_to
from tester.protocol.requests.steps import Operation, Reply, Sleep
from tester.protocol.services import NRCS_UNSUPPORTED

_LOOK_PERIOD_S = 0.05


class LateAnswers:
    """Those from its creation on."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._heard_before = channel.heard_count

    @property
    def has_heard(self) -> bool:
        """Whether the ECU has answered anything, late or in time."""
        return self._channel.heard_count > self._heard_before

    @property
    def replies(self) -> list[Reply]:
        strays = self._channel.strays_since(self._heard_before)
        return [reply_to(implied_request(each.payload), each) for each in strays if each.payload]

    def shows_backlog(self, *others: Reply) -> bool:
        """An ECU that is late in refusing one request will answer all the others too, and later still."""
        return any(reply.nrc in NRCS_UNSUPPORTED for reply in (*others, *self.replies))

    def listen(self, seconds: float) -> Operation[bool]:
        """Wait for the first answer. Returns whether it came."""
        clock = self._channel.clock
        until_s = clock.now() + seconds * self._channel.timing.hears_late_answers
        while not self.has_heard and (left_s := until_s - clock.now()) > 1e-6:
            yield Sleep(min(left_s, _LOOK_PERIOD_S))
        return self.has_heard


def hear_out(channel: Channel, *, has_backlog: bool) -> Operation[str]:
    """Wait while a backlog keeps coming, and for a promised answer. Returns what is still missing, if any."""
    pace, until_s = channel.pace, channel.clock.now() + channel.timing.pending_limit_s
    while has_backlog or channel.promised_services:
        if channel.clock.now() >= until_s:
            return "late answers were still coming at the overall limit; try a longer --timeout"
        wait_s = pace.pending_wait_s if channel.promised_services else pace.longest_wait_s
        if not (yield from LateAnswers(channel).listen(wait_s)):
            break
    if channel.promised_services:
        return f"the ECU said pending to service {min(channel.promised_services):02X}, then nothing"
    return ""
