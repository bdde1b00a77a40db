"""Job history: the scans, procedures, notes and audit log of each repair, in SQLite or PostgreSQL."""

from typing import TYPE_CHECKING, Any

from dtc_db.history.records import AuditRecord, Entry, Job, JobKey, JobLog, Note, ProcedureRun, Scan, ScanKind

if TYPE_CHECKING:
    from dtc_db.history.store import History

__all__ = [
    "AuditRecord",
    "Entry",
    "History",
    "Job",
    "JobKey",
    "JobLog",
    "Note",
    "ProcedureRun",
    "Scan",
    "ScanKind",
]


def __getattr__(name: str) -> Any:
    """Load SQLAlchemy only for those who open a database."""
    if name == "History":
        from dtc_db.history.store import History

        return History
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
