"""What the adapter really does, learned by harmless reads when a request first depends on it.

Clones say OK to commands that they ignore. Each probe is chosen so that the frame an ignoring adapter
sends in its place is invalid or read-only too.
"""

from dtc_db.definitions.address import Address
from tester.clock import Clock
from tester.links.base import FUNCTIONAL_11_BIT, FUNCTIONAL_29_BIT, CutOff, Message
from tester.links.elm327.answers import Status
from tester.links.elm327.exchange import BUS_FAULTS, Exchange
from tester.links.elm327.sending import Sender
from tester.links.elm327.settings import Framing, Refused, Route
from tester.protocol.matching import answers
from tester.protocol.services import is_read_only

_TESTER_PRESENT = b"\x3e\x00"
_SUPPORTED_PIDS = b"\x01\x00"
_SHORTEST_PROBE_WAIT_S, _USUAL_PROBE_WAIT_S, _LONGEST_PROBE_WAIT_S = 0.1, 0.3, 1.0
_LONGEST_PROBE_S = 3.0
_SILENCE_HOLDS_S = 0.5
# Request ids set aside for diagnostics that hardly any ECU has.
_UNUSED_11_BIT_IDS = (0x7E7, 0x7E6)
_UNUSED_29_BIT_IDS = (0x18DAFEF1, 0x18DAFDF1)


class Abilities:
    """Each ability is None until the car has shown it either way."""

    def __init__(self, sender: Sender, clock: Clock) -> None:
        self._sender, self._clock = sender, clock
        self.raw_frames: bool | None = None
        self.extended_addressing: bool | None = None
        self.header: bool | None = None
        self.answered: dict[Address, tuple[Route, bytes]] = {}  # each ECU's last read that got an answer
        self._delays_s: dict[Address, float] = {}  # of those answers
        self._asked_all_for_raw_frames = False
        self._last_silence: tuple[Address | None, float] = None, 0.0  # who met the probes with it, and when

    def note_answers(self, exchange: Exchange, events: list[Message | CutOff]) -> None:
        route, payload = exchange.request.route, exchange.request.payload
        is_repeatable = is_read_only(payload) and len(payload) <= route.single_frame_bytes
        is_answered = any(answers(payload, event.payload, echoes=False) for event in events)
        if route.address and route.request_id == route.address.request_id and is_repeatable and is_answered:
            self.answered[route.address] = route, payload
            self._delays_s[route.address] = exchange.delay_s

    def framing_for(self, address: Address, length_bytes: int, wait_s: float) -> Framing | None:
        """A framing proven to reach this ECU and no other; None if the car's silence leaves that open."""
        is_long = length_bytes > Route.to(address).single_frame_bytes
        if address.sub_address is None and not is_long:
            return Framing.AUTOMATIC
        if self.extended_addressing and not is_long:
            return Framing.EXTENDED
        if self.raw_frames is None and self._is_known_silent(address):
            return None
        has_raw_frames = self.has_raw_frames(address, wait_s)
        # Extended addressing is the quicker, since the adapter sends flow control itself. With raw frames
        # at hand, it is tried only on an ECU that is known to be there.
        is_worth_trying = not is_long and (not has_raw_frames or address in self.answered)
        if is_worth_trying and self._has_extended_addressing(address, wait_s):
            return Framing.EXTENDED
        if has_raw_frames:
            return Framing.RAW
        if self.raw_frames is None:
            self._last_silence = address, self._clock.now()
            return None
        if is_long:
            raise Refused("this adapter cannot send a request longer than one frame")
        doubt = (
            "no answer, and this adapter may not"
            if self.extended_addressing is None
            else "this adapter cannot"
        )
        raise Refused(f"{doubt} reach ECUs behind a sub-address")

    def has_raw_frames(self, address: Address, wait_s: float) -> bool:
        if self.raw_frames is None:
            self.raw_frames = self._try_raw_frames(Route.to(address, Framing.RAW), _TESTER_PRESENT, wait_s)
        if self.raw_frames is None and not self._asked_all_for_raw_frames:
            everyone = FUNCTIONAL_29_BIT if address.is_29_bit else FUNCTIONAL_11_BIT
            self.raw_frames = self._try_raw_frames(
                Route(everyone, None, Framing.RAW), _SUPPORTED_PIDS, wait_s
            )
            if self.raw_frames is None and self._ask(Route(everyone, None), _SUPPORTED_PIDS, wait_s):
                self.raw_frames = False
            self._asked_all_for_raw_frames = True
        if self.raw_frames is None and self.answered:
            witness = next(iter(self.answered))
            self.raw_frames = bool(
                self._try_raw_frames(Route.to(witness, Framing.RAW), _TESTER_PRESENT, wait_s)
            )
        return bool(self.raw_frames)

    def require_header(self, route: Route, wait_s: float) -> None:
        """Make sure that the adapter sends on the id it is given, and not to every ECU."""
        address = route.address
        if address is None:
            return
        if address not in self.answered and not any(
            self._ask(route, request, wait_s) for request in (_TESTER_PRESENT, _SUPPORTED_PIDS)
        ):
            raise Refused("not sent, since the ECU does not answer a read")
        if address.sub_address is not None:
            return  # it answered, and it listens on no functional id
        if self.header is None:
            known_route, known_request = self.answered[address]
            unused_ids = _UNUSED_29_BIT_IDS if address.is_29_bit else _UNUSED_11_BIT_IDS
            elsewhere = Route(unused_ids[address.request_id == unused_ids[0]], address, known_route.framing)
            self.header = not self._ask(elsewhere, known_request, wait_s)
        if not self.header:
            raise Refused("this adapter ignores the ECU's address (AT SH), so other ECUs would be asked too")

    def _is_known_silent(self, address: Address) -> bool:
        """A read tries a dozen requests in a row, and the probes before each cost a dozen commands."""
        silent, since_s = self._last_silence
        return address == silent and not self.answered and self._clock.now() - since_s < _SILENCE_HOLDS_S

    def _has_extended_addressing(self, address: Address, wait_s: float) -> bool:
        if self.extended_addressing is None:
            try:
                if self._ask(Route.to(address, Framing.EXTENDED), _TESTER_PRESENT, wait_s):
                    self.extended_addressing = True
                elif address in self.answered:
                    self.extended_addressing = False
            except Refused:
                self.extended_addressing = False
        return bool(self.extended_addressing)

    def _try_raw_frames(self, route: Route, request: bytes, wait_s: float) -> bool | None:
        # An adapter that ignores AT CAF0 puts a length first. Behind a sub-address that becomes the service
        # or the sub-address, so fill the line to seven bytes: 07 is a read, 04 would be a clear.
        try:
            heard = self._listen(route, request, wait_s, suffix="000000" * len(route.prefix))
        except Refused:
            return False
        if any(answers(request, message.payload, echoes=False) for message in heard):
            return True
        misread = bytes([len(request)])  # our length byte, taken for the service
        return False if any(answers(misread, message.payload) for message in heard) else None

    def _probe_wait_s(self, route: Route, wait_s: float) -> float:
        """Brief, since a probe may stand between the reading of an interlock and the start of a test."""
        delay_s = self._delays_s.get(route.event_address)
        enough_s = min(wait_s, _USUAL_PROBE_WAIT_S) if delay_s is None else 3 * delay_s
        return min(max(enough_s, _SHORTEST_PROBE_WAIT_S), _LONGEST_PROBE_WAIT_S)

    def _ask(self, route: Route, request: bytes, wait_s: float) -> bool:
        return any(
            answers(request, event.payload, echoes=False) for event in self._listen(route, request, wait_s)
        )

    def _listen(
        self, route: Route, request: bytes, wait_s: float, suffix: str = ""
    ) -> list[Message | CutOff]:
        exchange = self._sender.start(route, request, self._probe_wait_s(route, wait_s), suffix)
        deadline, events = self._clock.now() + _LONGEST_PROBE_S, []
        while not (exchange.is_done or exchange.is_answered) and self._clock.now() < deadline:
            events += exchange.advance(deadline)
            if not route.address and any(answers(request, event.payload) for event in events):
                break
        if Status.NOT_UNDERSTOOD in exchange.statuses:
            raise Refused("the adapter refuses the request")
        if exchange.statuses & BUS_FAULTS:
            raise BusFault(exchange.statuses)
        self.note_answers(exchange, events)
        return events


class BusFault(Exception):
    """Nothing acknowledged the frame, or the bus is disturbed."""

    def __init__(self, statuses: set[Status]) -> None:
        words = min(status.value for status in statuses & BUS_FAULTS)
        super().__init__(f"adapter OK, vehicle silent; is the ignition on? (It reports {words})")
