"""What goes into the job history and what comes out. Times are aware, and in UTC."""

from datetime import datetime
from typing import Any, Literal

from msgspec import Struct

from dtc_db.results import HealthCheck, Outcome
from dtc_db.text import counted

ScanKind = Literal["scan", "before-clear", "after-clear"]


class JobKey(Struct, frozen=True):
    """As much as is known about the car being worked on. The history finds its job from this."""

    vehicle: str
    vin: str | None = None
    plate: str | None = None
    repair_order: str | None = None
    simulated: bool = False


class Job(Struct):
    id: int
    vehicle: str
    vin: str | None
    plate: str | None
    repair_order: str | None
    simulated: bool
    opened_at: datetime
    updated_at: datetime
    scan_count: int
    last_scan: str | None  # its summary


class Entry(Struct):
    """Scans, procedures and notes share one series of numbers, which is also their order."""

    id: int
    job_id: int
    at: datetime


class Scan(Entry):
    kind: ScanKind
    link: str
    check: HealthCheck

    @property
    def summary(self) -> str:
        """Such as "3 codes; 8 of 9 ECUs answered in full". It says "no codes" only of ECUs that did."""
        ecus = self.check.ecus
        codes = sum(len(ecu.dtcs) for ecu in ecus)
        complete = sum(ecu.outcome.is_complete for ecu in ecus)
        if all(ecu.outcome is Outcome.NO_RESPONSE for ecu in ecus):
            return "no ECU answered"
        found = counted(codes, "code")
        if complete < len(ecus):
            answered = f"{complete} of {len(ecus)} ECUs answered in full"
            return f"{found}; {answered}" if codes else f"incomplete: {answered}"
        found = found if codes else "no codes"
        return f"{found} in {ecus[0].name}" if len(ecus) == 1 else f"{found}; {len(ecus)} ECUs read"


class ProcedureRun(Entry):
    name: str
    result: str
    details: dict[str, Any]


class Note(Entry):
    text: str


class SentRequest(Struct):
    """A state-changing request that is yet to be written to the audit log."""

    at: datetime
    ecu: str
    action: str
    request: bytes
    result: str | None = None
    finished_at: datetime | None = None


class AuditRecord(Struct):
    """One state-changing request."""

    id: int
    job_id: int
    at: datetime
    ecu: str
    action: str
    request: str  # hex
    link: str
    station: str  # the computer that sent it
    result: str | None  # None: the program ended before it knew, so the request may have been carried out
    finished_at: datetime | None


class JobLog(Struct):
    """A job with all that it holds, each list oldest first."""

    job: Job
    scans: list[Scan]
    procedures: list[ProcedureRun]
    notes: list[Note]
    audit: list[AuditRecord]
