"""Data List: live values, graphs, recording and replay."""

import time
from collections.abc import Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from dtc_db.text import counted
from tester.errors import InputError, StorageError
from tui.app.data.board import Board
from tui.app.data.feed import Feed
from tui.app.data.recordings import Replay, Take
from tui.app.dialogs.form import Form, ask_where_to_save, typed_path
from tui.app.page import Page, attempt
from tui.app.state.threads import in_thread
from tui.app.state.workspace import Topic, Workspace
from tui.app.theme import Tone
from tui.app.widgets.canvas import Caption
from tui.app.widgets.text import Span, bar

_SEEK_S = 2.0
_AGEING_PERIOD_S = 0.5


class DataPage(Page):
    ABOUT = (
        "Live values of one system. The signals in view and the picked ones are read, so a short list is a "
        "fast one. The normal range is that of a healthy car, parked with the ignition on."
    )
    POLL_PERIOD_S = 0.1
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "pick", "Pick", tooltip="Pick the signal, or drop it"),
        Binding("g", "graph", "Graph", tooltip="Graph the signal, or stop"),
        Binding("o", "only_picked", "Only picked", tooltip="Show only the picked signals, or all"),
        Binding("r", "record", "Record", tooltip="Start or stop recording the picked signals"),
        Binding("l", "load", "Replay", tooltip="Replay a recording"),
        Binding("p", "pause", "Pause", tooltip="Pause or go on with the replay"),
        Binding("right", f"seek({_SEEK_S})", "Seek", key_display="←→", tooltip="Move through the replay"),
        Binding("left", f"seek({-_SEEK_S})", show=False),
        Binding("escape", "go_live", "Live", tooltip="Leave the replay"),
        Binding("slash", "search", "Search", tooltip="Search the signals"),
        Binding("z", "reset", "Reset", tooltip="Reset min and max"),
    ]

    def __init__(self, workspace: Workspace, id: str) -> None:
        super().__init__(workspace, id)
        self.board = Board()
        self._tape = Caption(id="tape")
        self._feed = Feed(workspace, "")
        self._feeds: dict[str, Feed] = {}
        self._take: Take | None = None
        self._replay: Replay | None = None
        self._last_file = ""
        self._played_at_s = 0.0

    @property
    def wants_polling(self) -> bool:
        """Out of view, it goes on for a recording, and for graphs of what is done on the bench."""
        return bool(self.display or self._take or (self.workspace.station.workshop and self.board.graphed))

    def compose(self) -> ComposeResult:
        yield self._tape
        yield self.board

    def on_mount(self) -> None:
        self.set_interval(_AGEING_PERIOD_S, self._redraw)  # values go stale even while a read hangs

    def on_unmount(self) -> None:
        if self._take:
            self._take.close()

    def follow(self, topic: Topic) -> None:
        if topic is Topic.CAR:
            self._feeds.clear()
        for feed in self._feeds.values():
            if topic is Topic.UNITS:
                feed.take_up_units()
            elif topic is Topic.LINK and not self.workspace.is_connected:
                feed.lose_touch()
        if topic in (Topic.CAR, Topic.UNITS) or (topic is Topic.SYSTEM and self.display):
            self._turn_to_system()

    def refill(self) -> None:
        if self._feed.system != self.workspace.system:
            self._turn_to_system()

    def reveal(self, names: Sequence[str]) -> None:
        self.action_go_live()
        self.board.feature([track for name in names for track in self._feed.tracks if track.name == name])

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("pause", "seek", "go_live"):
            return self._replay is not None
        return action not in ("record", "reset", "load") or self._replay is None

    async def poll(self) -> None:
        if replay := self._replay:
            earlier_s, self._played_at_s = self._played_at_s, time.monotonic()
            if replay.is_playing and self.display:
                replay.advance(min(self._played_at_s - earlier_s, 1.0))
        else:
            await self._read()
        self._redraw()

    def action_search(self) -> None:
        self.board.search.focus()

    def action_pick(self) -> None:
        self.board.toggle_pick()

    def action_graph(self) -> None:
        self.board.toggle_graph()

    def action_only_picked(self) -> None:
        if not self.board.picked:
            self.notify("Pick some signals with Space first.")
        self.board.only_picked, self.board.search.value = not self.board.only_picked, ""
        self.board.narrow()

    def action_reset(self) -> None:
        for track in self._feed.tracks:
            track.lowest = track.highest = track.latest

    def action_record(self) -> None:
        if self._take:
            self._end_take()
        else:
            attempt(self, self._begin_take())

    def action_load(self) -> None:
        attempt(self, self._load())

    def action_pause(self) -> None:
        if replay := self._replay:
            if replay.position_s >= replay.end_s:
                replay.seek(replay.start_s)
            replay.is_playing = not replay.is_playing

    def action_seek(self, seconds: float) -> None:
        if self._replay:
            self._replay.seek(self._replay.position_s + seconds)
            self._redraw()

    def action_go_live(self) -> None:
        self._replay = None
        self.board.load(self._feed.tracks)
        self.refresh_bindings()
        self._redraw()

    def _turn_to_system(self) -> None:
        """Each system keeps its picks and graphs."""
        self._end_take()
        system = self.workspace.system
        self._feed = self._feeds.get(system) or Feed(self.workspace, system)
        self._feeds[system] = self._feed
        self.action_go_live()

    async def _read(self) -> None:
        take, in_view = self._take, self.board.rows.in_view if self.display else ()
        sample = await self._feed.read([*in_view, *self.board.picked, *(take.tracks if take else ())])
        if take and sample:
            try:
                await in_thread(lambda: take.add(sample))
            except StorageError as error:
                self.notify(str(error), severity="error", timeout=30)
                self._end_take()

    async def _begin_take(self) -> None:
        feed = self._feed
        tracks = [track for track in self.board.picked or self.board.rows.items if not track.absence]
        if not tracks:
            raise InputError("None of these signals can be read, so there is nothing to record.")
        advice = (
            f"{counted(len(tracks), 'signal')}, until r is pressed again. End the name in .csv or .jsonl."
        )
        path = await ask_where_to_save(
            self, "Record", f"{feed.system}-{time.strftime('%Y%m%d-%H%M%S')}.csv", advice
        )
        if path and feed is self._feed:
            self._take = await in_thread(lambda: Take(path, feed.system, tracks, self.workspace.is_simulated))

    def _end_take(self) -> None:
        if take := self._take:
            self._take, self._last_file = None, str(take.path)
            take.close()
            self.notify(f"Recorded {take.seconds:.1f} s to {take.path.absolute()}", timeout=8)

    async def _load(self) -> None:
        self._end_take()
        form = Form("Replay", {"File": self._last_file}, "A recording from this page or from `tester data`.")
        if (answer := await self.app.push_screen_wait(form)) and answer[0]:
            self._last_file = answer[0]
            self._start_replay(await in_thread(lambda: Replay(typed_path(answer[0]), self.workspace.vehicle)))

    def _start_replay(self, replay: Replay) -> None:
        self._replay, self._played_at_s = replay, time.monotonic()
        self.board.load(replay.tracks)
        self.board.feature(replay.tracks)
        self.refresh_bindings()
        if replay.skipped_lines:
            self.notify(f"{replay.skipped_lines} damaged lines were left out.", severity="warning")

    def _redraw(self) -> None:
        if not self.display:
            return
        self._tape.display = bool(self._replay or self._take)
        if replay := self._replay:
            origin = Span(" of a SIMULATED car" if replay.source.simulated else "", Tone.SIMULATED)
            share = (replay.position_s - replay.start_s) / (replay.end_s - replay.start_s or 1)
            self._tape.show(
                [
                    " ",
                    Span(" REPLAY ", Tone.WARNING_BADGE),
                    f" {replay.path.name}, {replay.source.ecu}",
                    origin,
                ],
                [*bar(share, 12), f" {replay.position_s:.1f} s {'▶' if replay.is_playing else 'paused'} "],
            )
        elif take := self._take:
            self._tape.show(
                [" ", Span(" ● RECORDING ", Tone.BAD_BADGE), f" {take.path}"],
                [f"{take.seconds:.0f} s · r stops "],
            )
        self.board.redraw()
