"""`tester history`: find jobs, show one, add a note."""

from typing import Annotated

import typer

from dtc_db.errors import InputError
from tui.cli.options import DbOption, Format, FormatOption


def register(app: typer.Typer) -> None:
    app.command()(history)


def history(
    search: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="SEARCH",
            help="Parts of a VIN, plate, repair order, code or note; a day or month (2031-04-17); today.",
        ),
    ] = None,
    job: Annotated[
        int | None, typer.Option(metavar="N", help="Show this job's scans, procedures, notes and audit log.")
    ] = None,
    note: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Add a note to the job. Default: the latest job.")
    ] = None,
    limit: Annotated[int, typer.Option(metavar="N", min=0, help="The most jobs to list; 0 for all.")] = 50,
    output_format: FormatOption = Format.TABLE,
    db: DbOption = None,
) -> None:
    """List and search jobs, show one, or add a note."""
    from dtc_db.history import History
    from tui.cli.printing.job_tables import print_job, print_jobs
    from tui.cli.printing.output import tell

    words = " ".join(search or [])
    if words and (job is not None or note is not None):
        raise InputError("A search does not go with --job or --note. Put a note of several words in quotes.")
    with History(db, must_exist=True) as stored:
        if note is not None:
            job = stored.latest_job().id if job is None else job
            stored.add_note(job, note)
            tell(f"Added the note to job {job}.")
        if job is not None:
            print_job(stored.load_job(job), output_format)
            return
        jobs = stored.jobs(words, limit=limit + 1 if limit else None)
    print_jobs(jobs[: limit or None], output_format)
    if not jobs:
        tell(f"No job matches {words!r}." if words else "There are no jobs yet. `tester scan` starts one.")
    elif 0 < limit < len(jobs):
        tell(f"These are the latest {limit}. Narrow the search, or raise --limit.")
