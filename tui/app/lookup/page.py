"""Lookup: the catalogue, by code, blink code or words. It needs no car."""

from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container

from dtc_db.catalogue import Match, lookup
from tui.app.codes.explanation import UNKNOWN_CODE, advice, provenance
from tui.app.page import Page
from tui.app.state.threads import in_thread
from tui.app.state.workspace import Workspace
from tui.app.theme import Tone
from tui.app.widgets.entry import Search
from tui.app.widgets.rows import Column, Rows
from tui.app.widgets.sheet import Paragraph, Sheet, paragraph, section
from tui.app.widgets.text import Line, Span

_COLUMNS = [Column("Code", 8), Column("Blink", 5), Column("Meaning", 20, grow=1), Column("Applies to", 16)]
_EXAMPLES = "Type a code (C1210, C12F8-12), a blink code (36), or words (yaw sensor)."


class LookupPage(Page):
    ABOUT = f"The catalogue of every make, with the connected car's make first. {_EXAMPLES}"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("slash", "search", "Search", tooltip="Search the catalogue"),
        Binding("tab", "app.focus_next", "Next panel", tooltip="Move on to the list, then the detail"),
    ]

    def __init__(self, workspace: Workspace, id: str) -> None:
        super().__init__(workspace, id)
        self._matches = Rows(_COLUMNS, _cells, classes="panel")
        self._search = Search(
            "A code, a blink code or words. Esc leaves this field", self._matches
        ).add_class("main")
        self._detail = Sheet(classes="panel")

    def compose(self) -> ComposeResult:
        self._detail.border_title = "Detail"
        self._matches.show([], _EXAMPLES)
        yield self._search
        yield Container(self._matches, self._detail, classes="list-and-detail")

    def action_search(self) -> None:
        self._search.focus()

    @on(Search.Changed)
    def _search_soon(self) -> None:
        self.run_worker(self._look_up(), exclusive=True)

    async def _look_up(self) -> None:
        query, make = self._search.value.strip(), self.workspace.vehicle.make
        matches = await in_thread(lambda: lookup(query)) if query else []
        matches.sort(
            key=lambda match: bool(
                match.entry and match.entry.family and not match.entry.family.startswith(make)
            )
        )
        self._matches.show(matches, "Nothing matches. Try fewer words." if query else _EXAMPLES)
        self._matches.place_cursor(0)
        self._matches.border_subtitle = f"{len(matches)} found" if query else ""
        self._explain()

    @on(Rows.Chosen)
    def _read_on(self) -> None:
        self._detail.focus()

    @on(Rows.Moved)
    def _explain(self) -> None:
        self._detail.show(_explanation(match) if (match := self._matches.current) else [])


def _explanation(match: Match) -> list[Paragraph]:
    heading = Paragraph(
        [Span(match.description, Tone.STRONG)], [Span(f"{_full_code(match)}  ", Tone.HEADING)]
    )
    if (entry := match.entry) is None:
        return [heading, paragraph(), paragraph(UNKNOWN_CODE)]
    return [
        heading,
        paragraph(),
        *advice(entry),
        *section(
            "INF codes", [Paragraph([meaning], [f"{number}  "]) for number, meaning in entry.inf.items()]
        ),
        *section("Cured by", [entry.procedure]),
        *section("See also", [entry.follow_up]),
        *provenance(entry),
    ]


def _full_code(match: Match) -> str:
    return "-".join(filter(None, (match.code, match.failure_type)))


def _cells(match: Match) -> Line:
    entry = match.entry
    scope = Span((entry.family or "every make") if entry else "", Tone.MUTED)
    return [Span(_full_code(match), Tone.ACCENT), entry.blink if entry else "", match.description, scope]
