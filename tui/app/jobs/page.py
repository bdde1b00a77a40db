"""Jobs: the history of every car, with its notes and reports."""

from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container

from dtc_db.history import Job
from tester.errors import InputError, TesterError
from tester.reports import load_report
from tester.reports.wording import local_time
from tui.app.jobs.paperwork import PAPERWORK, Paperwork
from tui.app.jobs.summary import summarise_job
from tui.app.state.workspace import Topic, Workspace
from tui.app.theme import Tone
from tui.app.widgets.entry import Search
from tui.app.widgets.rows import Column, Rows
from tui.app.widgets.sheet import Sheet, paragraph
from tui.app.widgets.text import Line, Span

_MOST_LISTED = 200
_COLUMNS = [
    Column("Job", 4, right=True),
    Column("Last work", 16),
    Column("Order", 7, grow=1),
    Column("Car", 21, grow=1),
    Column("Last scan", 18, grow=2),
]


class JobsPage(Paperwork):
    ABOUT = (
        "Every job, the latest first. A job holds the scans, clears, procedures and notes of one visit. Its "
        "report compares the first scan with the last. Notes and reports go to the job under the cursor."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        *PAPERWORK,
        Binding("slash", "search", "Search", tooltip="Search the jobs"),
        Binding("tab", "app.focus_next", "Next panel", tooltip="Move between the list and the job"),
    ]

    def __init__(self, workspace: Workspace, id: str) -> None:
        super().__init__(workspace, id)
        self._jobs = Rows(_COLUMNS, _cells, classes="panel main")
        self._search = Search("/ searches by VIN, plate, order, code, note or date", self._jobs)
        self._detail = Sheet(classes="panel")

    def compose(self) -> ComposeResult:
        yield self._search
        yield Container(self._jobs, self._detail, classes="list-and-detail")

    def follow(self, topic: Topic) -> None:
        if topic is Topic.JOB and self.display:
            self.refill()

    @on(Search.Changed)
    def refill(self) -> None:
        self.run_worker(self._list(), group="list", exclusive=True)

    async def job_id(self) -> int:
        if job := self._jobs.current:
            return job.id
        raise InputError("There is no job under the cursor. A scan starts one.")

    def action_search(self) -> None:
        self._search.focus()

    async def _list(self) -> None:
        search, earlier = self._search.value, self._jobs.current
        try:
            jobs = await self.in_history(lambda history: history.jobs(search, limit=_MOST_LISTED))
        except TesterError as error:
            self._jobs.show([], str(error))
        else:
            self._jobs.show(
                jobs, "No job matches." if search else "There are no jobs yet. A scan starts one."
            )
            self._jobs.find(lambda job: earlier is not None and job.id == earlier.id)
        is_cut = len(self._jobs.items) == _MOST_LISTED
        self._jobs.border_subtitle = f"the latest {_MOST_LISTED}: search for older ones" if is_cut else ""
        self._summarise_soon()

    @on(Rows.Chosen)
    def _read_on(self) -> None:
        self._detail.focus()

    @on(Rows.Moved)
    def _summarise_soon(self) -> None:
        self.run_worker(self._summarise(), group="summary", exclusive=True)

    async def _summarise(self) -> None:
        job = self._jobs.current
        try:
            report = await self.in_history(lambda history: load_report(history, job.id)) if job else None
            self._detail.show(summarise_job(report) if report else [])
        except TesterError as error:
            self._detail.show([paragraph(Span(str(error), Tone.BAD))])
        self._detail.border_title = f"Job {job.id}" if job else ""


def _cells(job: Job) -> Line:
    name = job.plate or job.vin or job.vehicle
    car = Span(f"SIM {name}", Tone.SIMULATED) if job.simulated else name
    return [
        str(job.id),
        Span(local_time(job.updated_at), Tone.MUTED),
        job.repair_order or "",
        car,
        job.last_scan or "",
    ]
