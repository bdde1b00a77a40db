"""Which system the function pages work on: a line on a narrow terminal, and a list too on a wide one."""

from textual import on

from tui.app.chrome.bars import WorkspaceBar
from tui.app.state.workspace import Topic, Workspace
from tui.app.theme import Tone
from tui.app.widgets.marks import evidence_mark, outcome_mark
from tui.app.widgets.rows import Column, Rows
from tui.app.widgets.text import Line, Span, joined, key_hint, spread


def system_mark(workspace: Workspace, system: str) -> Span:
    findings = workspace.findings
    return outcome_mark(
        findings.reports.get(system), is_reading=bool(findings.work), is_stale=bool(findings.stale_because)
    )


class SystemBar(WorkspaceBar):
    def draw(self, width: int, height: int) -> list[Line]:
        workspace, system = self.workspace, self.workspace.system
        facts = [Span(workspace.label_of(system), Tone.STRONG), system_mark(workspace, system)]
        if definition := workspace.definition_of(system):
            facts += [Span(definition.address, Tone.MUTED), evidence_mark(definition.evidence)]
        return [spread([" ", *joined(facts)], key_hint("s", "System", "screen.pick_system"), width)]


class SystemList(Rows[str], can_focus=False):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__([Column("", 1), Column("", 10, grow=1)], self._system_cells, classes="panel")
        self.border_title = "System"
        self._workspace = workspace

    def on_mount(self) -> None:
        self._workspace.listeners.append(self._follow)

    def on_unmount(self) -> None:
        self._workspace.listeners.remove(self._follow)

    def _follow(self, topic: Topic) -> None:
        if topic in (Topic.CAR, Topic.FINDINGS, Topic.SYSTEM):
            self.show(self._workspace.systems)
            self.find(lambda system: system == self._workspace.system)

    def _system_cells(self, system: str) -> Line:
        mark = system_mark(self._workspace, system)
        return [mark._replace(text=mark.text[0]), self._workspace.label_of(system)]

    @on(Rows.Moved)
    def _choose(self) -> None:
        self._workspace.choose_system(self.current or "")
