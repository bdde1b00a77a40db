"""Trouble Codes: one system's list, and the detail of the code under the cursor."""

from collections.abc import Sequence
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from dtc_db.catalogue import Finding
from dtc_db.results import Outcome
from tui.app.codes.explanation import explain_finding, explain_system
from tui.app.codes.findings_page import JUMPS, RESCAN, FindingsPage
from tui.app.page import Go
from tui.app.state.workspace import Workspace
from tui.app.theme import Tone
from tui.app.widgets.marks import code_mark
from tui.app.widgets.rows import Column, Rows
from tui.app.widgets.sheet import Sheet
from tui.app.widgets.text import Line, Span, literal

_COLUMNS = [Column("", 8), Column("", 16), Column("", 20, grow=1), Column("", 22, shown_from=110)]


class CodesPage(FindingsPage):
    ABOUT = "The codes of one system, the most urgent first, with their meaning and freeze frames."
    CLEARS_WHOLE_CAR = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("tab", "app.focus_next", "Scroll detail", tooltip="Move between the list and the detail"),
        RESCAN,
        Binding("c", "clear", "Clear", tooltip="Clear the codes of this system"),
        *JUMPS,
        Binding("escape", "back", "Back", tooltip="Back to the health check"),
    ]

    def __init__(self, workspace: Workspace, id: str) -> None:
        super().__init__(workspace, id)
        self._codes = Rows(_COLUMNS, self._cells, classes="panel main")
        self._detail = Sheet(classes="panel")

    @property
    def finding(self) -> Finding | None:
        return self._codes.current

    def compose(self) -> ComposeResult:
        self._detail.border_title = "Detail"
        yield self._codes
        yield self._detail

    def refill(self) -> None:
        findings, system = self.workspace.findings, self.workspace.system
        report = findings.reports.get(system)
        if findings.work:
            when_empty = f"{findings.work}…"
        elif report and report.outcome is Outcome.NONE:
            when_empty = "The ECU says that it holds no codes."
        else:
            when_empty = "Its codes are not known."
        stale = f" (stale: {findings.stale_because})" if findings.stale_because else ""
        self._codes.border_title = literal(f"Trouble Codes{stale}")
        self._codes.show(findings.of_system(system), when_empty)
        self._codes.styles.height = max(len(self._codes.items), 1) + 2
        self._explain()

    def reveal(self, names: Sequence[str]) -> None:
        self._codes.find(lambda finding: finding.dtc.full_code in names)
        self._explain()

    def action_back(self) -> None:
        self.post_message(Go("health"))

    @on(Rows.Chosen)
    def _read_on(self) -> None:
        self._detail.focus()

    @on(Rows.Moved)
    def _explain(self) -> None:
        workspace, finding = self.workspace, self.finding
        self._detail.show(
            explain_finding(workspace, finding) if finding else explain_system(workspace, workspace.system)
        )

    def _cells(self, finding: Finding) -> Line:
        problem = self.workspace.findings.problem_of(finding)
        follows = f"goes with {problem.cause.dtc.full_code}" if problem and problem.cause != finding else ""
        dtc = finding.dtc
        return [
            code_mark(dtc),
            Span(", ".join(dtc.states), Tone.MUTED),
            dtc.description,
            Span(follows, Tone.MUTED),
        ]
