"""The job history as its users see it."""

from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from typing import Any, Self

from sqlalchemy import Connection, Table, false, func, insert, select, update
from sqlalchemy.sql import ColumnElement

from dtc_db.errors import InputError
from dtc_db.history import schema
from dtc_db.history.database import Database
from dtc_db.history.encoding import decode_entry, encode_body, storable
from dtc_db.history.filing import current_job, file_under, station
from dtc_db.history.records import (
    AuditRecord,
    Entry,
    Job,
    JobKey,
    JobLog,
    Note,
    ProcedureRun,
    Scan,
    ScanKind,
    SentRequest,
)
from dtc_db.history.search import code_words, conditions, with_words
from dtc_db.history.tables import audit_log, entries, insert_row, jobs
from dtc_db.results import HealthCheck

_LONGEST_NOTE = 20_000
_LARGEST_NUMBER = 2**31 - 1  # of an integer column
_TYPE_NAMES = {Scan: "scan", ProcedureRun: "procedure", Note: "note"}


class History:
    """The database at `url`, else at `TESTER_DB`, else in the user's data folder. Threads may share one.

    `url` is a SQLAlchemy URL or a file's path. `must_exist` makes a mistyped path an error instead of a new
    file. Each write is committed before it returns. Failures are `StorageError` or `InputError`.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        must_exist: bool = False,
        now: Callable[[], datetime] = lambda: datetime.now(UTC),
    ) -> None:
        self._now = now
        self._database = Database(url, must_exist=must_exist)
        try:
            schema.prepare(self._database)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    @property
    def location(self) -> str:
        """The file's path, or the URL without its password."""
        return self._database.name

    def save_scan(self, key: JobKey, check: HealthCheck, *, kind: ScanKind = "scan", link: str) -> int:
        """Returns the scan's number. What the car says about itself outranks `key`."""
        simulated = key.simulated or check.simulated
        key = JobKey(key.vehicle, check.vin or key.vin, key.plate, key.repair_order, simulated)
        link = storable(link)
        with self._database.writing() as connection:
            now = self._now()
            job_id = file_under(connection, key, link, now, code_words(check))
            return _add_entry(connection, Scan(0, job_id, now, kind, link, check))

    def save_procedure(self, key: JobKey, name: str, result: str, details: dict[str, Any]) -> int:
        with self._database.writing() as connection:
            now = self._now()
            job_id = file_under(connection, key, None, now, [name])
            return _add_entry(connection, ProcedureRun(0, job_id, now, name, result, details))

    def add_note(self, key: JobKey | int, text: str) -> int:
        """Add a note to the car's job, or to the job with this number."""
        text = text.replace("\r\n", "\n").strip()
        if not text:
            raise InputError("The note is empty.")
        if len(text) > _LONGEST_NOTE:
            raise InputError(f"The note is over the limit of {_LONGEST_NOTE:,} characters. Split it.")
        with self._database.writing() as connection:
            now = self._now()
            if isinstance(key, JobKey):
                job_id = file_under(connection, key, None, now, text.split())
            else:
                job_id = _add_words(connection, key, text.split())
            return _add_entry(connection, Note(0, job_id, now, text))

    def audit(self, key: JobKey, *, ecu: str, action: str, request: bytes, link: str) -> int:
        """Record a state-changing request before it is sent. Give the number to `finish_audit`."""
        with self._database.writing() as connection:
            now = self._now()
            job_id = file_under(connection, key, storable(link), now, [])
            row = _audit_row(SentRequest(now, ecu, action, request), job_id, link)
            return insert_row(connection, audit_log, **row)

    def audit_afterwards(self, key: JobKey, requests: Sequence[SentRequest], *, link: str) -> None:
        """Record requests in one write. Only for a simulator: a car's go to `audit` before they are sent."""
        with self._database.writing() as connection:
            job_id = file_under(connection, key, storable(link), self._now(), [])
            connection.execute(insert(audit_log), [_audit_row(each, job_id, link) for each in requests])

    def finish_audit(self, id: int, result: str) -> None:
        values = {"result": storable(result), "finished_at": self._now()}
        with self._database.writing() as connection:
            if not connection.execute(update(audit_log).where(_numbered(audit_log, id)), values).rowcount:
                raise InputError(f"There is no audit record {id}.")

    def jobs(self, search: str = "", *, limit: int | None = 50) -> list[Job]:
        """The jobs last worked on, newest first, that match every word of `search`.

        A word is part of a VIN, plate, repair order, vehicle, code, procedure name or note; or it is a
        date in local time: 2031-04-17, 2031-04, today, yesterday.
        """
        wanted = conditions(search, self._now().astimezone().date())
        with self._database.reading() as connection:
            return _jobs(connection, wanted, limit and min(limit, _LARGEST_NUMBER))

    def latest_job(self) -> Job:
        """The job last worked on from this computer, since other bays may share the database; else any."""
        with self._database.reading() as connection:
            found = _jobs(connection, [jobs.c.station == station()], 1) or _jobs(connection, [], 1)
        if not found:
            raise InputError("There are no jobs yet. `tester scan` starts one.")
        return found[0]

    def find_job(self, key: JobKey, *, link: str | None = None) -> Job | None:
        """The job that the next entry for `key` would join. Nothing is written."""
        with self._database.reading() as connection:
            job_id = current_job(connection, key, link and storable(link), self._now())
            return None if job_id is None else _jobs(connection, [jobs.c.id == job_id], 1)[0]

    def load_job(self, job_id: int) -> JobLog:
        with self._database.reading() as connection:
            if not (found := _jobs(connection, [_numbered(jobs, job_id)], 1)):
                raise _no_job(job_id)
            rows, audited = (
                connection.execute(select(table).filter_by(job_id=job_id).order_by(table.c.id))
                .mappings()
                .all()
                for table in (entries, audit_log)
            )
        return JobLog(
            found[0],
            [decode_entry(row, Scan) for row in rows if row["type"] == "scan"],
            [decode_entry(row, ProcedureRun) for row in rows if row["type"] == "procedure"],
            [decode_entry(row, Note) for row in rows if row["type"] == "note"],
            [AuditRecord(**row) for row in audited],
        )

    def load_scan(self, scan_id: int) -> Scan:
        query = select(entries).where(_numbered(entries, scan_id), entries.c.type == "scan")
        with self._database.reading() as connection:
            row = connection.execute(query).mappings().first()
        if row is None:
            raise InputError(f"There is no scan {scan_id}. `tester history --job N` lists a job's scans.")
        return decode_entry(row, Scan)


def _audit_row(sent: SentRequest, job_id: int, link: str) -> dict[str, object]:
    texts = {"ecu": sent.ecu, "action": sent.action, "link": link, "result": sent.result}
    return {
        **{name: text and storable(text) for name, text in texts.items()},
        "request": sent.request.hex(" ").upper(),
        "job_id": job_id,
        "station": station(),
        "at": sent.at,
        "finished_at": sent.finished_at,
    }


def _numbered(table: Table, number: int) -> ColumnElement[bool]:
    return table.c.id == number if 0 < number <= _LARGEST_NUMBER else false()


def _no_job(job_id: int) -> InputError:
    return InputError(f"There is no job {job_id}. `tester history` lists the jobs.")


def _add_entry(connection: Connection, entry: Entry) -> int:
    return insert_row(
        connection,
        entries,
        job_id=entry.job_id,
        at=entry.at,
        type=_TYPE_NAMES[type(entry)],
        summary=storable(entry.summary) if isinstance(entry, Scan) else None,
        body=encode_body(entry),
    )


def _add_words(connection: Connection, job_id: int, words: Iterable[str]) -> int:
    """`updated_at` stays: a note on an old job does not mean that its car is back on the link."""
    known = connection.scalar(select(jobs.c.words).where(_numbered(jobs, job_id)))
    if known is None:
        raise _no_job(job_id)
    connection.execute(update(jobs).where(jobs.c.id == job_id), {"words": with_words(known, words)})
    return job_id


def _jobs(connection: Connection, wanted: list[ColumnElement[bool]], limit: int | None) -> list[Job]:
    page = (
        select(jobs)
        .where(*wanted)
        .order_by(jobs.c.updated_at.desc(), jobs.c.id.desc())
        .limit(limit)
        .subquery()
    )
    its_scans = (entries.c.job_id == page.c.id) & (entries.c.type == "scan")
    last_scan_id = select(func.max(entries.c.id)).where(its_scans).correlate(page).scalar_subquery()
    last = entries.alias()
    query = select(
        *(page.c[name] for name in Job.__struct_fields__ if name in page.c),
        select(func.count()).where(its_scans).scalar_subquery().label("scan_count"),
        select(last.c.summary).where(last.c.id == last_scan_id).scalar_subquery().label("last_scan"),
    ).order_by(page.c.updated_at.desc(), page.c.id.desc())
    return [Job(**row) for row in connection.execute(query).mappings()]
