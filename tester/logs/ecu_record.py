"""What a log shows of one ECU: its identity, its DTC reads, and the clears between them."""

from copy import deepcopy
from dataclasses import dataclass, field

from dtc_db.results import Dtc
from tester.logs.reads import MAX_CODES_PER_ECU, Reads
from tester.logs.traffic.exchanges import Answer, Request
from tester.protocol.services import NRC_PENDING, nrc_of

MAX_CLEARS_PER_ECU = 20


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
        self.has_credible_answer = False  # unasked, but well-formed or on an id that only ECUs use

    @property
    def awaits_read(self) -> bool:
        """Whether a clear has come since the last read."""
        return bool(self.clears) and self.clears[-1].after is None

    def current_reads(self) -> Reads:
        """The first read after a clear starts afresh, unless the ECU refused the clear."""
        if self.awaits_read:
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
