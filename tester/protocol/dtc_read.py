"""Reads every DTC list that an ECU will give, and finds its dialect on the way."""

from dtc_db.definitions.model import Protocol
from tester.links.base import CutOff
from tester.protocol.channel import Channel
from tester.protocol.dialects import DIALECTS
from tester.protocol.dtc_answers import read_protocol
from tester.protocol.matching import answers
from tester.protocol.services import NRC_PENDING, NRCS_UNSUPPORTED, nrc_of, spaced_hex
from tester.protocol.steps import Operation, Reply, Sleep, Status
from tester.protocol.tally import DtcTally


class DtcRead:
    """`run` asks; `finish` follows any other requests to the ECU, which give late answers time to come."""

    def __init__(self, channel: Channel, expected: Protocol | None, *, only_expected: bool = False) -> None:
        self.tally = DtcTally(expected)
        self.is_alive = False
        self.send_failure = ""  # why the requests did not even reach the ECU
        self._channel = channel
        self._expected = expected
        others = [] if only_expected else [protocol for protocol in DIALECTS if protocol is not expected]
        self._protocols = [expected, *others] if expected else others
        self._replies: dict[bytes, Reply] = {}
        self._ignored: list[bytes] = []
        self._listen_until_s = 0.0

    def take(self, reply: Reply) -> None:
        """Count a reply, whether it came from here or from a functional request."""
        if reply.status is Status.STALLED or (reply.status is Status.CUT_OFF and not reply.payload):
            self.tally.doubt(reply.request, f"the ECU {reply.describe()}")
        elif reply.payload:
            self.tally.add(reply.request, reply.payload, reply.announced_bytes)

    def run(self) -> Operation[None]:
        self._channel.strays.clear()
        self.is_alive = yield from self._make_contact()
        if not self.is_alive:
            return
        for protocol in self._protocols:
            yield from self._read_dialect(protocol)
            if self._expected in self.tally.answered_protocols or self.has_stalled:
                break
        yield from self._judge_silences()

    def finish(self, *, answers_everything: bool) -> Operation[None]:
        """`answers_everything`: the ECU is known to answer or refuse every read, so silence is a loss."""
        left_s = self._listen_until_s - self._channel.clock.now()
        if left_s > 0 and self.is_alive:
            yield Sleep(left_s)
        if answers_everything:
            yield from self._insist(list(self._ignored))
        self._count_strays()

    @property
    def has_stalled(self) -> bool:
        """An ECU that has once kept us waiting in vain is asked nothing more."""
        return any(reply.status is Status.STALLED for reply in self._replies.values())

    def _make_contact(self) -> Operation[bool]:
        """Some ECUs ignore what they do not know, so silence proves nothing until every form was tried.

        Only the first gets a full wait. The others follow closely, and a late answer to any still counts.
        """
        channel = self._channel
        dialects = [DIALECTS[protocol] for protocol in self._protocols]
        main = [dialect.dtc_reads[0] for dialect in dialects]
        rest = [request for dialect in dialects for request in (*dialect.dtc_reads, *dialect.other_dtc_reads)]
        rest = [request for request in dict.fromkeys(rest) if request not in main and read_protocol(request)]
        probes = [*main, main[0], *rest]
        heard_before, give_up_at_s = channel.heard_count, 0.0
        for index, request in enumerate(probes):
            if index <= len(main):
                give_up_at_s = channel.clock.now() + channel.wait_s
            reply = yield from channel.read(request, tries=1, wait_s=channel.probe_wait_s if index else None)
            if reply.status in (Status.POSITIVE, Status.REFUSED, Status.STALLED):
                self._replies[request] = reply
            self.take(reply)
            if not reply.was_sent:
                self.send_failure = reply.reason
            if channel.heard_count > heard_before:
                break
        else:
            yield Sleep(give_up_at_s - channel.clock.now())
        if any(answers(request, stray.payload) for request in probes for stray in channel.strays):
            channel.expect_slow_answers()
        return channel.heard_count > heard_before

    def _read_dialect(self, protocol: Protocol) -> Operation[None]:
        dialect = DIALECTS[protocol]
        for index, request in enumerate(dialect.dtc_reads):
            if not self.has_stalled:
                yield from self._ask(request, patiently=index == 0 and protocol is self._expected)
        for request in dialect.other_dtc_reads:
            if not self.has_stalled and protocol not in self.tally.answered_protocols:
                yield from self._ask(request, patiently=False)

    def _ask(self, request: bytes, *, patiently: bool) -> Operation[None]:
        if request in self._replies:
            return
        channel = self._channel
        is_lost_cause = any(reply.status is Status.CUT_OFF for reply in self._replies.values())
        tries = 1 if is_lost_cause else 3 if patiently else 2
        reply = yield from channel.read(request, tries=tries, brief=not patiently)
        self._replies[request] = reply
        self.take(reply)
        if reply.status is Status.SILENT:
            self._ignored.append(request)
            self._listen_until_s = channel.clock.now() + channel.wait_s - 2 * channel.brief_wait_s

    def _judge_silences(self) -> Operation[None]:
        """Silence passes for "not supported" only from an ECU that is still there and never says so."""
        answered = [reply for reply in self._replies.values() if reply.payload]
        refusing_services = {reply.request[0] for reply in answered if reply.nrc in NRCS_UNSUPPORTED}
        spoken = self.tally.answered_protocols
        yield from self._insist(
            [each for each in self._ignored if each[0] in refusing_services and read_protocol(each) in spoken]
        )
        last = next(reversed(self._replies.values()))
        if last.status is Status.SILENT and self.tally.answered_protocols and answered:
            again = yield from self._channel.read(answered[-1].request)
            if again.status is Status.SILENT:
                self.tally.doubt(last.request, f"the ECU fell silent after {spaced_hex(again.request)}")

    def _insist(self, requests: list[bytes]) -> Operation[None]:
        """Ask again for answers that should have come. One that stays away makes the read incomplete."""
        for request in requests:
            self._ignored.remove(request)
            reply = self._replies[request] = yield from self._channel.read(request)
            self.take(reply)
            if reply.status is Status.SILENT:
                self.tally.doubt(request, f"the ECU {reply.describe()}")
                return

    def _count_strays(self) -> None:
        """No list of codes is thrown away for coming late."""
        for stray in self._channel.strays:
            if stray.payload and nrc_of(stray.payload) != NRC_PENDING and stray.payload[0] >= 0x40:
                announced = (
                    (stray.announced_bytes or len(stray.payload) + 1) if isinstance(stray, CutOff) else None
                )
                self.tally.add(None, stray.payload, announced)
