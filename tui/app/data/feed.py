"""Keeps the tracks of one system fed from the car."""

import time
from collections.abc import Sequence

from dtc_db.definitions.model import Evidence
from tester.errors import SafetyError
from tester.vehicle.car import Car
from tester.vehicle.sampling import Sample
from tui.app.data.track import Track
from tui.app.state.workspace import Workspace
from tui.app.theme import Tone
from tui.app.widgets.marks import SIMULATOR_ONLY
from tui.app.widgets.text import Span

_NOT_ANSWERED = Span("? no answer", Tone.WARNING)
_ASK_A_SILENT_ECU_EVERY_S = 2.0


class Feed:
    def __init__(self, workspace: Workspace, system: str) -> None:
        self.system = system
        self.tracks: list[Track] = []
        self._workspace = workspace
        self._survey_due_s: float | None = 0.0
        self.take_up_units()

    def take_up_units(self) -> None:
        """The values start afresh; what is picked and graphed stays."""
        definition = self._workspace.definition_of(self.system)
        signals = definition.signals if definition else {}
        earlier = self.tracks
        self.tracks = [Track(name, signal, self._workspace.units) for name, signal in signals.items()]
        for old, new in zip(earlier, self.tracks, strict=False):
            new.is_picked, new.is_graphed, new.absence = old.is_picked, old.is_graphed, old.absence

    def lose_touch(self) -> None:
        """Whatever answers next may be another ECU."""
        self._survey_due_s = 0.0
        for track in self.tracks:
            track.make_stale()

    async def read(self, tracks: Sequence[Track]) -> Sample | None:
        if self.tracks and self._survey_due_s is not None and time.monotonic() >= self._survey_due_s:
            await self._survey()
        wanted = {track.name: track for track in tracks if not track.absence}
        if not wanted:
            return None
        try:
            sample = await self._workspace.call(lambda car: car[self.system].sample(list(wanted)))
        except SafetyError:
            self.lose_touch()
            return None
        for name, track in wanted.items():
            track.add(sample.time_s, sample.values.get(name))
        return sample

    async def _survey(self) -> None:
        def ask(car: Car) -> tuple[set[str], bool]:
            ecu = car[self.system]
            return {signal.name for signal in ecu.available_signals()}, ecu.peer.is_identified

        available, has_answered = await self._workspace.call(ask)
        self._survey_due_s = None if available else time.monotonic() + _ASK_A_SILENT_ECU_EVERY_S
        for track in self.tracks:
            is_invented = has_answered and track.signal.evidence is Evidence.SIMULATED
            track.absence = (
                None if track.name in available else SIMULATOR_ONLY if is_invented else _NOT_ANSWERED
            )
