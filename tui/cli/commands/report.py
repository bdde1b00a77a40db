"""`tester report`: a job's codes before and after the repair."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from dtc_db.errors import InputError
from tui.cli.options import DbOption


class ReportFormat(StrEnum):
    HTML = "html"
    JSON = "json"
    CSV = "csv"
    TABLE = "table"


def register(app: typer.Typer) -> None:
    app.command()(report)


def report(
    job: Annotated[
        int | None,
        typer.Argument(metavar="JOB", help="A number from `tester history`. Default: the latest."),
    ] = None,
    before: Annotated[
        int | None, typer.Option(metavar="SCAN", help="The scan before the repair. Default: the first.")
    ] = None,
    after: Annotated[
        int | None, typer.Option(metavar="SCAN", help="The scan after the repair. Default: the last.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A file, a folder, or - for stdout. Default: report-job-N.html for HTML, else stdout.",
        ),
    ] = None,
    report_format: Annotated[
        ReportFormat | None,
        typer.Option("--format", case_sensitive=False, help="Default: by the file's ending, else html."),
    ] = None,
    db: DbOption = None,
) -> None:
    """Write a repair report: what is fixed, still there, new or not answered."""
    from dtc_db.history import History
    from tester.reports import load_report, save_report
    from tester.reports.saving import RENDERERS
    from tui.cli.printing.job_tables import print_report
    from tui.cli.printing.output import say, tell

    to_stdout = output == Path("-") or (output is None and report_format not in (None, ReportFormat.HTML))
    if report_format is ReportFormat.TABLE and not to_stdout:
        raise InputError("A table is for the screen. With --output, choose --format html, json or csv.")
    if output and output.suffix.lower() in (".pdf", ".xlsx", ".docx"):
        raise InputError(
            f"Cannot write {output.suffix}. Use .html, .json or .csv; a browser prints HTML to PDF."
        )
    with History(db, must_exist=True) as history:
        made = load_report(history, job, before=before, after=after)
    if report_format is ReportFormat.TABLE:
        print_report(made)
    elif to_stdout:
        sys.stdout.buffer.write(RENDERERS[report_format or ReportFormat.HTML](made).encode())
    else:
        path = save_report(made, output, report_format)
        tell(f"Job {made.job.id}{' (SIMULATED)' if made.simulated else ''}: {made.verdict}")
        say(f"Wrote {path.absolute()}")
