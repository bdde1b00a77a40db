"""Pairs answers with requests, and learns which response id belongs to which request id."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

from dtc_db.definitions.address import Address
from tester.links.base import Frame
from tester.logs.traffic.addresses import (
    Channel,
    answers_obd_testers,
    could_be_partners,
    is_functional,
    is_standard,
    usual_request_id,
)
from tester.logs.traffic.isotp import Message, Reassembler
from tester.logs.traffic.plausibility import (
    is_evenly_padded,
    is_exact_answer,
    is_exact_request,
    is_well_formed_answer,
    service_of,
)
from tester.logs.traffic.standing import Standing, Standings
from tester.protocol.matching import answers
from tester.protocol.services import NRC_PENDING, POSITIVE_OFFSET, SERVICE_NAMES, nrc_of

_MOST_REMEMBERED = 8192
_MOST_UNPAIRED_REQUESTS = 64
_PAIRING_WINDOW_S = 2.0
_LATE_ANSWER_S = 10.0
_MOST_UNASKED_ANSWERS = 2  # a log may start in mid-conversation; more than this is a periodic message

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


@dataclass(slots=True)
class Request:
    message: Message
    number: int  # orders requests where a log has no times
    responder: Channel | None  # if that is known yet
    is_functional: bool
    is_believed: bool
    is_answered: bool = False


@dataclass(slots=True)
class Answer:
    message: Message
    request: Request | None  # None if it is not in the log


Event = Request | Answer


class ExchangeTracker:
    """Fed frames in log order, it returns the requests and answers among them.

    On a customary id a message is believed unless that id also carries other data. Elsewhere it takes an
    exact request and its exact answer, and the request is returned only then. `addresses` are believed.
    """

    def __init__(self, addresses: Iterable[Address] = ()) -> None:
        addresses = list(addresses)
        self.standings = Standings(can_id for address in addresses for can_id in address[:2])
        self.requesters: dict[Channel, Channel] = {}  # by the channel that answers
        self.responders: dict[Channel, Channel] = {}
        self.doubted_answers: dict[Channel, Message] = {}  # exact, but on an unusual id and never asked for
        self._reassembler = Reassembler(
            can_id for address in addresses if address.sub_address is not None for can_id in address[:2]
        )
        self._named = {
            (a.response_id, a.response_sub_address): (a.request_id, a.sub_address) for a in addresses
        }
        self._latest: dict[
            tuple[Channel | None, int | None], Request
        ] = {}  # by channel (None: all) and service
        self._begun: dict[Channel, Request | None] = {}  # what each long answer set out to answer
        self._promised: dict[tuple[Channel, int], Request] = {}  # after NRC 78
        self._unpaired: deque[Request] = deque(maxlen=_MOST_UNPAIRED_REQUESTS)
        self._id_offset: int | None = None  # between the ids of the last unusual pair
        self._count = 0

    def feed(self, frame: Frame) -> list[Event]:
        can_id = frame.can_id
        if can_id in self.standings.ignored_ids:
            return []
        expired = self._reassembler.expire(frame.time_s)
        messages = self._reassembler.feed(frame)
        standing = self.standings[can_id]
        if messages is None:
            standing.other_frames += 1
        else:
            standing.frames += 1
            standing.aimless_frames += 1
            expired += messages
        if not standing.is_customary:
            self.standings.ignore_if_broadcast(can_id)
        return self._events(expired)

    def finish(self) -> list[Event]:
        return self._events(self._reassembler.finish())

    def _events(self, messages: list[Message]) -> list[Event]:
        events: list[Event] = []
        for message in messages:
            standing = self.standings[message.channel[0]]
            if message.is_under_way:
                if message.payload[0] & POSITIVE_OFFSET:
                    events += self._begin_answer(message, standing, events[-1] if events else None)
            elif not message.payload:
                events += self._fragment(message, standing)
            elif message.payload[0] & POSITIVE_OFFSET:
                events += self._answer(message, standing)
            else:
                events += self._request(message, standing)
        return events

    def _begin_answer(self, message: Message, standing: Standing, ended: Event | None) -> list[Event]:
        """Two long answers to one request come from two buses, and their frames cannot be told apart."""
        request = self._find_request(message, standing)
        _remember(self._begun, message.channel, request)
        if not (request and isinstance(ended, Answer) and ended.request is request):
            return []
        rival = ended.message
        is_repeat = rival.announced_bytes == message.announced_bytes and rival.payload.startswith(
            message.payload
        )
        if rival.channel != message.channel or is_repeat:
            return []
        return self._events(self._reassembler.abandon(message.channel, "two ECUs answer on this id"))

    def _is_believed(self, message: Message, standing: Standing) -> bool:
        """Whether a message counts on the strength of its id alone."""
        can_id, sub_address = message.channel
        if standing.other_frames and standing.is_noisy:
            return False
        if message.channel in self.requesters or message.channel in self.responders:
            return True
        if sub_address is not None and not self._reassembler.expects_sub_address(can_id):
            return False
        if standing.is_named or standing.is_proven:
            return True
        if not standing.is_customary:
            return False
        return (
            not message.payload or service_of(message.payload) in SERVICE_NAMES or is_evenly_padded(message)
        )

    def _request(self, message: Message, standing: Standing) -> list[Event]:
        channel = message.channel
        responder = self.responders.get(channel)
        is_believed = self._is_believed(message, standing)
        if not is_believed:
            if not is_exact_request(message):
                return []
            standing.aimless_frames = 0
            is_believed = message.sent and not standing.is_broadcast
        self._count += 1
        request = Request(message, self._count, responder, is_functional(channel[0]), is_believed)
        asked = None if request.is_functional else channel
        _remember(self._latest, (asked, message.payload[0]), request)
        _remember(self._latest, (asked, None), request)
        if responder is None and asked:
            self._unpaired.append(request)
        return [request] if is_believed else []

    def _answer(self, message: Message, standing: Standing) -> list[Event]:
        channel = message.channel
        if message.padding is None and channel in self._begun:
            request = self._begun.pop(channel)
        else:
            request = self._find_request(message, standing)
        if request is None:
            return self._unasked_answer(message, standing)
        if nrc_of(message.payload) == NRC_PENDING:
            _remember(self._promised, (channel, message.payload[1]), request)
        if not standing.is_vouched_for and _is_exact_exchange(request, message):
            standing.is_vouched_for = self.standings[request.message.channel[0]].is_vouched_for = True
        request.is_answered = standing.is_proven = True
        if not request.is_functional and self.requesters.get(channel) != request.message.channel:
            self._pair(request.message.channel, channel)
        if request.is_believed:
            return [Answer(message, request)]
        request.is_believed, request.responder = True, channel
        return [request, Answer(message, request)]

    def _find_request(self, message: Message, standing: Standing) -> Request | None:
        is_believed, service = self._is_believed(message, standing), service_of(message.payload)
        if not is_believed and not is_exact_answer(message):
            return None
        promised = self._promised.pop((message.channel, service), None) if self._promised else None
        return _newest(promised, self._request_for(message, service, standing, is_believed))

    def _unasked_answer(self, message: Message, standing: Standing) -> list[Event]:
        if self._is_believed(message, standing):
            return [Answer(message, None)]
        is_exact = is_exact_answer(message) and not (standing.is_broadcast or standing.is_noisy)
        if is_exact and message.padding is None and not message.problem:
            standing.is_proven = True  # broadcast frames do not join up into a well-formed message
            return [Answer(message, None)]
        standing.unasked_answers += 1
        if standing.unasked_answers > _MOST_UNASKED_ANSWERS:
            self.doubted_answers.pop(message.channel, None)
        elif is_exact and not message.problem:
            _remember(self.doubted_answers, message.channel, message)
        return []

    def _fragment(self, message: Message, standing: Standing) -> list[Event]:
        """Frames that show no service. They belong to the last request to their sender."""
        if message.channel in self.responders or not self._is_believed(message, standing):
            return []
        physical = self._latest.get((self.requester_of(message.channel), None))
        request = _newest(physical, self._functional(message, None, standing))
        return [Answer(message, request)] if request or standing.is_proven else []

    def requester_of(self, channel: Channel) -> Channel:
        """The channel on which the ECU is asked: as seen, as named, or else as usual."""
        known = self.requesters.get(channel) or self._named.get(channel)
        return known or (usual_request_id(channel[0]), channel[1])

    def _request_for(
        self, message: Message, service: int, standing: Standing, believed: bool
    ) -> Request | None:
        channel = message.channel
        if not (believed or standing.is_customary) and standing.unasked_answers > _MOST_UNASKED_ANSWERS:
            return None
        physical = self._latest.get((self.requester_of(channel), service))
        physical = _if_answered_by(physical, message)
        if physical and not (believed or _is_exact_exchange(physical, message)):
            physical = None
        functional = self._functional(message, service, standing) if believed else None
        if channel in self.requesters:
            return _newest(physical, functional)
        if physical and physical.message.channel in self.responders:
            physical = None
        is_fixed = channel in self._named or is_standard(channel[0]) or standing.is_noisy
        if is_fixed or (physical and _is_fresh(physical, message, _LATE_ANSWER_S)):
            return _newest(physical, functional)
        return _newest(_newest(physical, functional), self._unpaired_request(message))

    def _functional(self, message: Message, service: int | None, standing: Standing) -> Request | None:
        request = self._latest.get((None, service))
        if request is None or abs(message.time_s - request.message.time_s) > _LATE_ANSWER_S:
            return None
        # Anything on the bus may follow a request to all, so a stranger's answer must be well formed.
        is_known = standing.is_proven or standing.is_named or answers_obd_testers(message.channel[0])
        if not (
            is_known or (service and is_exact_request(request.message) and is_well_formed_answer(message))
        ):
            return None
        return request if service is None else _if_answered_by(request, message)

    def _unpaired_request(self, message: Message) -> Request | None:
        """The likeliest request for an answer whose id is not the request's plus 8."""
        can_id = message.channel[0]
        candidates = [
            request
            for request in self._unpaired
            if _if_answered_by(request, message)
            and _is_exact_exchange(request, message)
            and self._may_pair(request.message.channel, message.channel)
        ]
        return max(
            candidates,
            key=lambda request: (can_id - request.message.channel[0] == self._id_offset, request.number),
            default=None,
        )

    def _may_pair(self, requester: Channel, responder: Channel) -> bool:
        request_id = requester[0]
        return (
            could_be_partners(request_id, responder[0])
            and (requester[1] is None) == (responder[1] is None)
            and requester not in self.responders
            and requester not in self._named.values()
            and not is_standard(request_id)
            and not self.standings.is_broadcast(request_id)
        )

    def _pair(self, requester: Channel, responder: Channel) -> None:
        _remember(self.requesters, responder, requester)
        _remember(self.responders, requester, responder)
        self.standings[requester[0]].is_proven = True
        self.doubted_answers.pop(responder, None)
        if requester[0] != usual_request_id(responder[0]):
            self._id_offset = responder[0] - requester[0]


def _if_answered_by(request: Request | None, message: Message) -> Request | None:
    if request and answers(
        request.message.payload, message.payload, whole=len(message.payload) == message.announced_bytes
    ):
        return request
    return None


def _is_fresh(request: Request, message: Message, window_s: float = _PAIRING_WINDOW_S) -> bool:
    return not request.is_answered and abs(message.time_s - request.message.time_s) <= window_s


def _is_exact_exchange(request: Request, message: Message) -> bool:
    is_short = request.message.padding is not None
    return (
        is_short
        and _is_fresh(request, message)
        and is_exact_request(request.message)
        and is_exact_answer(message)
    )


def _newest(one: Request | None, other: Request | None) -> Request | None:
    return other if one is None or (other and other.number > one.number) else one


def _remember(memory: dict[_Key, _Value], key: _Key, value: _Value) -> None:
    """Store, and forget the older half once the memory is full."""
    memory[key] = value
    if len(memory) > _MOST_REMEMBERED:
        for old in list(memory)[: _MOST_REMEMBERED // 2]:
            del memory[old]
