"""The link over an ELM327: one request at a time, by the best means that this adapter has proven."""

import contextlib
import logging
import re
from collections.abc import Iterator

from dtc_db.definitions.address import Address
from tester.clock import Clock
from tester.errors import LinkError
from tester.links.base import CutOff, Event, Frame, Link, Message, SendFailed, Silence
from tester.links.elm327.abilities import Abilities, BusFault
from tester.links.elm327.answers import Status
from tester.links.elm327.exchange import BUS_FAULTS, Exchange, padded
from tester.links.elm327.frame_counts import FrameCounts
from tester.links.elm327.greeting import greet
from tester.links.elm327.port import Port
from tester.links.elm327.searching import Searcher
from tester.links.elm327.sending import Sender, split_into_frames
from tester.links.elm327.settings import FRAME_BYTES, Framing, Refused, Route, Settings
from tester.links.elm327.terminal import Terminal
from tester.protocol.services import is_read_only, nrc_of

_log = logging.getLogger(__name__)
_LARGEST_BLOCK = 4
_LEAST_LATENCY_S = 0.05


class VehicleSilentError(LinkError):
    """The adapter works, but nothing on the bus has ever acknowledged a frame."""


class Elm327Link(Link):
    one_at_a_time = True

    def __init__(self, port: Port, clock: Clock, description: str, bitrate: int) -> None:
        super().__init__()
        self.clock, self.description = clock, description
        self.terminal = Terminal(port, clock)
        self.greeting = greet(self.terminal)
        self.latency_s = _LEAST_LATENCY_S + min(self.greeting.round_trip_s, 0.5)
        self.settings = Settings(self.terminal, bitrate, is_stn=self.greeting.stn_firmware is not None)
        self._sender = Sender(self.terminal, self.settings, self._report)
        self.abilities = Abilities(self._sender, clock)
        self.frame_counts = FrameCounts()
        self._searcher = Searcher(self.terminal, self.settings, self._sender, self.abilities, self._report)
        self.block_size = 0  # how many frames of an answer to ask for at a time; 0 leaves it to the adapter
        self._exchange: Exchange | None = None
        self._heard: list[Message | CutOff] = []  # in the exchange
        self._has_count = False
        self._events: list[Event] = []

    def send(self, address: Address, payload: bytes, wait_s: float) -> None:
        self._leave_exchange()
        with self._failures_as_events(address):
            self._send(address, payload, wait_s)

    def send_functional(self, can_id: int, payload: bytes, wait_s: float) -> None:
        self._leave_exchange()
        route = Route(can_id, None)
        with self._failures_as_events(route.event_address):
            self._start(route, payload, wait_s)

    def poll(self, timeout_s: float) -> list[Event]:
        deadline = self.clock.now() + timeout_s
        if self._exchange and not self._events:
            with self._failures_as_events(self._exchange.request.route.event_address):
                self._advance(self._exchange, deadline)
        elif not self._events:
            self.terminal.read(deadline)  # nothing is due, but this notices a restart or a lost port
        events, self._events = self._events, []
        return events

    def is_busy(self, address: Address) -> bool:
        exchange = self._exchange
        if not exchange:
            return False
        if not exchange.request.route.address:
            return exchange.is_receiving
        return exchange.request.route.address == address and (
            exchange.is_receiving or not exchange.is_answered
        )

    @property
    def has_transfers(self) -> bool:
        return self._exchange is not None and not self._exchange.is_answered

    def listen(self, seconds: float) -> None:
        self._leave_exchange()
        self._searcher.listen(seconds)

    def probe(self, request_id: int, sub_address: int | None, payload: bytes, wait_s: float) -> None:
        self._leave_exchange()
        with contextlib.suppress(BusFault):
            self._searcher.probe(request_id, sub_address, payload, wait_s)

    def battery_v(self) -> float | None:
        self._leave_exchange()
        reading = re.fullmatch(r"(\d+\.?\d*) ?V?", self.terminal.query("ATRV") or "")
        return float(reading[1]) if reading else None

    def close(self) -> None:
        with contextlib.suppress(LinkError):
            self.terminal.stop_listening()
        self.terminal.port.close()

    @contextlib.contextmanager
    def _failures_as_events(self, address: Address) -> Iterator[None]:
        try:
            yield
        except (Refused, BusFault) as failure:
            self._exchange = None
            if isinstance(failure, BusFault) and not self.abilities.answered:
                raise VehicleSilentError(f"{self.description}: {failure}") from None
            self._events.append(SendFailed(address, str(failure)))

    def _send(self, address: Address, payload: bytes, wait_s: float) -> None:
        framing = self.abilities.framing_for(address, len(payload), wait_s)
        if framing is None:
            self._events.append(Silence(address))
            return
        if self.block_size and self.abilities.has_raw_frames(address, wait_s):
            route = Route.to(address, Framing.RAW, self.block_size)
        else:
            route = Route.to(address, framing)
        if not is_read_only(payload):
            self.abilities.require_header(route, wait_s)
        self._start(route, payload, wait_s)

    def _start(self, route: Route, payload: bytes, wait_s: float) -> None:
        if not route.address and len(payload) > route.single_frame_bytes:
            raise Refused("a functional request must fit one frame")
        digit = self.frame_counts.digit_for(route, payload)
        self._heard, self._has_count = [], bool(digit)
        self._exchange = self._sender.start(route, payload, wait_s, digit)

    def _advance(self, exchange: Exchange, deadline: float) -> None:
        request, events = exchange.request, exchange.advance(deadline)
        self._heard += events
        if self._has_count and (events or exchange.is_done) and not self._count_worked(exchange):
            self._start(request.route, request.payload, request.wait_s)  # a read, and ours was the fault
            return
        self.abilities.note_answers(exchange, events)
        if exchange.is_headerless and events:
            self._vouch_for_headerless(exchange, events)
        self._events += events
        if any(isinstance(event, CutOff) and (event.announced_bytes or 0) >= FRAME_BYTES for event in events):
            self._slow_down(exchange)
        if exchange.is_done or self._exchange is None:
            self._conclude(exchange)

    def _count_worked(self, exchange: Exchange) -> bool:
        """False if the count of frames may be why the answer is missing, negative or cut off."""
        if self._is_plain_answer(exchange):
            self.frame_counts.is_understood = self.terminal.prompt_is_due = True
        if exchange.is_answered and self.frame_counts.is_understood:
            return True
        if exchange.was_pending or (
            not exchange.is_done and self.frame_counts.is_understood and not self._is_cut()
        ):
            return True
        self.frame_counts.forget(exchange)
        self.frame_counts.is_understood = bool(self.frame_counts.is_understood)
        return False

    def _is_cut(self) -> bool:
        return any(isinstance(event, CutOff) for event in self._heard)

    def _is_plain_answer(self, exchange: Exchange) -> bool:
        return exchange.is_answered and len(self._heard) == 1 and nrc_of(self._heard[0].payload) is None

    def _vouch_for_headerless(self, exchange: Exchange, events: list[Message | CutOff]) -> None:
        """An answer without an id can be put down to the ECU that was asked only if no other was."""
        route = exchange.request.route
        if self.abilities.header is None:
            self._exchange = None  # the probe takes the adapter over
        self.abilities.require_header(route, exchange.request.wait_s)
        for event in events:
            if isinstance(event, Message):
                for frame in split_into_frames(event.payload):
                    self._report(event.address.response_id, padded(frame), False)

    def _slow_down(self, exchange: Exchange) -> None:
        """After a cut-off answer, ask for fewer frames at a time. If even one fails, go back to all."""
        if self.block_size:
            self.block_size = int(self.block_size > 1)
        else:
            frames_after_first = exchange.frame_count - 1  # none if only flow control was missing
            self.block_size = (
                frames_after_first if 0 < frames_after_first < _LARGEST_BLOCK else _LARGEST_BLOCK
            )

    def _conclude(self, exchange: Exchange) -> None:
        self._exchange = None
        self._learn_from(exchange)
        if not self._heard and exchange.statuses & BUS_FAULTS:
            raise BusFault(exchange.statuses)
        if not self._heard and Status.NOT_UNDERSTOOD in exchange.statuses and not exchange.was_monitored:
            raise Refused("the adapter refuses the request")
        if exchange.trouble and not exchange.request.route.address:
            _log.warning("Some ECUs' answers may be missing: %s.", exchange.trouble)
        self._events.append(Silence(exchange.request.route.event_address))

    def _leave_exchange(self) -> None:
        """The next request ends the wait for more answers to this one."""
        if self._exchange:
            self._learn_from(self._exchange)
        self._exchange, self._events = None, []

    def _learn_from(self, exchange: Exchange) -> None:
        if self._is_plain_answer(exchange):
            self.frame_counts.learn(exchange)
        else:
            self.frame_counts.forget(exchange)

    def _report(self, can_id: int, data: bytes, sent: bool) -> None:
        for listener in self.frame_listeners:
            listener(Frame(self.clock.now(), can_id, data, sent))
