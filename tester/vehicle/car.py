"""A connected car."""

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import NamedTuple, Self

from dtc_db.results import EcuReport, HealthCheck, Outcome
from dtc_db.text import counted
from tester.discovery.naming import Discovery, describe_discovery
from tester.discovery.search import DIAGNOSTIC_IDS, OnProgress, find_ecus
from tester.errors import InputError, SafetyError
from tester.protocol.dialects import parse_protocol
from tester.protocol.peer import Peer
from tester.protocol.requests.steps import sleep
from tester.vehicle.actuation import Actuation
from tester.vehicle.clearing import RECHECK_AFTER_S, clear_ecu, mark_cleared
from tester.vehicle.ecu import Ecu
from tester.vehicle.health import Heard, OnReport, call_obd_roll, health_check, read_ecus
from tester.vehicle.interrupts import interrupts_deferred
from tester.vehicle.sampling import Sample, take_sample
from tester.vehicle.session import Session

_ONLY_OBD = (
    "Only OBD-II ECUs were asked. Others, the brakes among them, may hold codes: --discover finds them."
)


class Cleared(NamedTuple):
    before: HealthCheck
    after: HealthCheck


class Car:
    """Made by `tester.connect`. Several threads may use it at once."""

    def __init__(self, session: Session) -> None:
        self.vehicle = session.vehicle
        self.link = session.scheduler.link
        self.clock = session.scheduler.clock
        self.journal = session.journal
        self._session = session
        self._run = session.scheduler.run

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getitem__(self, name: str) -> Ecu:
        return self.ecu(name)

    def __iter__(self) -> Iterator[Ecu]:
        return map(self.ecu, self.vehicle.ecus)

    def __contains__(self, name: object) -> bool:
        return name in self.vehicle.ecus

    @property
    def is_simulated(self) -> bool:
        """Whether the link, or any ECU asked so far, has shown the car to be simulated."""
        return self._session.is_simulated

    @property
    def actuations(self) -> list[Actuation]:
        """Those that are running, or whose failed release has not been raised yet."""
        return [each for each in list(self._session.actuations) if not each.is_released]

    def ecu(self, name: str, protocol: str | None = None) -> Ecu:
        """By name, or by `REQUEST:RESPONSE[:SUBADDRESS]`. With `protocol`, no other dialect is tried."""
        return Ecu(
            self, self._session, self._session.peer(name, parse_protocol(protocol) if protocol else None)
        )

    def scan(self, ecus: Sequence[str | Ecu] = (), *, on_report: OnReport | None = None) -> HealthCheck:
        """Read the whole car, or just `ecus`, and keep the result in the job history.

        `on_report` is called as each ECU finishes. It must not talk to the car.
        """
        check, _ = self._read(self._peers(ecus), on_report)
        self.journal.save_scan(check)
        return check

    def discover(self, ids: range = DIAGNOSTIC_IDS, *, on_progress: OnProgress | None = None) -> Discovery:
        """Find the ECUs of an unknown car with read-only requests to `ids`, and read each."""
        if self._session.actuations:
            raise SafetyError("Stop the active tests first: a search takes the whole link.")
        addresses, by_roll = find_ecus(self.link, ids, on_progress or (lambda text, share: None))
        peers = self._peers([str(address) for address in addresses])
        check = self._check(
            self._run(
                read_ecus(peers, self._session.make_of, may_call_roll=lambda address: address in by_roll)
            )
        )
        discovery = describe_discovery(check, addresses)
        self.journal.save_scan(discovery.check)
        return discovery

    def clear(
        self, ecus: Sequence[str | Ecu] = (), *, confirm: bool = False, on_report: OnReport | None = None
    ) -> Cleared:
        """Read, save, clear and read again. Unless named, an ECU without codes is left alone."""
        session = self._session
        before, peers = self._read(self._peers(ecus), None)
        clearable = (Outcome.CODES, Outcome.NONE) if ecus else (Outcome.CODES,)
        targets = {
            peer: report
            for peer, report in zip(peers, before.ecus, strict=True)
            if report.outcome in clearable
        }
        if not targets:
            mark_cleared(before, before, {})
            self.journal.save_scan(before)
            return Cleared(before, before)
        count = sum(len(report.dtcs) for report in targets.values())
        action = f"clear {counted(count, 'code')} from {', '.join(peer.name for peer in targets)}"
        if session.require_confirmation(list(targets), action, confirm):
            # The question may have been open for minutes, and a code set meanwhile must be saved too.
            fresh = dict(zip(targets, self._read(list(targets), None)[0].ecus, strict=True))
            targets = {peer: report for peer, report in fresh.items() if report.outcome.is_complete}
            before.ecus = [fresh.get(peer, report) for peer, report in zip(peers, before.ecus, strict=True)]
        self.journal.save_before_clear(before)
        replies = {peer.name: clear_ecu(session, peer, report) for peer, report in targets.items()}
        self.wait(RECHECK_AFTER_S)
        after, _ = self._read(peers, on_report)
        mark_cleared(before, after, replies)
        self.journal.save_scan(after, "after-clear")
        return Cleared(before, after)

    def sample(self, signals: Sequence[str]) -> Sample:
        """One reading of signals named as "ecu.signal", from all their ECUs at once."""
        return self._run(take_sample(self._session, signals))

    def wait(self, seconds: float) -> None:
        """Use this instead of sleeping: on the in-process simulator it is what makes time pass."""
        if not math.isfinite(seconds):
            raise InputError(f"Cannot wait for {seconds} seconds.")
        self._run(sleep(seconds))

    def stop_all(self) -> None:
        """Release every actuator."""
        with interrupts_deferred(), ExitStack() as stops:  # each is tried, whatever the others raise
            for actuation in list(self._session.actuations):
                actuation.call_off()  # so that none waits for another's ECU, or for the audit log
                stops.callback(actuation.stop)

    def close(self) -> None:
        with self._session.cleanup:
            self.stop_all()

    def _peers(self, ecus: Sequence[str | Ecu]) -> list[Peer]:
        named = [ecus] if isinstance(ecus, str) else ecus
        peers = [(ecu if isinstance(ecu, Ecu) else self.ecu(ecu)).peer for ecu in named]
        return list({peer.channel.address: peer for peer in peers}.values())

    def _read(self, peers: list[Peer], on_report: OnReport | None) -> tuple[HealthCheck, list[Peer]]:
        """With no `peers`, the whole car."""
        if peers:
            return self._check(self._run(read_ecus(peers, self._session.make_of, on_report))), peers
        heard = self._run(call_obd_roll()) if self.vehicle.find_obd_ecus else {}
        peers = self._whole_car(heard)
        # The generic car's one entry is only where an engine usually is: beside other ECUs it is not missed.
        is_guess = bool(heard) and self.vehicle.name == "generic"

        def is_listed(report: EcuReport) -> bool:
            return not (
                is_guess and report.name in self.vehicle.ecus and report.outcome is Outcome.NO_RESPONSE
            )

        def tell(report: EcuReport) -> None:
            if on_report and is_listed(report):
                on_report(report)

        reports = self._run(read_ecus(peers, self._session.make_of, tell, heard=heard))
        listed = {peer: report for peer, report in zip(peers, reports, strict=True) if is_listed(report)}
        check = self._check(list(listed.values()))
        if self.vehicle.name == "generic":
            check.notes.append(_ONLY_OBD)
        return check, list(listed)

    def _check(self, reports: list[EcuReport]) -> HealthCheck:
        return health_check(self.vehicle, reports, self.link.is_simulated)

    def _whole_car(self, heard: Heard) -> list[Peer]:
        if not self.vehicle.ecus and not heard:
            raise InputError(f"{self.vehicle.name} defines no ECUs. Name one by address, or use --discover.")
        answering = {ecu.can_address.response_id for ecu in self.vehicle.ecus.values()}
        others = [str(address) for address in sorted(heard) if address.response_id not in answering]
        return self._peers([*self.vehicle.ecus, *others])
