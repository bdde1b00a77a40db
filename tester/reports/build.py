"""From a job to its report: which scans count, and what is made of them."""

from collections import Counter
from typing import TYPE_CHECKING

from dtc_db.errors import InputError
from dtc_db.history import Job, JobLog, Scan
from dtc_db.results import Outcome
from tester.reports.causes import by_cause
from tester.reports.comparison import compare_codes, pair_reads, passing_codes
from tester.reports.model import Report, ScanSummary, Status
from tester.reports.verdict import cautions, is_all_clear, verdict

if TYPE_CHECKING:
    from dtc_db.history import History


def load_report(
    history: "History", job_id: int | None = None, *, before: int | None = None, after: int | None = None
) -> Report:
    """The report of a job: by default that of the chosen scans, or else the latest.

    `before` and `after` are scan numbers, and may be from another job on the same car.
    """
    first, last = (None if number is None else history.load_scan(number) for number in (before, after))
    if first and last and first.id >= last.id:
        raise InputError(f"The before scan ({first.id}) must be earlier than the after scan ({last.id}).")
    if job_id is None:
        job_id = chosen.job_id if (chosen := last or first) else history.latest_job().id
    log = history.load_job(job_id)
    other_jobs = {scan.job_id for scan in (first, last) if scan} - {job_id}
    _refuse_other_cars([log.job, *(history.load_job(other).job for other in sorted(other_jobs))])
    if first and last:
        return build_report(log, [first, last])
    if first:
        return build_report(log, [first, *(scan for scan in log.scans if scan.id > first.id)])
    if last:
        return build_report(log, [*_from_first_answer([s for s in log.scans if s.id < last.id]), last])
    return build_report(log)


def build_report(log: JobLog, scans: list[Scan] | None = None) -> Report:
    """Compare each ECU's first read in `scans` with its last. The default is the job's own scans."""
    scans = _from_first_answer(log.scans) if scans is None else scans
    compared = len(scans) > 1
    ecus = pair_reads(scans)
    codes = [code for ecu in ecus for code in compare_codes(ecu, compared=compared)]
    tally = Counter(code.status for code in codes)
    counts = {status: tally[status] for status in Status}
    listed = {scan.id: scan for scan in [*log.scans, *scans]}
    scan_notes = dict.fromkeys(note for scan in scans for note in scan.check.notes)
    return Report(
        simulated=log.job.simulated,
        job=log.job,
        compared=compared,
        verdict=verdict(counts, ecus, compared=compared),
        all_clear=is_all_clear(counts, ecus, compared=compared),
        cautions=[*cautions(log, scans, ecus, counts), *scan_notes],
        counts=counts,
        problems=by_cause(codes, ecus, scans),
        in_between=passing_codes(scans),
        ecus=ecus,
        scans=[ScanSummary(s.id, s.at, s.kind, s.link, s.summary) for _, s in sorted(listed.items())],
        procedures=log.procedures,
        notes=log.notes,
        audit=log.audit,
    )


def _refuse_other_cars(jobs: list[Job]) -> None:
    numbers = " and ".join(str(job.id) for job in jobs)
    if len({job.simulated for job in jobs}) > 1:
        raise InputError(f"Jobs {numbers} mix a simulated car with a real one. Choose scans of one car.")
    if len({job.vin for job in jobs} - {None}) > 1 or len({job.vehicle for job in jobs}) > 1:
        raise InputError(f"Jobs {numbers} differ in VIN or vehicle. Choose scans of one car.")


def _from_first_answer(scans: list[Scan]) -> list[Scan]:
    """A first try with the ignition off says nothing about the state before the repair."""
    for index, scan in enumerate(scans):
        if any(ecu.outcome is not Outcome.NO_RESPONSE for ecu in scan.check.ecus):
            return scans[index:]
    return scans
