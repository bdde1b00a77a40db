"""Signals as a searchable table with graphs, whether they are live or replayed."""

from collections.abc import Sequence

from textual import on
from textual.app import ComposeResult
from textual.containers import Container, Vertical

from tui.app.data.graphs import Graphs
from tui.app.data.track import WINDOW_S, Track
from tui.app.theme import Tone
from tui.app.widgets.entry import Search
from tui.app.widgets.marks import SIMULATOR_ONLY, WAY_OUT, evidence_mark
from tui.app.widgets.rows import Column, Rows
from tui.app.widgets.sheet import Sheet, paragraph
from tui.app.widgets.text import Line, Span, joined
from tui.cli.printing.data_table import normal_range

MOST_GRAPHS = 4

_COLUMNS = [
    Column("", 2),
    Column("Signal", 16, grow=1),
    Column("Value", 14, right=True),
    Column("", 5),
    Column("Min", 7, right=True),
    Column("Max", 7, right=True),
    Column("Normal", 15, right=True, shown_from=96),
    Column("Evidence", 9, right=True, shown_from=110),
]


class Board(Container):
    def __init__(self) -> None:
        super().__init__()
        self.tracks: Sequence[Track] = ()
        self.only_picked = False
        self.rows = Rows(_COLUMNS, _cells, classes="panel main")
        self.search = Search("/ searches the signals", self.rows)
        self._hint = Sheet(classes="hint")
        self._graphs = Graphs(classes="panel")

    @property
    def picked(self) -> list[Track]:
        return [track for track in self.tracks if track.is_picked]

    @property
    def graphed(self) -> list[Track]:
        return [track for track in self.tracks if track.is_graphed]

    def compose(self) -> ComposeResult:
        self._hint.can_focus = False
        self._graphs.border_title = f"Last {WINDOW_S:g} s"
        yield Vertical(self.search, self.rows, self._hint)
        yield self._graphs

    def load(self, tracks: Sequence[Track]) -> None:
        self.tracks, self.only_picked, self.search.value = tracks, False, ""
        self.narrow()

    def feature(self, tracks: Sequence[Track]) -> None:
        """Show just these, and graph the first few."""
        for track in self.tracks:
            track.is_picked, track.is_graphed = track in tracks, track in tracks[:MOST_GRAPHS]
        self.only_picked, self.search.value = True, ""
        self.narrow()

    @on(Search.Changed)
    def narrow(self) -> None:
        self.only_picked &= bool(self.picked)
        listed = self.picked if self.only_picked and not self.search.value else self.tracks
        when_empty = "Nothing matches." if self.tracks else "This system's definition has no data list."
        self.rows.show(
            [track for track in listed if self.search.matches(track.label, track.name)], when_empty
        )
        self.rows.border_subtitle = f"{len(self.rows.items)} of {len(self.tracks)} signals" + (
            " · o shows all" if self.only_picked else f" · {len(self.picked)} picked" if self.picked else ""
        )
        self.screen.set_class(bool(self.graphed), "graphing")  # the list of systems makes way too
        self.redraw()

    def toggle_pick(self) -> None:
        if track := self.rows.current:
            track.is_picked = not track.is_picked
            track.is_graphed &= track.is_picked
            self.narrow()

    @on(Rows.Chosen)
    def toggle_graph(self) -> None:
        if (track := self.rows.current) is None:
            return
        if not track.is_graphed and len(self.graphed) >= MOST_GRAPHS:
            self.notify(f"There is room for {MOST_GRAPHS} graphs. Take one off with g first.")
            return
        track.is_graphed = not track.is_graphed
        track.is_picked |= track.is_graphed
        self.narrow()

    def redraw(self) -> None:
        self.rows.redraw()
        self._graphs.show(self.graphed)
        self._describe()

    @on(Rows.Moved)
    def _describe(self) -> None:
        if (track := self.rows.current) is None:
            self._hint.show([])
            return
        signal = track.signal
        normal = f"normal {normal_range(signal)} {signal.unit}".strip() if signal.normal else ""
        hint = WAY_OUT if track.absence is SIMULATOR_ONLY else signal.hint
        self._hint.show(
            [paragraph(*joined([evidence_mark(signal.evidence), Span(normal, Tone.MUTED), hint]))]
        )


def _cells(track: Track) -> Line:
    signal = track.signal
    return [
        Span(f"{'●' if track.is_picked else ' '}{'∿' if track.is_graphed else ' '}", Tone.ACCENT),
        Span(track.label, Tone.MUTED if track.absence else Tone.PLAIN),
        track.value_mark(),
        Span(signal.unit, Tone.MUTED),
        Span(track.text_of(track.lowest), Tone.MUTED),
        Span(track.text_of(track.highest), Tone.MUTED),
        Span(normal_range(signal), Tone.MUTED),
        evidence_mark(signal.evidence),
    ]
