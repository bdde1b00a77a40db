"""The connection's pen in the job history. The database is opened only when there is something to write."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import count
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace

from dtc_db.history.records import JobKey, ScanKind, SentRequest
from dtc_db.results import HealthCheck
from tester.errors import SafetyError, TesterError
from tester.vehicle.interrupts import interrupts_deferred

if TYPE_CHECKING:
    from dtc_db.history import History


class Journal:
    def __init__(self, url: str | None, key: JobKey, link: str, warn: Callable[[str], None]) -> None:
        self.key = key  # replace it to file what follows under another repair order or plate
        self._url = url
        self._link = link
        self._warn = warn
        self._history: History | None = None
        self._opening = threading.Lock()
        self._batch: dict[int, SentRequest] | None = None
        self._batch_ids = count(-1, -1)  # the database's own are positive

    @property
    def history(self) -> "History":
        with self._opening:
            if self._history is None:
                from dtc_db.history import History

                self._history = History(self._url)
            return self._history

    def note_car(self, *, simulated: bool, vin: str | None = None) -> None:
        self.key = replace(self.key, simulated=simulated, vin=vin or self.key.vin)

    def save_scan(self, check: HealthCheck, kind: ScanKind = "scan") -> None:
        """A read is still worth showing when it cannot be kept."""
        self._try("This scan was not saved", lambda: self._save(check, kind))

    def save_before_clear(self, check: HealthCheck) -> None:
        try:
            self._save(check, "before-clear")
        except TesterError as error:
            raise SafetyError(
                f"Nothing was cleared, because the codes cannot be saved first. {error}"
            ) from None

    def save_procedure(self, name: str, result: str, details: dict[str, Any]) -> None:
        self._try(
            "This result was not saved", lambda: self.history.save_procedure(self.key, name, result, details)
        )

    @contextmanager
    def batched(self) -> Iterator[None]:
        """Write the block's audit entries in one go at its end. Never for a link that may reach a car."""
        batch = self._batch = {}
        try:
            yield
        finally:
            with interrupts_deferred():
                self._batch = None
                if requests := list(batch.values()):
                    self._try(
                        "The audit log lacks some requests",
                        lambda: self.history.audit_afterwards(self.key, requests, link=self._link),
                    )

    def announce(self, ecu: str, action: str, request: bytes) -> int:
        """Log a state-changing request before it is sent. One that cannot be logged is not sent."""
        try:
            return self._audit(ecu, action, request)
        except TesterError as error:
            raise SafetyError(
                f"Not sent to {ecu}, because the audit log cannot be written. {error}"
            ) from None

    def conclude(self, audit_id: int, result: str) -> None:
        if self._batch and (sent := self._batch.get(audit_id)):
            sent.result, sent.finished_at = result, datetime.now(UTC)
        else:
            self._try("The audit log lacks a result", lambda: self.history.finish_audit(audit_id, result))

    def log_release(self, ecu: str, action: str, request: bytes, result: str) -> None:
        """A release never waits for the database: it is logged afterwards."""
        self._try(
            "The audit log lacks a release",
            lambda: self.conclude(self._audit(ecu, action, request), result),
        )

    def close(self) -> None:
        if self._history:
            self._history.close()

    def _audit(self, ecu: str, action: str, request: bytes) -> int:
        if (batch := self._batch) is not None:
            audit_id = next(self._batch_ids)
            batch[audit_id] = SentRequest(datetime.now(UTC), ecu, action, request)
            return audit_id
        return self.history.audit(self.key, ecu=ecu, action=action, request=request, link=self._link)

    def _save(self, check: HealthCheck, kind: ScanKind) -> None:
        self.note_car(simulated=check.simulated, vin=check.vin)
        self.history.save_scan(self.key, check, kind=kind, link=self._link)

    def _try(self, consequence: str, write: Callable[[], object]) -> None:
        try:
            write()
        except TesterError as error:
            self._warn(f"{consequence}. {error}")
