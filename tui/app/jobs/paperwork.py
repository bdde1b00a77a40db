"""Notes, the repair order and the report: the keys that the health check and the jobs share."""

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from textual.binding import Binding

from tester.errors import InputError
from tui.app.dialogs.form import Form, ask_where_to_save
from tui.app.page import Page, attempt
from tui.app.state.threads import in_thread
from tui.app.state.workspace import Topic

if TYPE_CHECKING:
    from dtc_db.history import History

T = TypeVar("T")

PAPERWORK = [
    Binding("w", "report", "Report", tooltip="Write the repair report"),
    Binding("n", "note", "Note", tooltip="Add a note to the job"),
    Binding("o", "order", "Order", tooltip="Set the plate and repair order of the connected car"),
]


class Paperwork(Page):
    async def in_history(self, work: "Callable[[History], T]") -> T:
        """The history stays within reach when there is no car."""
        station = self.workspace.station

        def run() -> T:
            from dtc_db.history import History

            if car := station.car:
                return work(car.journal.history)
            with History(station.target.db) as history:
                return work(history)

        return await in_thread(run)

    async def job_id(self) -> int:
        """Of the job that the keys act on."""
        car, job = self.workspace.station.car, None
        if car:
            key, link = car.journal.key, car.link.description
            job = await self.in_history(lambda history: history.find_job(key, link=link))
        if job is None:
            raise InputError("This car has no job yet. A scan starts one, and page 9 lists the earlier ones.")
        return job.id

    def action_report(self) -> None:
        attempt(self, self._write_report())

    def action_note(self) -> None:
        attempt(self, self._add_note())

    def action_order(self) -> None:
        attempt(self, self._set_order())

    async def _write_report(self) -> None:
        from tester.reports import load_report, save_report

        job_id = await self.job_id()
        report = await self.in_history(lambda history: load_report(history, job_id))
        suggestion = f"report-job-{job_id}{'-simulated' * report.simulated}.html"
        advice = f"{report.verdict}\nEnd the name in .html, .json or .csv."
        if path := await ask_where_to_save(self, f"Report of job {job_id}", suggestion, advice):
            saved = await in_thread(lambda: save_report(report, path))
            self.notify(f"Wrote {saved.absolute()}", timeout=8)

    async def _add_note(self) -> None:
        job_id = await self.job_id()
        answer = await self.app.push_screen_wait(Form(f"Note on job {job_id}", {"Note": ""}))
        if answer and answer[0]:
            await self.in_history(lambda history: history.add_note(job_id, answer[0]))
            self.notify(f"Added the note to job {job_id}.")
            self.workspace.tell(Topic.JOB)

    async def _set_order(self) -> None:
        target = self.workspace.station.target
        fields = {"Plate": target.plate or "", "Repair order": target.repair_order or ""}
        form = Form("Repair order", fields, "The next scan or procedure is filed under these.")
        if answer := await self.app.push_screen_wait(form):
            self.workspace.file_under(*answer)
