"""Trace: every request and answer of this connection, in words."""

import time
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from tester.logs.timeline import TimelineEntry
from tui.app.dialogs.form import ask_where_to_save
from tui.app.page import Page, attempt
from tui.app.state.threads import in_thread
from tui.app.state.traffic import MOST_FRAMES
from tui.app.state.workspace import Topic, Workspace
from tui.app.theme import Tone
from tui.app.widgets.entry import Search
from tui.app.widgets.rows import Column, Rows
from tui.app.widgets.sheet import Sheet, paragraph
from tui.app.widgets.text import Line, Span

_MOST_ENTRIES = 5000
_COLUMNS = [
    Column("Time, s", 8, right=True),
    Column("ECU", 9),
    Column("Id", 8, shown_from=100),
    Column("", 1),
    Column("Message", 20, grow=3),
    Column("Bytes", 14, grow=1),
]
_KINDS = {
    "request": Span("→", Tone.ACCENT),
    "answer": Span("←", Tone.PLAIN),
    "wait": Span("…", Tone.MUTED),
    "refusal": Span("✗", Tone.WARNING),
    "incomplete": Span("?", Tone.BAD),
}


class TracePage(Page):
    ABOUT = (
        "What the tester asked (→) and what came back: an answer (←), a wait (…), a refusal (✗) or a cut-off "
        "message (?). The list follows the traffic while the cursor is on its last row; End goes back there."
    )
    POLL_PERIOD_S = 0.25
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("slash", "search", "Filter", tooltip="Filter the trace by ECU, words or bytes"),
        Binding("w", "save", "Save as a CAN log", tooltip="Save the trace as a CAN log"),
        Binding("z", "empty", "Empty the list", tooltip="Empty the list; the log keeps its frames"),
    ]

    def __init__(self, workspace: Workspace, id: str) -> None:
        super().__init__(workspace, id)
        self._entries: list[TimelineEntry] = []
        self._rows = Rows(_COLUMNS, _cells, classes="panel main")
        self._search = Search("/ filters by ECU, words or bytes", self._rows)
        self._whole = Sheet(classes="hint")

    def compose(self) -> ComposeResult:
        self._whole.can_focus = False
        yield from (self._search, self._rows, self._whole)

    def follow(self, topic: Topic) -> None:
        if topic is Topic.CAR:
            self.action_empty()

    async def poll(self) -> None:
        """While the user reads further up, new frames wait, so that the rows stand still."""
        traffic = self.workspace.traffic
        if (
            self._is_following
            and (new := await in_thread(traffic.new_entries))
            and traffic is self.workspace.traffic
        ):
            self._entries = [*self._entries, *new][-_MOST_ENTRIES:]
            self._list(to_end=self._is_following)

    def action_search(self) -> None:
        self._search.focus()

    def action_empty(self) -> None:
        self._entries = []
        self._list()

    def action_save(self) -> None:
        attempt(self, self._save())

    @property
    def _is_following(self) -> bool:
        return self._rows.cursor >= len(self._rows.items) - 1

    async def _save(self) -> None:
        traffic = self.workspace.traffic
        advice = (
            f"The diagnostic frames, up to the last {MOST_FRAMES:,}. End the name in .log, .asc, .blf, .csv "
            "or .trc. `tester log decode` reads it."
        )
        if path := await ask_where_to_save(
            self, "Save the trace", f"trace-{time.strftime('%Y%m%d-%H%M%S')}.log", advice
        ):
            count = await in_thread(lambda: traffic.save(path))
            self.notify(f"Wrote {count:,} frames to {path.absolute()}", timeout=8)

    @on(Search.Changed)
    def _filter(self) -> None:
        self._list()

    def _list(self, *, to_end: bool = True) -> None:
        entries, matches = self._entries, self._search.matches
        if self._search.value:
            entries = [
                each for each in entries if matches(each.ecu, each.can_id, each.kind, each.text, each.data)
            ]
        self._rows.show(entries, "Nothing matches." if self._entries else "Nothing yet.")
        if to_end:
            self._rows.place_cursor(len(entries))
        self._show_whole()

    @on(Rows.Moved)
    def _show_whole(self) -> None:
        entry = self._rows.current
        self._rows.border_subtitle = "following" if self._is_following else "held: End follows again"
        self._whole.show([paragraph(f"{entry.text}  ", Span(entry.data, Tone.MUTED))] if entry else [])


def _cells(entry: TimelineEntry) -> Line:
    kind = _KINDS[entry.kind]
    can_id = ":".join(filter(None, (entry.can_id, entry.sub_address)))
    text, data = Span(entry.text, kind.tone), Span(entry.data, Tone.MUTED)
    return [Span(f"{entry.t:.3f}", Tone.MUTED), entry.ecu, Span(can_id, Tone.MUTED), kind, text, data]
