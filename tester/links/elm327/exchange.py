"""One request and all that the adapter prints for it. The request is written once, whatever happens."""

from collections.abc import Callable
from dataclasses import dataclass

from dtc_db.definitions.address import Address
from tester.links.base import CutOff, Message, physical_address
from tester.links.elm327.answers import (
    DataLine,
    FrameLine,
    LengthLine,
    Line,
    SegmentLine,
    Status,
    headerless_messages,
    parse_line,
)
from tester.links.elm327.reassembly import CONSECUTIVE, FIRST, Reassembler
from tester.links.elm327.settings import FRAME_BYTES, Framing, Route
from tester.links.elm327.terminal import PROMPT, Terminal
from tester.protocol.matching import answers
from tester.protocol.services import NRC_PENDING, nrc_of

FrameReporter = Callable[[int, bytes, bool], None]  # CAN id, data, sent by us

BUS_FAULTS = frozenset(
    {Status.CAN_ERROR, Status.UNABLE_TO_CONNECT, Status.BUS_ERROR, Status.BUS_BUSY, Status.FEEDBACK_ERROR}
)
PENDING_WAIT_S = 5.0  # P2* of ISO 14229

_PROMPT_MARGIN_S = 1.0  # radio links deliver late
_SEARCH_WAIT_S = 10.0
_FLOW_CONTROL_PAUSE_S = 0.02  # in case the adapter sends flow control although it was told not to
_WORTH_MONITORING_S = 0.1


@dataclass(frozen=True)
class Request:
    route: Route
    payload: bytes
    wait_s: float  # how long an answer may take
    timer_s: float  # how long the adapter listens by itself


class Exchange:
    def __init__(self, terminal: Terminal, request: Request, line: str, report: FrameReporter) -> None:
        """Write `line`, which holds the request or its last frame."""
        self._terminal, self.request, self._report = terminal, request, report
        self.is_done = False
        self.is_answered = False  # by a whole message that is more than "pending"
        self.was_pending = self.was_monitored = False
        self.is_headerless = False
        self.frame_count = 0
        self.delay_s = 0.0  # of the first message that answers the request
        self._started_s = terminal.now()
        self.statuses: set[Status] = set()
        self.trouble = ""
        self._events: list[Message | CutOff] = []
        self._reassemblers: dict[Address, Reassembler] = {}
        self._pending: set[Address] = set()
        self._headerless_lines: list[Line] = []
        self._owes_flow_control = self._is_monitoring = False
        self._listen_until = (
            self._terminal.now() + request.wait_s if request.wait_s > request.timer_s else 0.0
        )
        self._write(line)

    @property
    def is_receiving(self) -> bool:
        return any(reassembler.is_open for reassembler in self._reassemblers.values())

    def advance(self, deadline: float) -> list[Message | CutOff]:
        """Read until something happens, the adapter stops listening, or `deadline` passes."""
        while not self._events and not self.is_done:
            line = self._terminal.read(min(deadline, self._interrupt_at))
            if line == PROMPT:
                if self._has_printed:  # a prompt before any word is left over from an earlier command
                    self._after_prompt()
                continue
            if line is not None:
                self._take(line)
            if self._terminal.now() >= self._interrupt_at and (line is None or not self._terminal.has_lines):
                is_overdue = not (self._has_printed or self._is_monitoring)
                for late_line in self._terminal.interrupt(is_overdue=is_overdue):
                    self._take(late_line)
                self._after_prompt()
            elif self._terminal.now() >= deadline and not self._terminal.has_lines:
                break
        events, self._events = self._events, []
        return events

    def _write(self, line: str) -> None:
        self._terminal.write_line(line)
        self._has_printed = False
        self._keep_listening()

    def _keep_listening(self) -> None:
        """Allow for one more frame. An adapter that monitors never stops by itself."""
        if self._is_monitoring:
            between_frames = self._terminal.now() + _PROMPT_MARGIN_S * self.is_receiving
            self._interrupt_at = max(self._listen_until, between_frames)
        else:
            timed_out_at = self._terminal.now() + self.request.timer_s + _PROMPT_MARGIN_S
            self._interrupt_at = max(self._listen_until, timed_out_at)

    def _take(self, text: str) -> None:
        self._has_printed = True
        line = parse_line(text, headers=self.request.route.is_29_bit)
        if line is None:  # SEARCHING...
            self._interrupt_at = max(self._interrupt_at, self._terminal.now() + _SEARCH_WAIT_S)
        elif isinstance(line, FrameLine):
            self._take_frame(line)
        elif isinstance(line, DataLine | LengthLine | SegmentLine):
            self._headerless_lines.append(line)
        elif not isinstance(line, Status):
            self.trouble = self.trouble or "the adapter printed a damaged line"
        else:
            self.statuses.add(line)
            if line not in (Status.NO_DATA, Status.OK):
                self.trouble = f"the adapter reports {line.value}"
            if line is Status.BUFFER_FULL:  # so many frames may be gone that the count would wrap
                self._abandon_all(self.trouble)

    def _take_frame(self, line: FrameLine) -> None:
        self._terminal.shows_headers = True
        self._report(line.can_id, line.data, False)
        route = self.request.route
        frame = line.data[len(route.prefix) :]
        if not frame or not route.is_answered_by(line.can_id, line.data):
            return
        address = route.address or physical_address(line.can_id)
        self.frame_count += 1
        reassembler = self._reassemblers.setdefault(address, Reassembler(address))
        for event in reassembler.take(frame):
            self._deliver(event)
        self._owes_flow_control = False
        if reassembler.is_open and frame[0] >> 4 in (FIRST, CONSECUTIVE):
            self._keep_listening()
            self._see_to_flow_control(address, reassembler.consecutive_frames)

    def _see_to_flow_control(self, address: Address, consecutive_frames: int) -> None:
        route = self.request.route
        if route.framing is Framing.RAW:
            block_size = route.block_size
            if (consecutive_frames % block_size if block_size else consecutive_frames) == 0:
                self._owes_flow_control = True
                self._interrupt_at = self._terminal.now() + _FLOW_CONTROL_PAUSE_S
        elif not consecutive_frames and not self._is_monitoring:
            self._report(address.request_id, padded(route.prefix + b"\x30"), True)

    def _deliver(self, event: Message | CutOff) -> None:
        self._events.append(event)
        if not answers(self.request.payload, event.payload, echoes=False):
            return
        self.delay_s = self.delay_s or self._terminal.now() - self._started_s
        if nrc_of(event.payload) == NRC_PENDING:
            self.was_pending, self._listen_until = True, self._terminal.now() + PENDING_WAIT_S
            self._pending.add(event.address)
        else:
            self._pending.discard(event.address)
            self.is_answered = isinstance(event, Message) and self.request.route.address is not None
            if not self._pending:
                self._listen_until = 0.0
        self._keep_listening()

    def _after_prompt(self) -> None:
        self._take_headerless_lines()
        route = self.request.route
        if self._terminal.was_reset:
            self._finish("the adapter restarted; check the battery and the plug")
        elif self._owes_flow_control:
            self._owes_flow_control = self._is_monitoring = False
            frame = route.prefix + bytes([0x30, route.block_size, 0])
            self._report(route.request_id, padded(frame), True)
            self._write(frame.hex().upper())
        elif (
            self._listen_until - self._terminal.now() > _WORTH_MONITORING_S
            and not self.trouble
            and self._has_printed
        ):
            # Its timer ran out before the ECU's. Watching the bus sends nothing.
            self._is_monitoring = self.was_monitored = True
            self._write("ATMA")
        else:
            self._finish(self.trouble)

    def _take_headerless_lines(self) -> None:
        """Lines without an id are an answer only from an adapter that ignores AT H1; else they are damage."""
        route, lines, self._headerless_lines = self.request.route, self._headerless_lines, []
        is_plain = route.framing is Framing.AUTOMATIC and not self._terminal.shows_headers
        for message in headerless_messages(lines):
            if not (is_plain and answers(self.request.payload, message.payload, whole=message.is_whole)):
                self.trouble = self.trouble or "the adapter printed a damaged line"
                continue
            self.is_headerless = True
            if not route.address:
                self.trouble = "the adapter does not show which ECU answers"
            elif message.is_whole:
                self._deliver(Message(route.address, message.payload))
            else:
                self._deliver(
                    CutOff(route.address, message.payload, message.announced_bytes, "lines were lost")
                )

    def _finish(self, trouble: str) -> None:
        self.is_done = True
        was_receiving, address = self.is_receiving, self.request.route.address
        self._abandon_all(trouble or "the adapter printed no more of it")
        is_explained = (
            self.is_answered or was_receiving or self.statuses & {*BUS_FAULTS, Status.NOT_UNDERSTOOD}
        )
        if trouble and address and not is_explained:
            self._events.append(CutOff(address, b"", None, trouble))

    def _abandon_all(self, reason: str) -> None:
        self._owes_flow_control = False
        for reassembler in self._reassemblers.values():
            self._events += reassembler.abandon(reason)


def padded(frame: bytes) -> bytes:
    return frame.ljust(FRAME_BYTES, b"\0")
