"""Every request and answer in words, from frames as they come: out of a log, or live from a link."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec import Struct

from dtc_db.definitions.address import Address, format_id
from dtc_db.definitions.model import VehicleDefinition
from tester.links.base import Frame
from tester.logs.recognition import CarRecognizer
from tester.logs.traffic.addresses import Channel, format_channel, usual_response_id
from tester.logs.traffic.exchanges import Event, ExchangeTracker, Request
from tester.logs.wording import answer_in_words, request_in_words
from tester.protocol.identity import parse_identity
from tester.protocol.services import NRC_BUSY, NRC_PENDING, nrc_of, spaced_hex


class TimelineEntry(Struct, frozen=True):
    t: float  # seconds from the first frame
    kind: str  # request, answer, wait (NRC 78 or 21), refusal or incomplete
    ecu: str  # its name, else its response id; "all" for a functional request
    can_id: str
    sub_address: str | None
    text: str
    data: str  # the message in hex


class Timeline:
    """Give `feed` each frame in order; call `finish` at the end for the transfers still open.

    Without `vehicle`, ECUs get names from the point where the traffic shows the make.
    `addresses` narrows the entries to those ECUs and the requests to all.
    """

    def __init__(self, vehicle: VehicleDefinition | None = None, addresses: Sequence[Address] = ()) -> None:
        defined = [ecu.can_address for ecu in vehicle.ecus.values()] if vehicle else []
        self._tracker = ExchangeTracker([*defined, *addresses])
        self._recognizer = CarRecognizer(vehicle)
        self._wanted: set[Channel] = {(a.request_id, a.sub_address) for a in addresses}
        self._wanted |= {(a.response_id, a.response_sub_address) for a in addresses}
        self._start_s: float | None = None

    @property
    def is_simulated(self) -> bool:
        """Whether an ECU has identified itself as one of the simulator's so far."""
        return self._recognizer.is_simulated

    def feed(self, frame: Frame) -> list[TimelineEntry]:
        if self._start_s is None:
            self._start_s = frame.time_s
        events = self._tracker.feed(frame)
        return self._entries(events) if events else []

    def finish(self) -> list[TimelineEntry]:
        return self._entries(self._tracker.finish())

    def entries_of(self, frames: Iterable[Frame]) -> Iterator[TimelineEntry]:
        for frame in frames:
            yield from self.feed(frame)
        yield from self.finish()

    def _entries(self, events: list[Event]) -> list[TimelineEntry]:
        return [self._entry(event) for event in events if self._is_wanted(event)]

    def _is_wanted(self, event: Event) -> bool:
        is_to_all = isinstance(event, Request) and event.is_functional
        return not self._wanted or is_to_all or event.message.channel in self._wanted

    def _entry(self, event: Event) -> TimelineEntry:
        message = event.message
        can_id, sub_address = channel = message.channel
        if isinstance(event, Request):
            ecu = self._recognizer.car([channel]).by_requester.get(channel)
            responder = event.responder or (usual_response_id(can_id), sub_address)
            unnamed = "all" if event.is_functional else format_channel(responder)
            kind, text = "request", request_in_words(message, ecu, self.is_simulated)
        else:
            self._recognizer.see(event, {} if message.problem else parse_identity(message.payload))
            ecu = self._recognizer.car([self._tracker.requester_of(channel)]).by_responder.get(channel)
            unnamed = format_channel(channel)
            kind, text = _answer_kind(message.payload), answer_in_words(event, ecu, self.is_simulated)
        return TimelineEntry(
            t=round(message.time_s - (self._start_s or 0), 6),
            kind="incomplete" if message.problem else kind,
            ecu=ecu.name if ecu else unnamed,
            can_id=format_id(can_id),
            sub_address=None if sub_address is None else f"{sub_address:02X}",
            text=text,
            data=spaced_hex(message.payload),
        )


def _answer_kind(payload: bytes) -> str:
    nrc = nrc_of(payload)
    if nrc is None:
        return "answer"
    return "wait" if nrc in (NRC_PENDING, NRC_BUSY) else "refusal"
