"""can-isotp for one ECU: without threads, on our clock, and forgiving of what real ECUs send."""

from collections.abc import Callable

import isotp
from isotp.tools import Timer

from dtc_db.definitions.address import Address
from tester.clock import Clock
from tester.links.base import MAX_MESSAGE_BYTES, CutOff, Event, Message, SendFailed

FRAME_BYTES = 8
SINGLE_FRAME, FIRST_FRAME, CONSECUTIVE_FRAME, FLOW_CONTROL = range(4)

_LONGEST_STMIN = 0x7F
_MOST_WAIT_FRAMES = 16
_SEND_FAILURES: dict[type[Exception], str] = {
    isotp.FlowControlTimeoutError: "the ECU sent no flow control",
    isotp.MaximumWaitFrameReachedError: f"the ECU asked to wait more than {_MOST_WAIT_FRAMES} times",
    isotp.OverflowError: "the request overflows the ECU's buffer",
}
_RECEIVE_FAILURES: dict[type[Exception], str] = {
    isotp.ConsecutiveFrameTimeoutError: "the rest did not come",
    isotp.WrongSequenceNumberError: "a frame was lost or out of order",
    isotp.ReceptionInterruptedWithFirstFrameError: "the ECU started another answer",
}


def single_frame(sub_address: int | None, payload: bytes) -> bytes | None:
    """The padded frame that carries `payload`, or None if it needs several."""
    prefix = b"" if sub_address is None else bytes([sub_address])
    if len(prefix) + len(payload) >= FRAME_BYTES:
        return None
    return (prefix + bytes([len(payload)]) + payload).ljust(FRAME_BYTES, b"\x00")


def message_start(frame: bytes) -> bytes:
    """The first bytes of the message that `frame` (without sub-address) begins; empty if it begins none."""
    if frame and frame[0] >> 4 == SINGLE_FRAME:
        return frame[1 : 1 + frame[0]]
    return frame[2:] if frame and frame[0] >> 4 == FIRST_FRAME else b""


class _ClockTimer(Timer):
    def __init__(self, clock: Clock, timeout_s: float) -> None:
        super().__init__(timeout_s)
        self._clock = clock

    def start(self, timeout: float | None = None) -> None:
        self.start_time = int(self._clock.now() * 1e9)

    def elapsed_ns(self) -> int:
        return 0 if self.start_time is None else int(self._clock.now() * 1e9) - self.start_time


class _ClockedLogic(isotp.TransportLayerLogic):
    """The library re-creates two of its three timers at each start; these stay, and follow the clock."""

    def use_clock(self, clock: Clock, timeout_s: float) -> None:
        self.timer_tx_stmin = _ClockTimer(clock, 0)
        self.timer_rx_fc = _ClockTimer(clock, timeout_s)
        self.timer_rx_cf = _ClockTimer(clock, timeout_s)

    def take_consecutive_frame(self, frame: isotp.CanMessage) -> bool:
        """Half the cost of `process`: with no block size, there is nothing to send. True ends a message."""
        return self._process_rx(frame).frame_received

    def _start_rx_fc_timer(self) -> None:
        self.timer_rx_fc.start()

    def _start_rx_cf_timer(self) -> None:
        self.timer_rx_cf.start()


class IsoTpStack:
    FRAME_TIMEOUT_S = 1.0  # N_Bs and N_Cr of ISO 15765-2

    def __init__(
        self,
        address: Address,
        clock: Clock,
        send_frame: Callable[[int, bytes], None],
        emit: Callable[[Event], None],
    ) -> None:
        self.address = address
        self._send_frame = send_frame
        self._emit = emit
        self._prefix_bytes = int(address.sub_address is not None)
        self._is_29_bit = address.is_29_bit
        self._incoming: isotp.CanMessage | None = None
        self._last_frame = b""
        self._errors: list[Exception] = []
        self._logic = _ClockedLogic(
            rxfn=self._take_incoming,
            txfn=lambda frame: send_frame(frame.arbitration_id, bytes(frame.data)),
            address=_library_address(address),
            error_handler=self._errors.append,
            params={
                "tx_padding": 0,
                "blocksize": 0,
                "stmin": 0,
                "wftmax": _MOST_WAIT_FRAMES,
                "max_frame_size": MAX_MESSAGE_BYTES,
                "logger_name": "tester.isotp",
            },
        )
        self._logic.logger.disabled = True  # its errors become events
        self._logic.use_clock(clock, self.FRAME_TIMEOUT_S)

    @property
    def is_receiving(self) -> bool:
        return self._logic.rx_state is not self._logic.RxState.IDLE

    @property
    def is_busy(self) -> bool:
        return self.is_receiving or self._logic.tx_state is not self._logic.TxState.IDLE

    @property
    def next_tick_s(self) -> float:
        """How soon `tick` has something to do."""
        logic = self._logic
        if logic.tx_state is logic.TxState.TRANSMIT_CF:
            return logic.timer_tx_stmin.remaining() + 1e-5
        return (logic.timer_rx_cf if self.is_receiving else logic.timer_rx_fc).remaining() + 1e-3

    def send(self, payload: bytes) -> None:
        if self._logic.transmitting():
            self._logic.stop_sending()
        if frame := single_frame(self.address.sub_address, payload):
            self._send_frame(self.address.request_id, frame)
        else:
            self._logic.send(payload)
            self.tick()

    def receive(self, frame: bytes) -> None:
        body = frame[self._prefix_bytes :]
        kind = body[0] >> 4 if body else None
        if kind == SINGLE_FRAME:
            # Kept from the library, which would drop a long answer for a chatty ECU's short one.
            payload = message_start(body)
            if len(payload) == body[0] > 0:
                self._emit(Message(self.address, payload))
            elif payload:
                self._emit(CutOff(self.address, payload, body[0], "the frame is shorter than it claims"))
            return
        if kind == FLOW_CONTROL and len(body) >= 3 and body[0] & 0xF <= 2:
            frame = frame[: self._prefix_bytes + 2] + bytes([_valid_stmin(body[2])])
        elif kind not in (FIRST_FRAME, CONSECUTIVE_FRAME) or (
            frame == self._last_frame and self.is_receiving
        ):
            return  # noise, or a frame that the bus repeated
        elif len(frame) < FRAME_BYTES and (kind == FIRST_FRAME or len(body) - 1 < self._missing_bytes()):
            self._abandon_for_short_frame(body)
            return
        self._last_frame = frame
        message = isotp.CanMessage(self.address.response_id, len(frame), frame, self._is_29_bit)
        if kind == CONSECUTIVE_FRAME:
            self._process(message)
        else:
            self._incoming = message
            self._process()

    def tick(self) -> None:
        self._process()

    def _missing_bytes(self) -> int:
        return self._logic.rx_frame_length - len(self._logic.rx_buffer) if self.is_receiving else 0

    def _abandon_for_short_frame(self, body: bytes) -> None:
        """The library would append what follows a short frame at the wrong place."""
        if body[0] >> 4 == FIRST_FRAME:
            kept, announced = body[2:], int.from_bytes(body[:2]) & 0xFFF
        else:
            kept, announced = bytes(self._logic.rx_buffer), self._logic.rx_frame_length
        self._logic.stop_receiving()
        self._emit(CutOff(self.address, kept, announced, "a frame was too short"))

    def _process(self, consecutive: isotp.CanMessage | None = None) -> None:
        logic = self._logic
        # The library throws the received bytes away before it reports an error.
        kept, announced = logic.rx_buffer, logic.rx_frame_length
        was_receiving = self.is_receiving
        finished = (
            logic.take_consecutive_frame(consecutive) if consecutive else logic.process().frame_received
        )
        for error in self._errors:
            if reason := _SEND_FAILURES.get(type(error)):
                self._emit(SendFailed(self.address, reason))
            elif was_receiving and (reason := _RECEIVE_FAILURES.get(type(error))):
                self._emit(CutOff(self.address, bytes(kept), announced, reason))
        self._errors.clear()
        if finished and (payload := logic.recv()):
            self._emit(Message(self.address, bytes(payload)))

    def _take_incoming(self, timeout_s: float) -> isotp.CanMessage | None:
        frame, self._incoming = self._incoming, None
        return frame


def _valid_stmin(stmin: int) -> int:
    """ISO 15765-2 reads a reserved value as the longest; the library rejects it."""
    return stmin if stmin <= _LONGEST_STMIN or 0xF1 <= stmin <= 0xF9 else _LONGEST_STMIN


def _library_address(address: Address) -> isotp.Address:
    modes = isotp.AddressingMode
    if address.sub_address is None:
        mode = modes.Normal_29bits if address.is_29_bit else modes.Normal_11bits
    else:
        mode = modes.Extended_29bits if address.is_29_bit else modes.Extended_11bits
    return isotp.Address(
        mode,
        txid=address.request_id,
        rxid=address.response_id,
        target_address=address.sub_address,
        source_address=address.response_sub_address,
    )
