"""Jobs and repair reports in the terminal."""

from datetime import datetime

from msgspec.structs import asdict, astuple

from dtc_db.history import Job, JobLog
from tester.reports import Report, Status, wording
from tester.reports.wording import local_time
from tui.cli.options import Format
from tui.cli.printing.output import Cell, Styled, print_csv, print_json, print_table, say

_STATUS_STYLES = {Status.FIXED: "green", Status.NOT_ANSWERED: "bold yellow"}


def print_jobs(jobs: list[Job], output_format: Format) -> None:
    if output_format is Format.JSON:
        print_json({"schema": 1, "jobs": jobs})
    elif output_format is Format.CSV:
        print_csv(Job.__struct_fields__, ([_csv_cell(value) for value in astuple(job)] for job in jobs))
    elif jobs:
        print_table(["Job", "Last work", "Order", "Car", "Last scan"], map(_job_cells, jobs))


def print_job(log: JobLog, output_format: Format) -> None:
    if output_format is Format.JSON:
        print_json({"schema": 1, "simulated": log.job.simulated, **asdict(log)})
    elif output_format is Format.CSV:
        rows = ((log.job.id, log.job.simulated, *event) for event in _events(log))
        print_csv(
            ["job", "simulated", "at", "record", "id", "text"], ([*map(_csv_cell, row)] for row in rows)
        )
    else:
        _print_heading(log.job)
        cells = [
            [local_time(at), f"{kind} {number}" if kind == "scan" else kind, text]
            for at, kind, number, text in _events(log)
        ]
        print_table(["Time", "Entry", "What"], cells)


def print_report(report: Report) -> None:
    _print_heading(report.job)
    rows: list[list[Cell]] = [
        [
            Styled(code.status.label, _STATUS_STYLES.get(code.status, "bold red")),
            f"{'+ ' if index else ''}{code.code}",
            code.ecu,
            ". ".join(filter(None, (code.description, code.remark))),
        ]
        for problem in report.problems
        for index, code in enumerate(problem.codes)
    ]
    if rows:
        print_table(["Result", "Code", "ECU", "Meaning"], rows)
        if len(rows) > len(report.problems):
            say("+ has the same cause as the code above it", "dim")
        say()
    work = [[f"Came and went: {code.code} ({code.ecu}) {code.description}"] for code in report.in_between]
    work += [[f"Procedure {run.name}: {run.result}"] for run in report.procedures]
    work += [[f"Note: {note.text}"] for note in report.notes]
    if work:
        print_table([], work)
        say()
    say(report.verdict, "bold")
    for caution in report.cautions:
        say(caution, "yellow")


def _print_heading(job: Job) -> None:
    if job.simulated:
        say(wording.SIMULATED_MARK, "bold magenta")
    print_table([], [["Job", str(job.id)], *wording.job_facts(job).items()])
    say()


def _job_cells(job: Job) -> list[Cell]:
    name = job.plate or job.vin or job.vehicle
    car = Styled(f"SIMULATED {name}", "magenta") if job.simulated else name
    return [str(job.id), local_time(job.updated_at), job.repair_order or "", car, job.last_scan or ""]


def _events(log: JobLog) -> list[tuple[datetime, str, int, str]]:
    events = [
        (s.at, "scan", s.id, f"{wording.SCAN_KINDS[s.kind]} on {s.link}: {s.summary}") for s in log.scans
    ]
    events += [(run.at, "procedure", run.id, f"{run.name}: {run.result}") for run in log.procedures]
    events += [(note.at, "note", note.id, note.text) for note in log.notes]
    events += [
        (r.at, "request", r.id, f"{r.action} to {r.ecu} ({r.request}): {wording.audit_result(r)}")
        for r in log.audit
    ]
    return sorted(events, key=lambda event: event[0])


def _csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return value.isoformat() if isinstance(value, datetime) else value
