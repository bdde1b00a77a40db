"""What the health check and a system's codes share: reading, clearing, and the keys from a code onwards."""

from typing import ClassVar

from textual.binding import Binding

from dtc_db.catalogue import Finding
from dtc_db.text import counted
from tester.vehicle.car import Cleared
from tui.app.codes.related import related
from tui.app.dialogs.confirming import agrees
from tui.app.page import Page, attempt
from tui.app.state import reading
from tui.app.state.workspace import Topic

RESCAN = Binding("r", "rescan", "Rescan", tooltip="Read the whole car again")
JUMPS = [
    Binding("d", "jump('data')", "Data", show=False, tooltip="Show the live data for this code"),
    Binding("t", "jump('test')", "Test", show=False, tooltip="Open the active test for this code"),
    Binding("p", "jump('utility')", "Procedure", show=False, tooltip="Open the procedure for this code"),
]
_CLEARING = (
    "The codes and their freeze frames are saved to the job first, and read again afterwards. "
    "A code whose fault remains will come back."
)


class FindingsPage(Page):
    CLEARS_WHOLE_CAR: ClassVar[bool]

    @property
    def finding(self) -> Finding | None:
        raise NotImplementedError

    def follow(self, topic: Topic) -> None:
        if self.display and topic in (Topic.CAR, Topic.FINDINGS, Topic.SYSTEM, Topic.UNITS):
            self.refill()

    def action_jump(self, page: str) -> None:
        if self.finding and (go := related(self.workspace, self.finding).get(page)):
            self.post_message(go)
        else:
            self.notify("No code is chosen." if self.finding is None else "This code has none.")

    def action_rescan(self) -> None:
        attempt(self, reading.scan(self.workspace))

    def action_clear(self) -> None:
        attempt(self, self._clear())

    async def _clear(self) -> None:
        workspace = self.workspace
        systems = [] if self.CLEARS_WHOLE_CAR else [workspace.system]
        question = f"Clear the codes of {workspace.label_of(systems[0]) if systems else 'every system'}?"
        is_real = not workspace.is_simulated
        if await agrees(self, question, _CLEARING, is_real=is_real):
            self._tell_of(await reading.clear(workspace, systems, confirm=is_real))

    def _tell_of(self, result: Cleared) -> None:
        cleared = {report.name for report in result.after.ecus if report.cleared}
        saved, back = (sum(len(ecu.dtcs) for ecu in check.ecus if ecu.name in cleared) for check in result)
        doubts = [
            f"{report.name}: {'; '.join(report.notes)}."
            for report in result.after.ecus
            if report.cleared is False or (report.cleared and not report.outcome.is_complete)
        ]
        outcome = f"{back} came back" if back or doubts else "none came back"
        done = (
            f"Saved and cleared {counted(saved, 'code')}; {outcome}." if cleared else "Nothing was cleared."
        )
        self.notify("\n".join([done, *doubts]), severity="warning" if doubts else "information", timeout=8)
