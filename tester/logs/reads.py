"""One ECU's DTC reads between two clears, judged as the live tester judges its own."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from typing import NamedTuple

from dtc_db.definitions.model import Protocol
from dtc_db.results import Outcome
from tester.logs.traffic.exchanges import Answer
from tester.logs.traffic.isotp import Message
from tester.protocol.codes.dtc_answers import implied_request, parse_dtc_answer, read_protocol
from tester.protocol.codes.tally import TOYOTA_COUNTS, DtcTally
from tester.protocol.services import NEGATIVE, NRC_BUSY, NRC_PENDING, NRCS_UNSUPPORTED, nrc_of, spaced_hex

MAX_CODES_PER_ECU = 2000

_MOST_REQUEST_FORMS = 64
_FORM_BYTES = 4
_MOST_CODES_IN_A_NOTE = 12
_MOST_DETAIL_BYTES = 65_536
_CONFIRMED_BIT = 0x08  # of a UDS status mask
_SIDE_LISTS = {b"\x07", b"\x0a"}


class Verdict(NamedTuple):
    tally: DtcTally
    outcome: Outcome
    notes: list[str]


@dataclass
class Reads:
    """Each dictionary and set is keyed by the form of the request: its first bytes."""

    tally: DtcTally = field(default_factory=DtcTally)
    is_asked: bool = False
    details: dict[bytes, bytes] = field(default_factory=dict)  # freeze frames and INF pages, by whole request
    _listed: dict[bytes, set[str]] = field(default_factory=dict)  # the codes of the latest answer
    _last_answers: dict[bytes, tuple[bytes, int]] = field(default_factory=dict)
    _unanswered: set[bytes] = field(default_factory=set)
    _promised: set[bytes] = field(default_factory=set)
    _codes: set[str] = field(default_factory=set)
    _cut_offs: int = 0
    _is_flawless: bool = True
    _fell_silent: bool = False

    def ask(self, request: bytes) -> None:
        self.is_asked = True
        self.await_answer(request)

    def await_answer(self, request: bytes) -> None:
        form = request[:_FORM_BYTES]
        if form in self._last_answers and nrc_of(self._last_answers[form][0]) == NRC_BUSY:
            del self._last_answers[form]  # "ask again" is no answer
        if form in self._last_answers:
            self._fell_silent = True  # until the next answer
        elif len(self._unanswered) < _MOST_REQUEST_FORMS:
            self._unanswered.add(form)

    def add(self, request: bytes, message: Message) -> None:
        payload, form, nrc = message.payload, request[:_FORM_BYTES], nrc_of(message.payload)
        if form not in self._last_answers and len(self._last_answers) >= _MOST_REQUEST_FORMS:
            form = form[: 2 if form[0] == 0x19 else 1]
        self.is_asked, self._fell_silent = True, False
        self._unanswered.discard(form)
        self._cut_offs += bool(message.problem and payload)
        if self._last_answers.get(form) == (payload, message.announced_bytes):
            return  # a tester that polls hears the same thing thousands of times
        self._last_answers[form] = payload, message.announced_bytes
        if nrc == NRC_PENDING:
            self._promised.add(form)
            return
        self._promised.discard(form)
        if nrc is not None:
            self._is_flawless = False
            self.tally.add(form, payload)
        elif payload and payload[0] != NEGATIVE:
            self._add_list(form, payload, message.announced_bytes if message.problem else None)
        else:
            self._doubt(form, f"the answer to {spaced_hex(form)} is lost: {message.problem or 'too short'}")

    def add_counts(self, message: Message) -> None:
        """Toyota's count of its codes is no read by itself, but it checks the lists."""
        if not message.problem and nrc_of(message.payload) != NRC_PENDING:
            self._unanswered.discard(TOYOTA_COUNTS)
            self._last_answers[TOYOTA_COUNTS], self._fell_silent = (message.payload, 0), False
            self.tally.add(TOYOTA_COUNTS, message.payload)

    def add_detail(self, request: bytes, answer: bytes) -> None:
        if request in self.details or sum(map(len, self.details.values())) < _MOST_DETAIL_BYTES:
            self.details[request] = answer

    def verdict(self, expected: Protocol | None, answers_everything: bool) -> Verdict:
        """What the reads come to, given that no more answers will arrive."""
        tally = deepcopy(self.tally)
        tally.expected = expected
        for form in sorted(self._promised):
            tally.doubt(form, f"the answer to {spaced_hex(form)} was promised (NRC 78) and never came")
        lost = {form for form in self._unanswered if self._is_loss(form, answers_everything)}
        for form in sorted(lost):
            tally.doubt(form, f"the ECU did not answer {spaced_hex(form)}")
        outcome = tally.outcome
        if outcome is Outcome.INCOMPLETE and expected is None and self._asked_only_for_side_lists():
            # All that was asked was answered, and the tally's note says how little that is.
            outcome = Outcome.CODES if self._codes else Outcome.NONE
        return Verdict(tally, outcome, [*tally.notes, *self._remarks(outcome, self._unanswered - lost)])

    def unrepeated_in(self, after: "Reads") -> Iterator[str]:
        """Notes on the codes that the reads after a clear could not have shown."""
        for form, codes in self._listed.items():
            is_repeated = any(form.startswith(other[:2]) or other.startswith(form) for other in after._listed)
            if codes and not is_repeated:
                yield f"{spaced_hex(form)} listed {_listing(codes)} before the clear and has no list after it"

    def _add_list(self, form: bytes, payload: bytes, announced_bytes: int | None) -> None:
        parsed = parse_dtc_answer(payload, announced_bytes)
        codes = {dtc.full_code for dtc in parsed.dtcs}
        if len(self._codes | codes) > MAX_CODES_PER_ECU:
            self._doubt(b"", f"the ECU lists more codes than the limit of {MAX_CODES_PER_ECU}")
            return
        self.tally.add(form, payload, announced_bytes)
        self._codes |= codes
        if parsed.problem:
            self._is_flawless = False
            codes |= self._listed.get(form, set())
        elif codes:  # a slow ECU that was asked several ways gives one list for all
            kept = {other for other in self._promised if other[0] == form[0]}
            self._promised -= kept
            self._unanswered |= kept - self._listed.keys()
        self._listed[form] = codes

    def _doubt(self, form: bytes, reason: str) -> None:
        self._is_flawless = False
        self.tally.doubt(form, reason)

    def _is_loss(self, form: bytes, answers_everything: bool) -> bool:
        """Silence passes for "not supported" only from an ECU that is still there and never says so."""
        if not self._listed or form in self._last_answers:
            return False
        if answers_everything or self._fell_silent:
            return True
        refuses_aloud = any(
            other[0] == form[0] and nrc_of(answer) in NRCS_UNSUPPORTED
            for other, (answer, _) in self._last_answers.items()
        )
        return refuses_aloud and read_protocol(form) in self.tally.answered_protocols

    def _asked_only_for_side_lists(self) -> bool:
        is_all_answered = self._is_flawless and not (self._unanswered or self._promised)
        return is_all_answered and self._last_answers.keys() <= _SIDE_LISTS

    def _remarks(self, outcome: Outcome, unanswered: set[bytes]) -> Iterator[str]:
        if outcome is not Outcome.NO_RESPONSE and unanswered:
            yield f"no answer to {', '.join(map(spaced_hex, sorted(unanswered)))}"
        if outcome.is_complete and self._listed and all(map(_omits_stored_codes, self._listed)):
            yield f"asked only by {', '.join(map(spaced_hex, self._listed))}, which leaves out stored codes"
        if outcome.is_complete and self._cut_offs:
            count = self._cut_offs
            yield "one other transfer was abandoned" if count == 1 else f"{count} transfers were abandoned"
        if vanished := self._codes.difference(*self._listed.values()):
            yield f"no longer listed by the last read: {_listing(vanished)}"


def dtc_request_of(answer: Answer) -> bytes | None:
    """The DTC read that this answers, as far as it is known; None if it answers something else."""
    payload = answer.message.payload
    if answer.request:
        request = answer.request.message.payload
    elif not payload:
        return None
    elif payload[0] == NEGATIVE:
        request = payload[1:2]
        if request == b"\x19":
            return request
    else:
        request = implied_request(payload)
    return request if request and read_protocol(request) else None


def _omits_stored_codes(form: bytes) -> bool:
    return form[:2] == b"\x19\x02" and len(form) > 2 and not form[2] & _CONFIRMED_BIT


def _listing(codes: set[str]) -> str:
    shown = sorted(codes)[:_MOST_CODES_IN_A_NOTE]
    return ", ".join(shown) + (f" and {len(codes) - len(shown)} more" if len(codes) > len(shown) else "")
