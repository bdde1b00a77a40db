"""A repair report. These objects are its public JSON."""

from datetime import datetime
from enum import StrEnum

from msgspec import Struct

from dtc_db.history import AuditRecord, Job, Note, ProcedureRun, ScanKind
from dtc_db.results import Dtc, EcuReport


class Status(StrEnum):
    FIXED = "fixed"
    STILL_THERE = "still-there"
    NEW = "new"
    NOT_ANSWERED = "not-answered"  # nothing shows whether the code is gone
    FOUND = "found"  # in a job's only scan

    @property
    def label(self) -> str:
        return self.value.replace("-", " ").capitalize()


class CodeChange(Struct):
    ecu: str
    code: str
    description: str
    status: Status
    before: Dtc | None
    after: Dtc | None
    remark: str = ""
    evidence: str | None = None  # of the code's meaning; None when the catalogue lacks it
    confirmed: bool = True  # False: the meaning is a guess from another model or a forum


class EcuChange(Struct):
    """An ECU's first and last read. A side is None where the ECU was not asked."""

    name: str
    label: str
    evidence: str | None
    before: EcuReport | None
    after: EcuReport | None
    before_scan: int | None
    after_scan: int | None


class ProblemChange(Struct):
    """Codes with one cause, which comes first."""

    title: str
    advice: str
    procedure: str
    codes: list[CodeChange]

    @property
    def is_fixed(self) -> bool:
        return all(code.status is Status.FIXED for code in self.codes)


class PassingCode(Struct):
    """A code that came and went between an ECU's first read and its last."""

    ecu: str
    code: str
    description: str
    scan: int


class ScanSummary(Struct):
    id: int
    at: datetime
    kind: ScanKind
    link: str
    summary: str


class Report(Struct, kw_only=True):
    schema: int = 1
    simulated: bool
    job: Job
    compared: bool  # False with a single scan or none
    verdict: str
    all_clear: bool  # every ECU's last answer was complete and held no code
    cautions: list[str]  # what the verdict does not prove
    counts: dict[Status, int]
    problems: list[ProblemChange]
    in_between: list[PassingCode]
    ecus: list[EcuChange]
    scans: list[ScanSummary]
    procedures: list[ProcedureRun]
    notes: list[Note]
    audit: list[AuditRecord]
