"""The health check that a capture holds."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from dtc_db.catalogue import describe
from dtc_db.definitions.address import Address, format_id
from dtc_db.definitions.model import EcuDefinition, Evidence, VehicleDefinition
from dtc_db.results import Dtc, EcuReport, Outcome
from tester.logs.collector import MAX_ECUS, Collector
from tester.logs.details import add_logged_details
from tester.logs.ecu_record import EcuRecord
from tester.logs.formats.source import Progress
from tester.logs.formats.summary import LogSummary
from tester.logs.reader import LogReader
from tester.logs.reads import Reads, dtc_request_of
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

# A tester that greets this many silent addresses and asks them nothing more is searching blindly.
_SWEEP_ADDRESSES = 12
# Unasked and malformed "code lists" on this many ids show that the diagnostic ids carry other data.
_NOISE_CHANNELS = 32
_MOST_IDS_IN_A_WARNING = 8


def decode_log(
    path: Path | str,
    vehicle: VehicleDefinition | None = None,
    addresses: Sequence[Address] = (),
    progress: Progress | None = None,
) -> LogCheck:
    """Without `vehicle`, the log itself must show the make. `addresses` narrows the result to those ECUs."""
    reader, collector = LogReader(path, progress), Collector(vehicle, addresses)
    collector.collect(reader.with_unreadable_frames())
    return _Findings(collector, addresses).check(reader.summary)


def _has_shown_itself(record: EcuRecord) -> bool:
    return record.was_asked or record.has_credible_answer or bool(record.identity)


class _Findings:
    def __init__(self, collector: Collector, addresses: Sequence[Address]) -> None:
        self._collector, self._tracker = collector, collector.tracker
        self._wanted: dict[Channel, Channel] = {
            (a.request_id, a.sub_address): (a.response_id, a.response_sub_address) for a in addresses
        }
        is_broadcast = self._tracker.standings.is_broadcast
        self._asked = {key: value for key, value in collector.requesters.items() if not is_broadcast(key[0])}
        self._car = collector.recognizer.car(self._asked)
        strays = [record for record in collector.records.values() if not _has_shown_itself(record)]
        self._is_noisy = sum(record.reads.is_asked for record in strays) >= _NOISE_CHANNELS
        self._records = {
            channel: record for channel, record in collector.records.items() if self._is_ecu(channel, record)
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
        return LogCheck(
            simulated=self._collector.recognizer.is_simulated,
            vehicle=self._car.vehicle.name,
            make=self._car.vehicle.make,
            vin=self._collector.recognizer.vin,
            ecus=ecus,
            clears=sorted(clears, key=lambda clear: clear.t),
            unread_ecus=unread,
            silent_addresses=sorted(self._silent_addresses),
            log=summary,
        )

    def _is_ecu(self, channel: Channel, record: EcuRecord) -> bool:
        standings = self._tracker.standings
        standing = standings[channel[0]]
        if standing.is_named:
            return True
        if self._is_noisy and not (standing.is_vouched_for or record.answers_functional_requests):
            return False  # among so many, some look right by chance
        return _has_shown_itself(record) and not standings.is_broadcast(channel[0])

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
                report.notes += clear.before.unrepeated_in(clear.after)
        return report

    def _report(self, channel: Channel, record: EcuRecord, reads: Reads) -> EcuReport:
        ecu, is_simulated = self._definition(channel), is_ours(record.identity)
        is_defined = channel in self._car.by_responder
        tally, outcome, notes = reads.verdict(ecu.protocol, answers_everything=is_simulated)
        dtcs = self._described(channel, tally.dtcs(is_simulated))
        if reads.details and dtcs:
            notes += add_logged_details(ecu, record.identity, dtcs, tally.answered_protocols, reads.details)
        request_id, sub_address = requester = self._requesters[channel]
        is_heard_pair = channel in self._tracker.requesters or requester in self._asked
        if not (is_defined or is_heard_pair or is_standard(channel[0]) or self._wanted):
            notes.append("its request id is assumed")
        return EcuReport(
            name=ecu.name,
            request_id=format_id(request_id),
            response_id=format_id(channel[0]),
            sub_address=None if sub_address is None else f"{sub_address:02X}",
            protocol=ecu.protocol
            if ecu.protocol in tally.answered_protocols
            else tally.protocol or ecu.protocol,
            outcome=outcome,
            dtcs=dtcs,
            label=ecu.label,
            family=ecu.family,
            notes=notes,
            identity=record.identity,
            simulated=is_simulated,
            evidence=ecu.evidence if is_defined else None,
        )

    def _definition(self, channel: Channel) -> EcuDefinition:
        # An ECU that no definition knows is only ever played back, so any address serves.
        unknown = EcuDefinition(name=format_channel(channel), address="7E0:7E8", evidence=Evidence.CAPTURED)
        return self._car.by_responder.get(channel, unknown)

    def _described(self, channel: Channel, dtcs: list[Dtc]) -> list[Dtc]:
        meaning = partial(
            describe,
            family=self._definition(channel).family,
            make=self._car.vehicle.make,
            simulated=is_ours(self._records[channel].identity),
        )
        return [
            replace(dtc, description=meaning(dtc.code, dtc.failure_type), inf_codes=[], freeze_frames=[])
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
                f"More ids answer than the limit of {MAX_ECUS} ECUs, or {MAX_ECUS // 2} unasked. "
                "The later ones are left out."
            )
        for channel in self._collector.lost_starts & self._records.keys():
            summary.warn(
                f"A message from {format_channel(channel)} lacks a readable first frame, so it is left out."
            )
        if doubted := sorted(map(format_channel, self._doubted_channels())):
            shown = ", ".join(doubted[:_MOST_IDS_IN_A_WARNING]) + " ..." * (
                len(doubted) > _MOST_IDS_IN_A_WARNING
            )
            summary.warn(
                f"Left out: {shown} sent what may answer a DTC read that is not in the log. "
                "If that is an ECU, name it with --ecu REQUEST:RESPONSE."
            )

    def _doubted_channels(self) -> set[Channel]:
        answers, records = self._tracker.doubted_answers.items(), self._collector.records.items()
        doubted = {channel for channel, message in answers if dtc_request_of(Answer(message, None))}
        doubted |= {channel for channel, record in records if record.reads.tally.dtcs()}
        is_broadcast = self._tracker.standings.is_broadcast
        return {channel for channel in doubted - self._records.keys() if not is_broadcast(channel[0])}
