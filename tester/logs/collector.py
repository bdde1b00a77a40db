"""Files the requests and answers of a log under the ECUs that they concern."""

from collections.abc import Iterable

from dtc_db.definitions.address import Address
from dtc_db.definitions.model import VehicleDefinition
from tester.links.base import Frame
from tester.logs.details import detail_key
from tester.logs.ecu_record import EcuRecord
from tester.logs.reads import dtc_request_of
from tester.logs.recognition import CarRecognizer
from tester.logs.traffic.addresses import Channel, answers_obd_testers, usual_response_id
from tester.logs.traffic.exchanges import Answer, Event, ExchangeTracker, Request
from tester.logs.traffic.plausibility import is_exact_answer, is_exact_request, service_of
from tester.logs.traffic.polling import PollingFilter
from tester.protocol.codes.dtc_answers import read_protocol
from tester.protocol.codes.tally import TOYOTA_COUNTS
from tester.protocol.identity import parse_identity
from tester.protocol.services import CLEAR_SERVICES, NEGATIVE

MAX_ECUS = 1024

_MOST_REQUESTERS = 4096
_DTC_SERVICES = frozenset({0x03, 0x07, 0x0A, 0x13, 0x18, 0x19})
_TOYOTA_COUNTS_ANSWER = b"\x61\xe1"


class Collector:
    def __init__(self, vehicle: VehicleDefinition | None, addresses: Iterable[Address]) -> None:
        defined = [ecu.can_address for ecu in vehicle.ecus.values()] if vehicle else []
        self.tracker = ExchangeTracker([*defined, *addresses])
        self.recognizer = CarRecognizer(vehicle)
        self.records: dict[Channel, EcuRecord] = {}  # by the channel that answers
        self.requesters: dict[Channel, bool] = {}  # every channel that was asked: whether for DTCs
        self.functional_read: Channel | None = None
        self.has_too_many_ecus = False
        self.lost_starts: set[Channel] = set()
        self.start_s: float | None = None
        self._polling = PollingFilter()

    def collect(self, frames: Iterable[Frame]) -> None:
        ignored_ids, feed = self.tracker.standings.ignored_ids, self.tracker.feed
        resting_ids, is_polling = self._polling.resting_ids, self._polling.is_polling
        for frame in frames:
            can_id = frame[1]
            if can_id in ignored_ids or (can_id in resting_ids and is_polling(frame)):
                continue
            if self.start_s is None:
                self.start_s = frame.time_s
            for event in feed(frame):
                self._file(event)
        for event in self.tracker.finish():
            self._file(event)

    def _file(self, event: Event) -> None:
        if isinstance(event, Request):
            self._file_request(event)
            self._polling.see(event, is_known_ecu=event.is_functional or event.responder is not None)
        elif record := self.records.get(event.message.channel) or self._new_record(event):
            self._file_answer(event, record)
            self._polling.see(event, is_known_ecu=record.was_asked or record.has_credible_answer)

    def _new_record(self, answer: Answer) -> EcuRecord | None:
        """Unasked answers get half of the room, so that noise cannot crowd out the ECUs that were asked."""
        if len(self.records) >= (MAX_ECUS if answer.request else MAX_ECUS // 2):
            self.has_too_many_ecus = True
            return None
        return self.records.setdefault(answer.message.channel, EcuRecord())

    def _file_request(self, request: Request) -> None:
        message = request.message
        channel, payload = message.channel, message.payload
        is_read = payload[0] in _DTC_SERVICES and bool(read_protocol(payload)) and is_exact_request(message)
        if request.is_functional:
            self.functional_read = channel if is_read else self.functional_read
            return
        is_new = channel not in self.requesters and len(self.requesters) < _MOST_REQUESTERS
        if (is_new and is_exact_request(message)) or (is_read and channel in self.requesters):
            self.requesters[channel] = is_read
        if is_read or payload == TOYOTA_COUNTS or payload[0] in CLEAR_SERVICES:
            record = self.records.get(request.responder or (usual_response_id(channel[0]), channel[1]))
            if record and is_read:
                record.current_reads().ask(payload)
            elif record and payload == TOYOTA_COUNTS:
                record.current_reads().await_answer(payload)
            elif record and is_exact_request(message):
                record.ask_to_clear(message.time_s, request)

    def _file_answer(self, answer: Answer, record: EcuRecord) -> None:
        message, request = answer.message, answer.request
        payload = message.payload
        identity = {} if message.problem else parse_identity(payload)
        record.identity |= identity
        self.recognizer.see(answer, identity)
        if request:
            record.was_asked = True
            record.answers_functional_requests |= request.is_functional
        service = service_of(payload) if payload else None
        if service in CLEAR_SERVICES:
            if request or is_exact_answer(message):
                record.answer_clear(answer)
        elif request and (key := detail_key(request.message.payload)):
            if not (message.problem or payload[0] == NEGATIVE or record.awaits_read):
                record.reads.add_detail(key, payload)
        elif service is None or service in _DTC_SERVICES:
            self._file_dtc_answer(answer, record)
        elif payload.startswith(_TOYOTA_COUNTS_ANSWER) or (
            request and request.message.payload == TOYOTA_COUNTS
        ):
            record.current_reads().add_counts(message)

    def _file_dtc_answer(self, answer: Answer, record: EcuRecord) -> None:
        message = answer.message
        if request := dtc_request_of(answer):
            if message.payload and not record.has_credible_answer:
                record.has_credible_answer = answers_obd_testers(message.channel[0]) or is_exact_answer(
                    message
                )
            record.current_reads().add(request, message)
        elif not message.payload and not answer.request:
            self.lost_starts.add(message.channel)
