"""Passive ISO-TP: joins frames into messages, and accounts for every transfer that does not finish."""

from collections.abc import Iterable
from dataclasses import dataclass

from tester.links.base import Frame
from tester.logs.traffic.addresses import SUB_ADDRESSED_IDS, Channel, usual_response_id
from tester.protocol.services import POSITIVE_OFFSET

MAX_TRANSFER_BYTES = 65_535
MAX_OPEN_TRANSFERS = 512

_STALE_AFTER_S = 5.0  # ISO 15765-2 allows 1 s; logs through slow adapters show more
_REPEATED_WITHIN_S = 0.1
_CLASSIC_FRAME_BYTES = 8
_SINGLE, _FIRST, _CONSECUTIVE = 0, 1, 2
_FLOW_CONTROLS = (0x30, 0x31, 0x32)


class UnreadableFrame(Frame):
    """Stands for a damaged line of which only the id can be read. It has no data."""


@dataclass(slots=True)
class Message:
    """A request or an answer. If it has a `problem`, `payload` holds only what arrived in order."""

    time_s: float
    channel: Channel
    payload: bytes
    announced_bytes: int
    sent: bool
    padding: bytes | None = None  # what followed it in a single frame; None for a longer message
    problem: str = ""

    @property
    def is_under_way(self) -> bool:
        return len(self.payload) < self.announced_bytes and not self.problem


@dataclass(slots=True)
class _Transfer:
    message: Message
    frame_bytes: int
    last_data: bytes
    last_time_s: float
    next_index: int = 1
    is_over: bool = False  # it is kept, so that its repeated and remaining frames are known


class Reassembler:
    def __init__(self, sub_addressed_ids: Iterable[int] = ()) -> None:
        self._sub_addressed = {*SUB_ADDRESSED_IDS, *sub_addressed_ids}
        self._offsets: dict[int, tuple[int, int]] = dict.fromkeys(self._sub_addressed, (1, 0))
        self._transfers: dict[Channel, _Transfer] = {}
        self._swept_s = 0.0

    def expects_sub_address(self, can_id: int) -> bool:
        return can_id in self._sub_addressed

    def feed(self, frame: Frame) -> list[Message] | None:
        """The messages that this frame begins or ends, whole or not. None if it is no ISO-TP frame."""
        time_s, can_id, data, sent = frame
        if len(data) < 2:
            return self._lose(frame) if isinstance(frame, UnreadableFrame) else None
        transfers = self._transfers
        if transfers:
            if data[1] >> 4 == _CONSECUTIVE and (transfer := transfers.get((can_id, data[0]))):
                return self._continue(transfer, frame, 1)
            if data[0] >> 4 == _CONSECUTIVE and (transfer := transfers.get((can_id, None))):
                return self._continue(transfer, frame, 0)
        offsets = self._offsets.get(can_id, (0, 1))
        for offset in offsets:
            channel = (can_id, data[0] if offset else None)
            if message := _start(frame, channel, offset):
                if can_id in self._sub_addressed and offset != offsets[0]:
                    self._switch_addressing(message, offset)
                return self._begin(message, data)
            if len(data) > offset + 2 and data[offset] in _FLOW_CONTROLS:
                return []
            if (
                data[offset] >> 4 == _CONSECUTIVE
                and offset == offsets[0]
                and not _is_hidden_start(frame, offset)
            ):
                message = Message(time_s, channel, b"", 0, sent, problem="its first frame is not in the log")
                return self._keep(_Transfer(message, len(data), data, time_s, is_over=True), [message])
        return None

    def expire(self, now_s: float) -> list[Message]:
        """The transfers that have waited too long for their next frame."""
        if abs(now_s - self._swept_s) < 1:
            return []
        self._swept_s = now_s
        stale = [
            key for key, kept in self._transfers.items() if abs(now_s - kept.last_time_s) > _STALE_AFTER_S
        ]
        return [message for key in stale for message in _cut(self._transfers.pop(key), "the rest never came")]

    def finish(self) -> list[Message]:
        transfers, self._transfers = self._transfers, {}
        return [message for kept in transfers.values() for message in _cut(kept, "the log ends first")]

    def abandon(self, channel: Channel, problem: str) -> list[Message]:
        return _cut(self._transfers[channel], problem) if channel in self._transfers else []

    def _lose(self, frame: Frame) -> list[Message]:
        channel, problem = (frame.can_id, None), "its line is damaged"
        lost = Message(frame.time_s, channel, b"", 0, sent=False, problem=problem)
        return self.abandon(channel, problem) or [lost]

    def _switch_addressing(self, message: Message, offset: int) -> None:
        """Other makes use 750 as an ordinary id. The request shows how its answer is to be read."""
        if message.payload and not message.payload[0] & POSITIVE_OFFSET:
            can_id = message.channel[0]
            self._offsets[can_id] = self._offsets[usual_response_id(can_id)] = (offset, 1 - offset)

    def _begin(self, message: Message, data: bytes) -> list[Message]:
        ended: list[Message] = []
        if earlier := self._transfers.get(message.channel):
            is_repeat = data == earlier.last_data and not earlier.is_over
            if is_repeat and abs(message.time_s - earlier.last_time_s) < _REPEATED_WITHIN_S:
                return ended
            ended = _cut(self._transfers.pop(message.channel), "it was abandoned")
        if message.padding is not None:
            ended.append(message)
            return ended
        transfer = _Transfer(message, len(data), data, message.time_s)
        ended += _cut(transfer, "a frame is cut short") if len(data) < _CLASSIC_FRAME_BYTES else [message]
        return self._keep(transfer, ended)

    def _keep(self, transfer: _Transfer, ended: list[Message]) -> list[Message]:
        self._transfers[transfer.message.channel] = transfer
        if len(self._transfers) > MAX_OPEN_TRANSFERS:
            ended += _cut(self._transfers.pop(next(iter(self._transfers))), "the rest never came")
        return ended

    def _continue(self, transfer: _Transfer, frame: Frame, offset: int) -> list[Message]:
        time_s, _, data, sent = frame
        message = transfer.message
        if data == transfer.last_data:
            return []
        transfer.last_data, transfer.last_time_s = data, time_s
        if transfer.is_over:
            if message.problem:
                return []
            problem = "its first frame is not in the log"
            transfer.message = Message(time_s, message.channel, b"", 0, sent, problem=problem)
            return [transfer.message]
        if data[offset] & 0x0F != transfer.next_index:
            return _cut(transfer, "a frame was lost")
        transfer.next_index = (transfer.next_index + 1) % 16
        message.payload += data[offset + 1 : offset + 1 + message.announced_bytes - len(message.payload)]
        message.time_s = time_s
        if len(message.payload) == message.announced_bytes:
            transfer.is_over = True
            return [message]
        return _cut(transfer, "a frame is cut short") if len(data) < transfer.frame_bytes else []


def _cut(transfer: _Transfer, problem: str) -> list[Message]:
    if transfer.is_over:
        return []
    transfer.is_over, transfer.message.problem = True, problem
    return [transfer.message]


def _is_hidden_start(frame: Frame, offset: int) -> bool:
    """Whether what looks like a stray consecutive frame starts a message in the other way of addressing."""
    return offset == 1 and _start(frame, (frame.can_id, None), 0) is not None and frame.data[0] <= 7


def _start(frame: Frame, channel: Channel, offset: int) -> Message | None:
    """The message that a single or first frame starts."""
    time_s, _, data, sent = frame
    kind, length, start = data[offset] >> 4, data[offset] & 0x0F, offset + 1
    if kind == _SINGLE:
        if len(data) > _CLASSIC_FRAME_BYTES and not length:  # CAN FD
            length, start = data[start], start + 1
        payload = data[start : start + length]
        if not (payload and payload[0]) or start + length > max(len(data), _CLASSIC_FRAME_BYTES):
            return None
        problem = "" if len(payload) == length else "a frame is cut short"
        return Message(time_s, channel, payload, length, sent, data[start + length :], problem)
    if kind != _FIRST or len(data) <= start:
        return None
    length, start = length << 8 | data[start], start + 1
    if not length:  # over 4095 bytes
        length, start = int.from_bytes(data[start : start + 4]), start + 4
    payload = data[start:]
    if payload[:1] == b"\0" or not max(len(payload), 7 - offset) < length <= MAX_TRANSFER_BYTES:
        return None
    return Message(time_s, channel, payload, length, sent)
