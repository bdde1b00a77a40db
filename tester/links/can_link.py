"""Whole messages over any python-can bus."""

import math

import can

from dtc_db.definitions.address import MAX_11_BIT_ID, Address
from tester.clock import WallClock
from tester.errors import InputError, LinkError
from tester.links.base import Event, Frame, Link, physical_address
from tester.links.isotp_stack import IsoTpStack, message_start, single_frame
from tester.protocol.matching import answers

_MOST_FRAMES_PER_POLL = 2000  # so that a flooded bus cannot keep the caller from its deadlines
_SEND_TIMEOUT_S = 1.0
_STALE_AFTER_S = 0.25
_LONGEST_CATCH_UP_S = 2.0


class CanLink(Link):
    def __init__(self, bus: can.BusABC, description: str, *, owns_bus: bool = True) -> None:
        super().__init__()
        self.bus = bus
        self.description = description
        # The in-process simulator brings its own time.
        self.clock = getattr(bus, "clock", None) or WallClock()
        self.is_simulated = getattr(bus, "is_simulated", False)
        self._owns_bus = owns_bus
        self._stacks: dict[int, dict[int | None, IsoTpStack]] = {}  # by response id, then sub-address
        self._busy: set[IsoTpStack] = set()
        self._events: list[Event] = []
        self._functional_request = b""
        self._functional_until_s = -math.inf
        self._polled_at_s = self.clock.now()

    def send(self, address: Address, payload: bytes, wait_s: float) -> None:
        self._drop_backlog()
        stack = self._stack(address)
        stack.send(payload)
        self._track(stack)

    def send_functional(self, can_id: int, payload: bytes, wait_s: float) -> None:
        self._drop_backlog()
        self._send_frame(can_id, _one_frame(None, payload))
        self._functional_request, self._functional_until_s = payload, self.clock.now() + wait_s

    def poll(self, timeout_s: float) -> list[Event]:
        wait_s = 0.0 if self._events else min([timeout_s, *(stack.next_tick_s for stack in self._busy)])
        self._read_frames(max(wait_s, 0.0))
        for stack in sorted(self._busy, key=lambda stack: str(stack.address)):
            stack.tick()
            self._track(stack)
        events, self._events = self._events, []
        return events

    def is_busy(self, address: Address) -> bool:
        return any(stack.address == address for stack in self._busy)

    @property
    def has_transfers(self) -> bool:
        return bool(self._busy)

    def listen(self, seconds: float) -> None:
        end_s = self.clock.now() + seconds
        while (left_s := end_s - self.clock.now()) > 0:
            self.poll(left_s)

    def probe(self, request_id: int, sub_address: int | None, payload: bytes, wait_s: float) -> None:
        self._stacks.clear()
        self._busy.clear()
        self._send_frame(request_id, _one_frame(sub_address, payload))
        self.listen(wait_s)

    def close(self) -> None:
        if self._owns_bus:
            self.bus.shutdown()

    def _stack(self, address: Address) -> IsoTpStack:
        on_id = self._stacks.setdefault(address.response_id, {})
        stack = on_id.get(address.response_sub_address)
        if stack is None or stack.address != address:
            stack = IsoTpStack(address, self.clock, self._send_frame, self._emit)
            on_id[address.response_sub_address] = stack
        return stack

    def _emit(self, event: Event) -> None:
        self._events.append(event)

    def _track(self, stack: IsoTpStack) -> None:
        (self._busy.add if stack.is_busy else self._busy.discard)(stack)

    def _drop_backlog(self) -> None:
        """What queued up while nobody was reading must not pass for the answer to a new request."""
        start_s = self.clock.now()
        if self.clock.is_real_time and start_s - self._polled_at_s > _STALE_AFTER_S and not self._busy:
            while not self._read_frames(0.0) and self.clock.now() - start_s < _LONGEST_CATCH_UP_S:
                pass
            self._events.clear()

    def _read_frames(self, wait_s: float) -> bool:
        """Returns whether the bus has no more frames waiting."""
        try:
            for _ in range(_MOST_FRAMES_PER_POLL):
                message = self.bus.recv(wait_s)
                if message is None:
                    return True
                wait_s = 0.0
                # Some adapters echo what we send.
                if message.is_rx and not (message.is_error_frame or message.is_remote_frame):
                    self._receive(message)
        except (can.CanError, OSError) as error:
            raise self._lost(error) from None
        finally:
            self._polled_at_s = self.clock.now()
        return False

    def _receive(self, message: can.Message) -> None:
        can_id = message.arbitration_id
        for listener in self.frame_listeners:
            listener(Frame(self.clock.now(), can_id, bytes(message.data)))
        on_id = self._stacks.get(can_id)
        if (on_id is None and can_id < 0x700) or message.is_extended_id != (can_id > MAX_11_BIT_ID):
            return
        data = bytes(message.data)
        stack = (on_id.get(data[0]) or on_id.get(None)) if on_id and data else None
        if stack is None and self._answers_functional_request(can_id, data):
            stack = self._stack(physical_address(can_id))
        if stack:
            stack.receive(data)
            self._track(stack)

    def _answers_functional_request(self, can_id: int, data: bytes) -> bool:
        """Any diagnostic id may answer, but ordinary traffic must not be sent flow control."""
        is_diagnostic_id = 0x708 <= can_id <= MAX_11_BIT_ID or can_id >> 8 == 0x18DAF1
        in_time = self.clock.now() <= self._functional_until_s
        return is_diagnostic_id and in_time and answers(self._functional_request, message_start(data))

    def _send_frame(self, can_id: int, data: bytes) -> None:
        message = can.Message(arbitration_id=can_id, data=data, is_extended_id=can_id > MAX_11_BIT_ID)
        try:
            self.bus.send(message, _SEND_TIMEOUT_S)
        except (can.CanError, OSError) as error:
            raise self._lost(error) from None
        for listener in self.frame_listeners:
            listener(Frame(self.clock.now(), can_id, data, sent=True))

    def _lost(self, error: Exception) -> LinkError:
        return LinkError(f"Lost the link {self.description}: {error}. Check the connection and the ignition.")


def _one_frame(sub_address: int | None, payload: bytes) -> bytes:
    frame = single_frame(sub_address, payload)
    if frame is None:
        raise InputError("A request to all ECUs must fit one frame: 7 bytes at most.")
    return frame
