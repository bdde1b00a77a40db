"""Lets live-data polling pass unread. It is most of a diagnostic log, and adds nothing to a health check."""

from tester.links.base import Frame
from tester.logs.traffic.exchanges import Event, Request
from tester.protocol.services import POSITIVE_OFFSET

# Left out: local ids from C0 and DIDs F1xx, which hold identities, DTC counts and INF pages.
_POLLED = {0x01: range(0x100), 0x3E: range(0x100), 0x21: range(0xC0), 0x22: {*range(0x100)} - {0xF1}}
_POLLING_STARTS = frozenset(
    bytes([service + offset, first])
    for service, firsts in _POLLED.items()
    for first in firsts
    for offset in (0, POSITIVE_OFFSET)
)


class PollingFilter:
    """An id is at rest from a whole polling message of a known ECU until its next message of another kind."""

    def __init__(self) -> None:
        self.resting_ids: set[int] = set()

    def is_polling(self, frame: Frame) -> bool:
        """For a frame on a resting id."""
        data = frame[2]
        if len(data) > 2:
            kind = data[0] >> 4
            if kind > 1 or data[1 + kind : 3 + kind] in _POLLING_STARTS:
                return True
        self.resting_ids.discard(frame[1])
        return False

    def see(self, event: Event, is_known_ecu: bool) -> None:
        message = event.message
        can_id, sub_address = message.channel
        if message.payload[:2] in _POLLING_STARTS:
            if is_known_ecu and sub_address is None and not message.problem:
                self.resting_ids.add(can_id)
        elif isinstance(event, Request):  # its answer must be noticed even if the first frame is lost
            if event.is_functional:
                self.resting_ids.clear()
            elif event.responder:
                self.resting_ids.discard(event.responder[0])
