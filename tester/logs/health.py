"""The health check that a capture holds."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from msgspec.structs import replace

from dtc_db.catalogue import describe
from dtc_db.definitions.address import Address, format_id
from dtc_db.definitions.model import VehicleDefinition
from dtc_db.results import Dtc, EcuReport, Outcome
from tester.logs.collector import MAX_ECUS, Collector
from tester.logs.ecu_record import EcuRecord, Reads, dtc_request_of, listing
from tester.logs.formats.source import Progress
from tester.logs.formats.summary import LogSummary
from tester.logs.reader import LogReader
from tester.logs.recognition import VIN
from tester.logs.results import Clear, LogCheck, UnreadEcu
from tester.logs.traffic.addresses import (
    FIRST_OBD_RESPONSE,
    Channel,
    format_channel,
    is_standard,
    usual_response_id,
)
from tester.logs.traffic.exchanges import Answer
from tester.protocol.identity import is_ours
from tester.protocol.services import spaced_hex

# A tester that greets this many silent addresses and asks them nothing more is searching blindly.
_SWEEP_ADDRESSES = 12


def decode_log(
    path: Path | str,
    vehicle: VehicleDefinition | None = None,
    addresses: Sequence[Address] = (),
    progress: Progress | None = None,
) -> LogCheck:
    """Without `vehicle`, the log itself must show the make. `addresses` narrows the result to those ECUs."""
    reader, collector = LogReader(path, progress), Collector(vehicle, addresses)
    collector.collect(reader)
    return _Findings(collector, addresses).check(reader.summary)


class _Findings:
    def __init__(self, collector: Collector, addresses: Sequence[Address]) -> None:
        self._collector, self._tracker = collector, collector.tracker
        self._wanted: dict[Channel, Channel] = {
            (a.request_id, a.sub_address): (a.response_id, a.response_sub_address) for a in addresses
        }
        is_broadcast = self._tracker.standings.is_broadcast
        self._asked = {key: value for key, value in collector.requesters.items() if not is_broadcast(key[0])}
        self._car = collector.recognizer.car(self._asked)
        self._records = {
            channel: record
            for channel, record in collector.records.items()
            if (record.was_asked or record.has_exact_answer or record.identity)
            and not is_broadcast(channel[0])
        }
        self._requesters = {channel: self._requester_of(channel) for channel in self._records}
        self._silent_addresses: list[str] = []
        self._add_silent_ecus()

    def check(self, summary: LogSummary) -> LogCheck:
        ecus: list[EcuReport] = []
        unread: list[UnreadEcu] = []
        clears: list[Clear] = []
        for channel in self._shown_channels():
            record = self._records[channel]
            clears += self._clears(channel, record)
            if self._was_read(channel, record):
                ecus.append(self._latest_report(channel, record))
            else:
                ecu = self._report(channel, record, record.reads)
                unread.append(
                    UnreadEcu(ecu.name, ecu.request_id or "", ecu.response_id, ecu.sub_address, ecu.identity)
                )
        if (functional := self._collector.functional_read) and not ecus and not self._wanted:
            ecus += self._unanswered_functional_read(functional)
        self._warn(summary)
        vins = (record.identity.get("vin") for record in self._records.values())
        return LogCheck(
            simulated=self._collector.recognizer.is_simulated,
            vehicle=self._car.vehicle.name,
            vin=next((vin for vin in vins if vin and VIN.fullmatch(vin)), None),
            ecus=ecus,
            clears=sorted(clears, key=lambda clear: clear.t),
            unread_ecus=unread,
            silent_addresses=sorted(self._silent_addresses),
            log=summary,
        )

    def _requester_of(self, channel: Channel) -> Channel:
        defined = self._car.by_responder.get(channel)
        if defined and channel not in self._tracker.requesters:
            return defined.can_address.request_id, defined.can_address.sub_address
        return self._tracker.requester_of(channel)

    def _add_silent_ecus(self) -> None:
        heard = set(self._requesters.values())
        silent = {channel: is_read for channel, is_read in self._asked.items() if channel not in heard}
        is_sweep = sum(not is_read for is_read in silent.values()) >= _SWEEP_ADDRESSES
        for requester, is_read in silent.items():
            responder = self._wanted.get(requester)
            if defined := self._car.by_requester.get(requester):
                responder = responder or (
                    defined.can_address.response_id,
                    defined.can_address.response_sub_address,
                )
            if not is_read:
                continue
            usual = (usual_response_id(requester[0]), requester[1])
            if (is_sweep and not responder) or (responder or usual) in self._records:
                self._silent_addresses.append(format_channel(requester))
            else:
                self._records[responder or usual], self._requesters[responder or usual] = (
                    EcuRecord(),
                    requester,
                )

    def _shown_channels(self) -> list[Channel]:
        """In the order of the definition, then by id."""
        defined = [channel for channel in self._car.by_responder if channel in self._records]
        others = sorted(self._records.keys() - defined, key=lambda channel: (channel[0], channel[1] or 0))
        return [
            channel for channel in defined + others if not self._wanted or channel in self._wanted.values()
        ]

    def _was_read(self, channel: Channel, record: EcuRecord) -> bool:
        is_reached_by_all = record.answers_functional_requests and self._collector.functional_read is not None
        was_read_before = any(clear.before.is_asked for clear in record.clears)
        return (
            record.reads.is_asked
            or was_read_before
            or is_reached_by_all
            or self._asked.get(self._requesters[channel], False)
        )

    def _latest_report(self, channel: Channel, record: EcuRecord) -> EcuReport:
        report = self._report(channel, record, record.reads)
        if record.clears:
            clear = record.clears[-1]
            report.cleared = clear.accepted
            if clear.after is None and clear.accepted is not False:
                report.notes.append(
                    "read before a clear and not after it, so its present codes are not known"
                )
            elif clear.after and clear.after.is_asked:
                report.notes += _unrepeated_reads(clear.before, clear.after)
        return report

    def _report(self, channel: Channel, record: EcuRecord, reads: Reads) -> EcuReport:
        defined, tally = self._car.by_responder.get(channel), reads.closed_tally()
        request_id, sub_address = self._requesters[channel]
        notes = [*tally.notes, *_remarks(reads, tally.outcome)]
        is_heard_pair = channel in self._tracker.requesters or self._requesters[channel] in self._asked
        if not (defined or is_heard_pair or is_standard(channel[0]) or self._wanted):
            notes.append("its request id is assumed")
        return EcuReport(
            name=defined.name if defined else format_channel(channel),
            request_id=format_id(request_id),
            response_id=format_id(channel[0]),
            sub_address=None if sub_address is None else f"{sub_address:02X}",
            protocol=tally.protocol
            or (defined.protocol if defined and self._car.vehicle.name != "generic" else None),
            outcome=tally.outcome,
            dtcs=self._described(channel, tally.dtcs(is_ours(record.identity))),
            label=defined.label if defined else "",
            notes=notes,
            identity=record.identity,
            simulated=is_ours(record.identity),
            evidence=defined.evidence if defined else None,
        )

    def _described(self, channel: Channel, dtcs: list[Dtc]) -> list[Dtc]:
        defined = self._car.by_responder.get(channel)
        family, make = defined.family if defined else "", self._car.vehicle.make
        return [
            replace(dtc, description=describe(dtc.code, dtc.failure_type, family=family, make=make))
            for dtc in dtcs
        ]

    def _clears(self, channel: Channel, record: EcuRecord) -> Iterator[Clear]:
        for clear in record.clears:
            before = self._report(channel, record, clear.before)
            yield Clear(
                t=round(clear.time_s - (self._collector.start_s or 0), 6),
                name=before.name,
                accepted=clear.accepted,
                before=before if clear.before.is_asked else None,
                after=self._report(channel, record, clear.after)
                if clear.after and clear.after.is_asked
                else None,
                count=clear.count,
                earlier_dtcs=self._described(channel, list(clear.earlier_dtcs.values())),
            )

    def _unanswered_functional_read(self, functional: Channel) -> Iterator[EcuReport]:
        if not self._tracker.standings.is_broadcast(functional[0]):
            name, notes = format_channel(functional), ["no ECU answered the request to all"]
            yield EcuReport(
                name, name, format_id(FIRST_OBD_RESPONSE), None, None, Outcome.NO_RESPONSE, notes=notes
            )

    def _warn(self, summary: LogSummary) -> None:
        if self._collector.has_too_many_ecus:
            summary.warn(
                f"More than {MAX_ECUS} ECUs answer, which is the limit. The later ones are left out."
            )
        for channel in self._collector.lost_starts & self._records.keys():
            summary.warn(
                f"A message from {format_channel(channel)} lacks its first frame and cannot be read."
            )
        for channel, message in self._tracker.doubted_answers.items():
            if dtc_request_of(Answer(message, None)) and not self._tracker.standings.is_broadcast(channel[0]):
                summary.warn(
                    f"{format_channel(channel)} sent {spaced_hex(message.payload[:7])}, which may answer "
                    "a DTC read that is not in the log. If it is an ECU, name it with --ecu REQUEST:RESPONSE."
                )


def _unrepeated_reads(before: Reads, after: Reads) -> Iterator[str]:
    for form, codes in before.listed.items():
        if codes and not any(form.startswith(other[:2]) or other.startswith(form) for other in after.listed):
            yield f"{spaced_hex(form)} listed {listing(codes)} before the clear, and has no list after it"


def _remarks(reads: Reads, outcome: Outcome) -> Iterator[str]:
    unanswered = reads.unanswered | (reads.promised - reads.listed.keys() if reads.codes else set())
    if outcome is not Outcome.NO_RESPONSE and unanswered:
        yield f"no answer to {', '.join(map(spaced_hex, sorted(unanswered)))}"
    if outcome.is_complete and reads.cut_offs:
        count = reads.cut_offs
        yield "one other transfer was abandoned" if count == 1 else f"{count} other transfers were abandoned"
    if vanished := reads.vanished_codes():
        yield f"no longer listed by the last read: {listing(vanished)}"
