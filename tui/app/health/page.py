"""Health Check: every system's result, and the problems in the order to fix them."""

from typing import ClassVar, NamedTuple

from textual import events, on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical

from dtc_db.catalogue import Finding
from dtc_db.results import EcuReport, Outcome, State
from tui.app.chrome.systems import system_mark
from tui.app.codes.explanation import explain_finding, explain_system
from tui.app.codes.findings_page import JUMPS, RESCAN, FindingsPage
from tui.app.health.bus_check import BusCheck
from tui.app.health.searching import search_for_ecus
from tui.app.jobs.paperwork import PAPERWORK, Paperwork
from tui.app.page import Go, attempt
from tui.app.state.workspace import Workspace
from tui.app.theme import Tone
from tui.app.widgets.canvas import Caption
from tui.app.widgets.marks import code_mark, evidence_mark
from tui.app.widgets.rows import Column, Rows
from tui.app.widgets.sheet import Paragraph, Sheet
from tui.app.widgets.text import Line, Span, bar
from tui.cli.printing.health_table import summary

_SYSTEM_COLUMNS = [
    Column("System", 14, grow=1),
    Column("Result", 13),
    *(Column(title, 7, right=True) for title in ("Current", "Pending", "History")),
    Column("Evidence", 9, right=True),
]
_PROBLEM_COLUMNS = [
    Column("", 2, right=True),
    Column("", 8),
    Column("", 20, grow=1),
    Column("", 15, right=True),
]
# A code that does not say whether its fault is present is counted as if it were.
_STATES_BY_COLUMN = ({State.CURRENT, State.STORED, State.PERMANENT}, {State.PENDING}, {State.HISTORY})
_PROGRESS_WIDTH = 20


class ProblemRow(NamedTuple):
    number: int | None  # None for a code that the one above explains
    title: str
    finding: Finding


class HealthPage(FindingsPage, Paperwork):
    ABOUT = (
        "Every system's codes. Codes with one cause are listed under it, and the causes come in the order "
        "to fix them. Enter opens a code or a system. A code whose ECU does not say whether the fault is "
        "still there counts as current."
    )
    CLEARS_WHOLE_CAR = True
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "Open", priority=True, tooltip="Open the code or the system"),
        RESCAN,
        Binding("c", "clear", "Clear", tooltip="Clear the codes of every system"),
        Binding("b", "bus_check", "Bus check", tooltip="Bus check: see who drops out"),
        *PAPERWORK,
        *JUMPS,
        Binding("f", "find_ecus", "Find ECUs", tooltip="Find the ECUs of an unknown car"),
    ]

    def __init__(self, workspace: Workspace, id: str) -> None:
        super().__init__(workspace, id)
        self._summary = Caption()
        self._notes = Sheet(id="notes")
        self._notes.can_focus = False
        self._systems = Rows(_SYSTEM_COLUMNS, self._system_cells, id="systems", classes="panel")
        self._problems = Rows(_PROBLEM_COLUMNS, self._problem_cells, id="problems", classes="panel main")
        self._detail = Sheet(classes="panel wide-only")

    @property
    def finding(self) -> Finding | None:
        row = self._problems.current
        return row.finding if row and not self._systems.has_focus else None

    def compose(self) -> ComposeResult:
        self._systems.border_title, self._problems.border_title = "Systems", "Fix in this order"
        self._systems.border_subtitle = "Tab"
        self._detail.border_title = "Detail"
        yield self._summary
        yield self._notes
        yield Horizontal(Vertical(self._systems, self._problems), self._detail)

    def refill(self) -> None:
        findings = self.workspace.findings
        rows = [
            ProblemRow(number, problem.title, each)
            if each is problem.cause
            else ProblemRow(None, each.dtc.description, each)
            for number, problem in enumerate(findings.problems, 1)
            for each in problem.findings
        ]
        self._systems.show(list(findings.reports) if findings.check else self.workspace.systems)
        self._systems.styles.height = len(self._systems.items) + 3
        self._problems.show(rows, self._why_no_problems())
        self._summarise()
        self._show_notes()
        self._explain()

    def action_open(self) -> None:
        (
            self._systems if self._systems.has_focus or not self._problems.items else self._problems
        ).action_choose()

    def action_bus_check(self) -> None:
        self.app.push_screen(BusCheck(self.workspace))

    def action_find_ecus(self) -> None:
        attempt(self, search_for_ecus(self))

    @on(Rows.Chosen, "#systems")
    def _open_system(self) -> None:
        self.post_message(Go("codes", self._systems.current or ""))

    @on(Rows.Chosen, "#problems")
    def _open_code(self) -> None:
        if row := self._problems.current:
            self.post_message(Go("codes", row.finding.ecu, [row.finding.dtc.full_code]))

    @on(Rows.Moved, "#systems")
    def _choose_system(self) -> None:
        self.workspace.choose_system(self._systems.current or "")

    @on(events.DescendantFocus)
    @on(Rows.Moved)
    def _explain(self) -> None:
        workspace, finding = self.workspace, self.finding
        if not self._detail.has_focus or workspace.findings.work:
            system = self._systems.current or ""
            self._detail.show(
                explain_finding(workspace, finding) if finding else explain_system(workspace, system)
            )

    def _summarise(self) -> None:
        findings = self.workspace.findings
        if findings.work:
            done, total = len(findings.reports), len(self.workspace.systems)
            share = done / max(total, 1) if findings.share_done is None else findings.share_done
            count = f" {done} of {total} " if findings.share_done is None else f" {share:.0%} "
            self._summary.show([f" {findings.work}…"], [*bar(share, _PROGRESS_WIDTH), count])
        elif findings.check is None:
            self._summary.show([Span(" The car has not been read.", Tone.MUTED)])
        elif findings.stale_because:
            self._summary.show(
                [Span(f" ~ Stale: {findings.stale_because}. Press r to rescan.", Tone.WARNING)]
            )
        else:
            self._summary.show([" ", Span(summary(findings.check), Tone.STRONG)])

    def _show_notes(self) -> None:
        """A note may name the command's option for a search, which here is a key."""
        check = self.workspace.findings.check
        notes = [note.replace("--discover", "the f key") for note in (check.notes if check else ())]
        self._notes.display = bool(notes)
        self._notes.show(Paragraph([Span(note, Tone.WARNING)], [Span(" ! ", Tone.WARNING)]) for note in notes)
        self._notes.refresh(layout=True)

    def _why_no_problems(self) -> str:
        check = self.workspace.findings.check
        if check is None:
            return ""
        if all(report.outcome is Outcome.NO_RESPONSE for report in check.ecus):
            return "The link is open, but no ECU answered. Is the ignition on? Is this the right vehicle?"
        if unread := [
            self.workspace.label_of(each.name) for each in check.ecus if not each.outcome.is_complete
        ]:
            return f"The ECUs that answered hold no codes. Not known: {', '.join(unread)}."
        if check.notes:
            return "The ECUs that were asked hold no codes."
        return "Nothing to fix: every ECU of this vehicle's definition answered, and none holds a code."

    def _system_cells(self, system: str) -> Line:
        workspace = self.workspace
        report, definition = workspace.findings.reports.get(system), workspace.vehicle.ecus.get(system)
        evidence = evidence_mark(definition.evidence if definition else None)
        counts = [_count(report, states) for states in _STATES_BY_COLUMN]
        return [
            workspace.label_of(system),
            system_mark(workspace, system),
            *counts,
            evidence,
        ]

    def _problem_cells(self, row: ProblemRow) -> Line:
        dtc = row.finding.dtc
        code = Span(dtc.full_code, Tone.STALE) if self.workspace.findings.stale_because else code_mark(dtc)
        title = row.title if State.CURRENT in dtc.states else f"({', '.join(dtc.states)}) {row.title}"
        system = Span(row.finding.ecu, Tone.MUTED)
        if row.number is None:
            return [Span("└", Tone.MUTED), code._replace(tone=Tone.MUTED), Span(title, Tone.MUTED), system]
        return [Span(str(row.number), Tone.STRONG), code, title, system]


def _count(report: EcuReport | None, states: set[State]) -> Span:
    if report is None:
        return Span("")
    count = sum(not states.isdisjoint(dtc.states) for dtc in report.dtcs)
    if not report.outcome.is_complete:
        return Span(f"{count}+" if count else "?", Tone.WARNING)
    return Span(str(count), Tone.STRONG if count else Tone.FAINT)
