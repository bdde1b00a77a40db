"""The ECU's end of ISO 15765-2. It shares no code with the tester's, so that each checks the other."""

from collections import deque
from collections.abc import Callable

from dtc_db.definitions.address import Address
from ecu_sim.diagnostics.agenda import Agenda, Timer
from ecu_sim.diagnostics.frames import FRAME_BYTES, FRAME_TIME_S, Frame, FrameKind, announced_length, padded

MAX_MESSAGE_BYTES = 4095
MAX_REQUEST_BYTES = 255
BLOCK_SIZE = 8
TIMEOUT_S = 1.0  # N_Bs and N_Cr: for the tester's flow control, and for its next consecutive frame

_CONTINUE, _WAIT, _OVERFLOW = 0x30, 0x31, 0x32
_MOST_QUEUED_ANSWERS = 32


def _prefix(sub_address: int | None) -> bytes:
    return b"" if sub_address is None else bytes([sub_address])


def _separation_s(st_min: int) -> float:
    if 0xF1 <= st_min <= 0xF9:
        return (st_min - 0xF0) / 10_000
    return min(st_min, 0x7F) / 1000  # reserved values count as the longest


def single_frame_message(payload: bytes) -> bytes | None:
    """The message in a single frame, or None if `payload` is anything else."""
    return payload[1 : 1 + payload[0]] if payload and 0 < payload[0] < len(payload) else None


def segment(message: bytes, room: int) -> list[bytes]:
    """The frames of `message`, where `room` bytes of a frame are left after any sub-address."""
    if len(message) < room:
        return [bytes([len(message)]) + message]
    frames = [(FrameKind.FIRST << 12 | len(message)).to_bytes(2) + message[: room - 2]]
    for number, start in enumerate(range(room - 2, len(message), room - 1), 1):
        frames.append(bytes([FrameKind.CONSECUTIVE << 4 | number % 16]) + message[start : start + room - 1])
    return frames


class IsoTpChannel:
    """Frames go in through `receive` and out through `put`."""

    def __init__(self, address: Address, agenda: Agenda, put: Callable[[Frame], None]) -> None:
        self._address = address
        self._agenda = agenda
        self._put = put
        self._request_prefix = _prefix(address.sub_address)
        self._answer_prefix = _prefix(address.response_sub_address)
        self._room = FRAME_BYTES - len(self._answer_prefix)
        self._timer = Timer(agenda)
        self._request = bytearray()
        self._request_length = 0
        self._request_frames = 0
        self._request_deadline_s = 0.0
        self._answers: deque[bytes] = deque()
        self._unsent: deque[bytes] = deque()
        self._is_sending = False
        self._awaits_flow_control = False

    def frame_count(self, message: bytes) -> int:
        return len(segment(message, self._room))

    def receive(self, data: bytes) -> bytes | None:
        """Take a frame sent to the request id, and return the request that it completes."""
        payload = data[len(self._request_prefix) :]
        if not payload or not data.startswith(self._request_prefix):
            return None
        request = None
        match payload[0] >> 4:
            case FrameKind.SINGLE:
                request = single_frame_message(payload)
            case FrameKind.FIRST if len(data) == FRAME_BYTES:
                self._begin_request(payload)
            case FrameKind.CONSECUTIVE if self._request_length:
                request = self._continue_request(payload)
            case FrameKind.FLOW_CONTROL if self._awaits_flow_control and len(payload) >= 3:
                self._obey_flow_control(*payload[:3])
        if request:
            self._request_length = 0
            if self._awaits_flow_control:  # the tester has moved on
                self._drop_answers()
        return request

    def send(self, message: bytes) -> None:
        if len(self._answers) < _MOST_QUEUED_ANSWERS:
            self._answers.append(message)
        if not self._is_sending:
            self._start_next_answer()

    def reset(self) -> None:
        """Forget everything half received or half sent."""
        self._request_length = 0
        self._drop_answers()

    def _begin_request(self, payload: bytes) -> None:
        length = announced_length(payload)
        self._request_length = 0
        if length == 0 or length > MAX_REQUEST_BYTES:  # 0 announces a length beyond 4095
            self._put_payload(bytes([_OVERFLOW, 0, 0]))
        elif length >= len(payload):
            self._request, self._request_length, self._request_frames = bytearray(payload[2:]), length, 0
            self._ask_for_block()

    def _continue_request(self, payload: bytes) -> bytes | None:
        self._request_frames += 1
        if payload[0] % 16 != self._request_frames % 16 or self._agenda.now_s > self._request_deadline_s:
            self._request_length = 0
            return None
        self._request += payload[1:]
        if len(self._request) >= self._request_length:
            return bytes(self._request[: self._request_length])
        self._request_deadline_s = self._agenda.now_s + TIMEOUT_S
        if self._request_frames % BLOCK_SIZE == 0:
            self._ask_for_block()
        return None

    def _ask_for_block(self) -> None:
        self._request_deadline_s = self._agenda.now_s + TIMEOUT_S
        self._put_payload(bytes([_CONTINUE, BLOCK_SIZE, 0]))

    def _start_next_answer(self) -> None:
        self._is_sending = bool(self._answers)
        if self._answers:
            self._unsent = deque(segment(self._answers.popleft(), self._room))
            self._send_block(frames_left=1, gap_s=0.0)

    def _send_block(self, frames_left: int, gap_s: float) -> None:
        payload = self._unsent.popleft()
        if not self._unsent:
            self._timer.start(FRAME_TIME_S, self._start_next_answer)
        elif frames_left == 1:
            self._awaits_flow_control = True
            self._timer.start(TIMEOUT_S, self._drop_answers)
        else:
            self._timer.start(gap_s, lambda: self._send_block(frames_left - 1, gap_s))
        self._put_payload(payload)  # last, as whoever takes the frame may reset this channel

    def _obey_flow_control(self, status: int, block_size: int, st_min: int) -> None:
        if status == _CONTINUE:
            self._awaits_flow_control = False
            gap_s = max(_separation_s(st_min), FRAME_TIME_S)
            self._timer.start(FRAME_TIME_S, lambda: self._send_block(block_size or len(self._unsent), gap_s))
        elif status == _WAIT:
            self._timer.start(TIMEOUT_S, self._drop_answers)
        else:
            self._drop_answers()

    def _drop_answers(self) -> None:
        self._timer.stop()
        self._answers.clear()
        self._is_sending = self._awaits_flow_control = False

    def _put_payload(self, payload: bytes) -> None:
        address = self._address
        self._put(Frame(address.response_id, padded(self._answer_prefix + payload), address.is_29_bit))
