"""Joins the frames that the adapter printed for one ECU. Any of them may be missing or short."""

from dtc_db.definitions.address import Address
from tester.links.base import CutOff, Message
from tester.links.elm327.settings import FRAME_BYTES

SINGLE, FIRST, CONSECUTIVE, FLOW_CONTROL = range(4)

_SHORT_LINE = "the adapter cut a line short"


class Reassembler:
    def __init__(self, address: Address) -> None:
        self._address = address
        self._frame_bytes = FRAME_BYTES - (address.sub_address is not None)
        self._payload = b""
        self._announced_bytes = 0
        self._is_skipping = False  # the rest of a message that was already reported as cut off
        self.consecutive_frames = 0

    @property
    def is_open(self) -> bool:
        return self._announced_bytes > 0

    def take(self, frame: bytes) -> list[Message | CutOff]:
        """Take a frame, without its sub-address."""
        kind = frame[0] >> 4
        if kind == CONSECUTIVE:
            return self._continue(frame)
        if kind not in (SINGLE, FIRST):
            return []
        events = self.abandon("another message began")
        self._is_skipping, self.consecutive_frames = False, 0
        return events + (self._single(frame) if kind == SINGLE else self._begin(frame))

    def abandon(self, reason: str) -> list[Message | CutOff]:
        if not self.is_open:
            return []
        cut_off = CutOff(self._address, self._payload, self._announced_bytes, reason)
        self._announced_bytes, self._is_skipping = 0, True
        return [cut_off]

    def _single(self, frame: bytes) -> list[Message | CutOff]:
        length = frame[0]
        if not 0 < length < self._frame_bytes:
            return []
        if len(frame) <= length:  # nobody knows which bytes went missing, so keep only the service
            return [CutOff(self._address, frame[1:2], length, _SHORT_LINE)]
        return [Message(self._address, frame[1 : 1 + length])]

    def _begin(self, frame: bytes) -> list[Message | CutOff]:
        length = int.from_bytes(frame[:2]) & 0xFFF
        if len(frame) < self._frame_bytes or length < self._frame_bytes:
            self._is_skipping = True
            return [CutOff(self._address, frame[2:3], None, _SHORT_LINE)]
        self._payload, self._announced_bytes = frame[2:], length
        return []

    def _continue(self, frame: bytes) -> list[Message | CutOff]:
        if not self.is_open:
            was_skipping, self._is_skipping = self._is_skipping, True
            return [] if was_skipping else [CutOff(self._address, b"", None, "its first frame was lost")]
        if frame[0] & 0xF != (self.consecutive_frames + 1) & 0xF:
            return self.abandon("a frame was lost")
        missing_bytes = self._announced_bytes - len(self._payload)
        if len(frame) < min(self._frame_bytes, 1 + missing_bytes):
            return self.abandon(_SHORT_LINE)
        self._payload += frame[1 : 1 + missing_bytes]
        self.consecutive_frames += 1
        if len(self._payload) < self._announced_bytes:
            return []
        self._announced_bytes, self._is_skipping = 0, True
        return [Message(self._address, self._payload)]
