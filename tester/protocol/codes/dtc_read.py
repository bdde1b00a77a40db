"""Reads every DTC list that an ECU will give, and finds its dialect on the way.

An ECU may ignore what it does not know, so silence has to be told from a slow, lost or dropped answer.
Each request is therefore asked in two rounds, with proof between them that the ECU is still there.
"""

from itertools import cycle, islice, takewhile

from dtc_db.definitions.model import Protocol
from tester.protocol.codes.dtc_answers import read_protocol
from tester.protocol.codes.tally import DtcTally
from tester.protocol.dialects import DIALECTS
from tester.protocol.matching import answers
from tester.protocol.requests.channel import SETTLE_S, Channel
from tester.protocol.requests.late_answers import LateAnswers, hear_out
from tester.protocol.requests.steps import Operation, Reply, Sleep, Status
from tester.protocol.services import NRC_BUSY, NRC_PENDING, NRCS_UNSUPPORTED, spaced_hex

_TOYOTA_READ = 0x13
_SWEEP_GAP_S = 0.05  # what ISO allows an ECU
_SERIAL_SWEEP_GAP_S = 0.1
_MOST_REPEATS = 2


class DtcRead:
    """`run` asks; `finish` follows any other requests to the ECU, which give late answers time to come."""

    def __init__(self, channel: Channel, expected: Protocol | None, *, only_expected: bool = False) -> None:
        self.tally = DtcTally(expected)
        self.is_alive = False
        self.send_failure = ""  # why the requests did not even reach the ECU
        self._channel = channel
        self._pace = channel.pace
        self._expected = expected
        others = [] if only_expected else [protocol for protocol in DIALECTS if protocol is not expected]
        self._protocols = [expected, *others] if expected else others
        self._replies: dict[bytes, Reply] = {}  # the latest to each request, the last asked last
        self._suspects: set[bytes] = set()
        self._late = LateAnswers(channel)
        self._missing = ""  # a late answer that was waited for in vain
        self._hears_late_answers = channel.timing.hears_late_answers

    def take(self, reply: Reply) -> None:
        """Count a reply, whether it came from here or from a functional request."""
        if reply.status is Status.STALLED or (reply.status is Status.CUT_OFF and not reply.payload):
            self.tally.doubt(reply.request, f"the ECU {reply.describe()}")
        elif reply.payload:
            self.tally.add(reply.request, reply.payload, reply.announced_bytes)

    def run(self, *, patiently: bool = False) -> Operation[None]:
        """`patiently` waits longer for a first sign of life, which suits an ECU that is read alone."""
        self._channel.promised_services.clear()
        self.is_alive = yield from self._make_contact(patiently)
        if self.is_alive:
            yield from self._ask_the_rest()
        if self.is_alive and not self.has_stalled:
            yield from self._second_round()

    def finish(self, *, answers_everything: bool) -> Operation[None]:
        """`answers_everything`: the ECU is known to answer or refuse every read, so silence is a loss."""
        if answers_everything:
            yield from self._insist(self._with_status(Status.SILENT))
        yield from self._hear_out(has_backlog=self._late.shows_backlog())
        strays = self._late.replies
        whole = [reply.payload for reply in (*self._replies.values(), *strays) if reply.is_positive]
        # No list of codes is thrown away for coming late. One that is cut off comes last, so that it counts.
        for stray in sorted(strays, key=lambda stray: stray.status is Status.CUT_OFF):
            is_repeat = any(len(w) == stray.announced_bytes and w.startswith(stray.payload) for w in whole)
            if stray.nrc != NRC_PENDING and not is_repeat:
                self.take(stray)

    @property
    def has_stalled(self) -> bool:
        """An ECU that has once kept us waiting in vain is asked nothing more."""
        return bool(self._missing or self._with_status(Status.STALLED))

    @property
    def ignores_requests(self) -> bool:
        """Whether the ECU meets what it does not know with silence."""
        return bool(self._with_status(Status.SILENT)) and not self._with_status(Status.REFUSED)

    def _make_contact(self, patiently: bool) -> Operation[bool]:
        """The likeliest request gets a full wait, and then every form is swept."""
        main = [DIALECTS[protocol].dtc_reads[0] for protocol in self._protocols]
        reply = yield from self._ask(main[0], self._pace.longest_wait_s if patiently else self._pace.wait_s)
        self.send_failure = "" if reply.was_sent else reply.reason
        if not self._late.has_heard:
            rest = [request for request in self._wanted() if request not in main and read_protocol(request)]
            self._replies.clear()
            yield from self._sweep([*main[1:], main[0], *rest])
        return self._late.has_heard

    def _ask_the_rest(self, *, is_repeat: bool = False) -> Operation[None]:
        while not self.has_stalled and (unasked := [r for r in self._wanted() if r not in self._replies]):
            suspect = next((request for request in unasked if request in self._suspects), None)
            if not suspect and self._hears_late_answers and (is_repeat or self._is_sweep_quicker(unasked)):
                yield from self._sweep(unasked)
            else:
                yield from self._ask(suspect or unasked[0], self._pace.brief_wait_s)

    def _second_round(self) -> Operation[None]:
        yield from self._repeat_cut_offs()
        answered = [reply for reply in self._replies.values() if reply.payload and reply.nrc != NRC_BUSY]
        if not (yield from self._is_still_there(answered)):
            return
        for request in [each for each, reply in self._replies.items() if reply.nrc == NRC_BUSY and answered]:
            if (yield from self._ask(request, self._pace.wait_s)).nrc == NRC_BUSY:
                break
        yield from self._repeat_ignored()
        yield from self._ask_the_rest()
        # Toyota's selectors may each hold other codes, so an ECU that refuses some must not ignore one.
        selectors = [reply for reply in self._replies.values() if reply.request[0] == _TOYOTA_READ]
        if any(each.nrc in NRCS_UNSUPPORTED for each in selectors) and any(s.is_positive for s in selectors):
            yield from self._insist([each.request for each in selectors if each.status is Status.SILENT])

    def _repeat_ignored(self) -> Operation[None]:
        """An ECU that answers what it ignored before was away, and may have missed this round's start too."""
        ignored: set[bytes] = set()
        for _ in range(_MOST_REPEATS):
            before, ignored = ignored, {*self._with_status(Status.SILENT)} & {*self._wanted()}
            if ignored == before:
                return
            self._replies = {each: reply for each, reply in self._replies.items() if each not in ignored}
            self._suspects.clear()
            yield from self._ask_the_rest(is_repeat=True)

    def _wanted(self) -> list[bytes]:
        """The reads that may bring codes. A slow ECU that has given its own list is spared the rarest."""
        spoken = self.tally.answered_protocols
        own = spoken - {Protocol.OBD}
        is_hurried = bool(own) and self._pace.is_slow
        wanted: list[bytes] = []
        for protocol in [self._expected] if self._expected and self._expected in own else self._protocols:
            dialect = DIALECTS[protocol]
            if protocol in spoken:
                wanted += dialect.dtc_reads
            else:
                wanted += (*dialect.dtc_reads, *dialect.other_dtc_reads)[: 1 if is_hurried else None]
        if is_hurried and Protocol.OBD not in spoken:
            wanted = [each for each in wanted if each not in DIALECTS[Protocol.OBD].dtc_reads[1:]]
        return list(dict.fromkeys(wanted))

    def _ask(self, request: bytes, wait_s: float) -> Operation[Reply]:
        reply = yield from self._channel.read(request, tries=1, wait_s=wait_s)
        self._replies.pop(request, None)
        self._replies[request] = reply
        self.take(reply)
        yield from self._hear_out()
        return reply

    def _is_sweep_quicker(self, requests: list[bytes]) -> bool:
        """Only for an ECU that ignores requests: one that refuses them would answer the whole sweep."""
        if not self.ignores_requests:
            return False
        return len(requests) * _SWEEP_GAP_S + self._pace.wait_s < len(requests) * self._pace.brief_wait_s

    def _sweep(self, requests: list[bytes]) -> Operation[None]:
        """Send `requests` close together, to share one wait, until the ECU answers any.

        Those that the answer may belong to become suspects, to be asked one by one.
        """
        channel, late = self._channel, LateAnswers(self._channel)
        gap_s = min(_SWEEP_GAP_S if self._hears_late_answers else _SERIAL_SWEEP_GAP_S, self._pace.wait_s)
        sent = []
        for request in requests:
            sent.append((yield from channel.read(request, tries=1, wait_s=gap_s)))
            self.take(sent[-1])
            if late.has_heard:
                break
        if (yield from late.listen(self._pace.wait_s - gap_s)):
            yield from self._find_suspects(sent, late)
        if self._hears_late_answers:
            ignored = takewhile(lambda each: each.request not in self._suspects, sent)
            self._replies |= {each.request: each for each in ignored}

    def _find_suspects(self, sent: list[Reply], late: LateAnswers) -> Operation[None]:
        last, heard_at_s = sent[-1], self._channel.clock.now()
        if last.status is Status.STALLED:
            self._replies[last.request] = last
            return
        # A list is the last request's own, or an earlier one's: asking it alone shows which.
        if not (last.is_positive and (yield from self._ask(last.request, self._pace.longest_wait_s)).payload):
            self._pace.suspect_lateness(last.payload, heard_at_s)
        yield from self._hear_out(has_backlog=self._pace.is_slow and late.shows_backlog(last))
        heard = [reply.payload for reply in (last, *late.replies)]
        suspects = {s.request for s in sent if any(answers(s.request, each, whole=False) for each in heard)}
        self._suspects |= suspects or {last.request}

    def _hear_out(self, *, has_backlog: bool = False) -> Operation[None]:
        if not self._missing and (missing := (yield from hear_out(self._channel, has_backlog=has_backlog))):
            self._missing = missing
            self.tally.doubt(b"", missing)

    def _repeat_cut_offs(self) -> Operation[None]:
        for request in self._with_status(Status.CUT_OFF):
            for _ in range(_MOST_REPEATS):
                yield Sleep(SETTLE_S)
                if (yield from self._ask(request, self._pace.wait_s)).is_positive:
                    break
            else:
                return

    def _is_still_there(self, answered: list[Reply]) -> Operation[bool]:
        last = next(reversed(self._replies.values()))
        if last.status is not Status.SILENT or not answered:
            return True
        # Not the same one each time: a late answer may have been credited to a request that the ECU ignores.
        for known in islice(cycle(answered), 1 + _MOST_REPEATS):
            again = yield from self._channel.read(known.request, tries=1)
            self.take(again)
            if again.status is not Status.SILENT:
                return True
        self.tally.doubt(last.request, f"the ECU fell silent after {spaced_hex(answered[-1].request)}")
        return False

    def _insist(self, requests: list[bytes]) -> Operation[None]:
        """Ask again for answers that should have come. One that stays away makes the read incomplete."""
        for request in requests:
            reply = self._replies[request] = yield from self._channel.read(request)
            self.take(reply)
            if reply.status is Status.SILENT:
                self.tally.doubt(request, f"the ECU {reply.describe()}")
                return

    def _with_status(self, status: Status) -> list[bytes]:
        return [request for request, reply in self._replies.items() if reply.status is status]
