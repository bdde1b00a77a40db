"""Lets an actuator go, and makes sure that the ECU says so."""

from collections.abc import Sequence

from tester.protocol.requests.channel import Channel
from tester.protocol.requests.steps import Operation, Reply, Sleep, Status
from tester.protocol.services import NRC_BUSY, NRCS_SESSION_LOST

_TRIES = 4
_PAUSE_S = 0.1
_LONGEST_BUSY_S = 5.0


def is_confirmation(reply: Reply) -> bool:
    """An ECU that has left the session has let go by itself."""
    return reply.is_positive or reply.nrc in NRCS_SESSION_LOST


def release(channel: Channel, stops: Sequence[bytes], start: Reply | None) -> Operation[list[Reply]]:
    """The last reply to each stop. `start` is the reply to the start, if it has come."""
    if start and start.status is Status.REFUSED:
        return []
    replies = []
    for stop in stops:
        reply = yield from _send(channel, stop)
        # While the start is unanswered, its answer can pass for the stop's, so the stop is sent once more.
        if is_confirmation(reply) and not (start and start.is_positive):
            reply = yield from _send(channel, stop)
        replies.append(reply)
    return replies


def _send(channel: Channel, stop: bytes) -> Operation[Reply]:
    busy_until_s = channel.clock.now() + _LONGEST_BUSY_S
    tries = 0
    while True:
        reply = yield from channel.release(stop)
        tries += reply.nrc != NRC_BUSY or channel.clock.now() > busy_until_s
        if is_confirmation(reply) or tries == _TRIES:
            return reply
        yield Sleep(_PAUSE_S)
