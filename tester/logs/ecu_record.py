"""What a log shows of one ECU: its identity, its DTC reads, and the clears between them."""

from copy import deepcopy
from dataclasses import dataclass, field

from dtc_db.results import Dtc
from tester.logs.traffic.exchanges import Answer, Request
from tester.logs.traffic.isotp import Message
from tester.protocol.dtc_answers import implied_request, parse_dtc_answer, read_protocol
from tester.protocol.services import NEGATIVE, NRC_PENDING, nrc_of, spaced_hex
from tester.protocol.tally import DtcTally

MAX_CODES_PER_ECU = 2000
MAX_CLEARS_PER_ECU = 20

_MOST_REQUEST_FORMS = 64
_FORM_BYTES = 4
_MOST_CODES_IN_A_NOTE = 12


@dataclass
class Reads:
    """The DTC reads between two clears."""

    tally: DtcTally = field(default_factory=DtcTally)
    is_asked: bool = False
    unanswered: set[bytes] = field(default_factory=set)
    listed: dict[bytes, set[str]] = field(default_factory=dict)  # by request: the codes of its latest answer
    codes: set[str] = field(default_factory=set)
    cut_offs: int = 0
    promised: set[bytes] = field(default_factory=set)
    _last_answers: dict[bytes, tuple[bytes, int]] = field(default_factory=dict)

    def ask(self, request: bytes) -> None:
        self.is_asked = True
        if len(self.unanswered) < _MOST_REQUEST_FORMS and request[:_FORM_BYTES] not in self._last_answers:
            self.unanswered.add(request[:_FORM_BYTES])

    def add(self, request: bytes, message: Message) -> None:
        payload, form = message.payload, request[:_FORM_BYTES]
        if form not in self._last_answers and len(self._last_answers) >= _MOST_REQUEST_FORMS:
            form = form[: 2 if form[0] == 0x19 else 1]
        self.is_asked = True
        self.unanswered.discard(form)
        self.cut_offs += bool(message.problem)
        if self._last_answers.get(form) == (payload, message.announced_bytes):
            return  # a tester that polls hears the same thing thousands of times
        self._last_answers[form] = payload, message.announced_bytes
        nrc = nrc_of(payload)
        if nrc == NRC_PENDING:
            self.promised.add(form)
            return
        self.promised.discard(form)
        if not payload or (payload[0] == NEGATIVE and nrc is None):
            self.tally.doubt(
                form, f"the answer to {spaced_hex(form)} cannot be read: {message.problem or 'too short'}"
            )
        elif nrc is not None:
            self.tally.add(form, payload)
        else:
            self._add_list(form, payload, message.announced_bytes if message.problem else None)

    def closed_tally(self) -> DtcTally:
        """The tally, given that no more answers will come. A broken promise never passes for no codes."""
        tally = deepcopy(self.tally)
        for form in [] if self.codes else sorted(self.promised):
            tally.doubt(form, f"the answer to {spaced_hex(form)} was promised (NRC 78) and never came")
        return tally

    def vanished_codes(self) -> set[str]:
        return self.codes.difference(*self.listed.values())

    def _add_list(self, form: bytes, payload: bytes, announced_bytes: int | None) -> None:
        parsed = parse_dtc_answer(payload, announced_bytes)
        codes = {dtc.full_code for dtc in parsed.dtcs}
        if len(self.codes | codes) > MAX_CODES_PER_ECU:
            self.tally.doubt(b"", f"the ECU lists more codes than the limit of {MAX_CODES_PER_ECU}")
            return
        self.tally.add(form, payload, announced_bytes)
        self.codes |= codes
        self.listed[form] = codes | self.listed.get(form, set()) if parsed.problem else codes


@dataclass
class ClearRecord:
    time_s: float
    request_number: int | None
    before: Reads
    after: Reads | None = None
    accepted: bool | None = None  # None: no answer
    count: int = 1  # more than one where the limit has folded clears together
    earlier_dtcs: dict[str, Dtc] = field(default_factory=dict)  # from before the clears folded into this one


class EcuRecord:
    def __init__(self) -> None:
        self.identity: dict[str, str] = {}
        self.reads = Reads()
        self.clears: list[ClearRecord] = []
        self.was_asked = False  # some answer of it has its request in the log
        self.answers_functional_requests = False
        self.has_exact_answer = False

    def current_reads(self) -> Reads:
        """The first read after a clear starts afresh, unless the ECU refused the clear."""
        if self.clears and self.clears[-1].after is None:
            clear = self.clears[-1]
            self.reads = clear.after = deepcopy(self.reads) if clear.accepted is False else Reads()
        return self.reads

    def ask_to_clear(self, time_s: float, request: Request | None) -> ClearRecord:
        """Clears with no read between them, such as 14 and then 04, count as one."""
        number = request.number if request else None
        last = self.clears[-1] if self.clears else None
        if last and (last.after is None or (request and last.request_number == number)):
            last.request_number = number
            return last
        self.clears.append(ClearRecord(time_s, number, before=self.reads))
        if len(self.clears) > MAX_CLEARS_PER_ECU:
            self._fold_oldest_clear()
        return self.clears[-1]

    def answer_clear(self, answer: Answer) -> None:
        nrc = nrc_of(answer.message.payload)
        clear = self.ask_to_clear(answer.message.time_s, answer.request)
        if nrc != NRC_PENDING:
            clear.accepted = clear.accepted or nrc is None

    def _fold_oldest_clear(self) -> None:
        oldest = self.clears.pop(0)
        following, dtcs = self.clears[0], oldest.earlier_dtcs
        if len(dtcs) < MAX_CODES_PER_ECU:
            dtcs |= {dtc.full_code: dtc for dtc in oldest.before.tally.dtcs()}
        following.earlier_dtcs, following.count = dtcs, oldest.count + 1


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


def listing(codes: set[str]) -> str:
    shown = sorted(codes)[:_MOST_CODES_IN_A_NOTE]
    return ", ".join(shown) + (f" and {len(codes) - len(shown)} more" if len(codes) > len(shown) else "")
