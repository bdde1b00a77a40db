"""A roll call, over and over, so that an ECU that drops out while a harness is shaken shows."""

import asyncio
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from tester.errors import EcuError, TesterError
from tui.app.dialogs.dialog import Dialog
from tui.app.state.workspace import Workspace
from tui.app.theme import Tone
from tui.app.widgets.rows import Column, Rows
from tui.app.widgets.sheet import Paragraph, Sheet, paragraph
from tui.app.widgets.text import Line, Span

ROUND_S = 0.5
_ROUNDS_SHOWN = 16
_COLUMNS = [
    Column("System", 14, grow=1),
    Column("Now", 14),
    Column("Last calls", _ROUNDS_SHOWN),
    Column("Drops", 5, right=True),
]


@dataclass
class Attendance:
    system: str
    has_answered: bool
    answers: deque[bool] = field(default_factory=lambda: deque(maxlen=_ROUNDS_SHOWN))
    drops: int = 0

    def note(self, answered: bool) -> None:
        self.drops += not answered and (self.answers[-1] if self.answers else self.has_answered)
        self.has_answered |= answered
        self.answers.append(answered)


class BusCheck(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "cancel", "Close"),
        Binding("b,q", "cancel", show=False),
    ]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Bus check")
        self._workspace = workspace
        self._rows = Rows(_COLUMNS, self._cells)

    def contents(self) -> Iterable[Widget]:
        self._rows.styles.height = len(self._workspace.systems) + 1
        advice = Span("Each ECU is called over and over. Shake the harness and watch for gaps.", Tone.MUTED)
        return self._rows, Sheet([*self._complaints(), paragraph(advice)], classes="note")

    def on_mount(self) -> None:
        reports = self._workspace.findings.reports
        roll = [
            Attendance(name, name in reports and bool(reports[name].identity))
            for name in self._workspace.systems
        ]
        self._rows.show(roll)
        for attendance in roll:
            self.run_worker(self._keep_calling(attendance))

    async def _keep_calling(self, attendance: Attendance) -> None:
        while True:
            try:
                await self._workspace.call(lambda car: car[attendance.system].identify())
                attendance.note(True)
            except EcuError:
                attendance.note(False)
            except TesterError:  # without a link, nothing is known of the ECU
                attendance.answers.clear()
            self._rows.redraw()
            await asyncio.sleep(ROUND_S)

    def _complaints(self) -> Iterable[Paragraph]:
        """What the other ECUs have said about a silent one, in their codes."""
        workspace = self._workspace
        findings = [each for problem in workspace.findings.problems for each in problem.findings]
        for system, ecu in workspace.vehicle.ecus.items():
            codes = [
                f"{each.ecu} ({each.dtc.full_code})"
                for each in findings
                if each.entry and ecu.family and each.entry.silent_ecu == ecu.family
            ]
            if codes:
                yield paragraph(
                    Span(workspace.label_of(system), Tone.WARNING), f" is missed by {', '.join(codes)}."
                )

    def _cells(self, attendance: Attendance) -> Line:
        if not attendance.answers:
            now = Span("… calling" if self._workspace.is_connected else "? no link", Tone.MUTED)
        elif attendance.answers[-1]:
            now = Span("✓ on the bus", Tone.GOOD)
        else:
            now = Span("✗ dropped out" if attendance.has_answered else "✗ silent", Tone.BAD)
        calls = "".join("■" if answered else "·" for answered in attendance.answers)
        drops = Span(str(attendance.drops), Tone.BAD if attendance.drops else Tone.FAINT)
        return [self._workspace.label_of(attendance.system), now, Span(calls, now.tone), drops]
