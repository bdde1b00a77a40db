"""The live side of the test under the cursor: its conditions, and the signals that prove it."""

from dtc_db.definitions.model import ActiveTest, Signal
from tester.errors import SafetyError
from tester.live_data.proof import proof_signals
from tester.vehicle.car import Car
from tester.vehicle.interlocks import Check
from tester.vehicle.sampling import Sample
from tui.app.active_test.run import TestRun
from tui.app.data.track import Track
from tui.app.state.workspace import Workspace


class Watch:
    def __init__(self, workspace: Workspace, system: str, test: ActiveTest) -> None:
        self.system, self.test = system, test
        self.seconds = test.seconds
        self.value = test.setting.default if test.setting else None
        self.checks: list[Check] | None = None
        self.tracks: list[Track] = []
        self.run: TestRun | None = None
        self._workspace = workspace
        self._rows_taken = 0

    async def read(self) -> None:
        """While the test runs, its guard and its proof do the reading: more would crowd a slow adapter."""
        if self.run and not self.run.is_over:
            self._follow(self.run)
            return
        try:
            self.checks, signals, sample = await self._workspace.call(self._ask)
        except SafetyError:  # the ECU has changed between two requests
            return
        units = self._workspace.units
        if [(track.name, track.units) for track in self.tracks] != [(name, units) for name in signals]:
            self.tracks = [Track(name, signal, units, is_judged=False) for name, signal in signals.items()]
        for track in self.tracks:
            track.add(sample.time_s, sample.values.get(track.name))

    def begin_run(self) -> TestRun:
        signals = {track.name: track.signal for track in self.tracks}
        self.run, self._rows_taken = TestRun(self.system, self.test, self.seconds, self.value, signals), 0
        return self.run

    def lose_touch(self) -> None:
        self.checks = None
        for track in self.tracks:
            track.make_stale()

    def _ask(self, car: Car) -> tuple[list[Check], dict[str, Signal], Sample]:
        ecu = car[self.system]
        checks, signals = ecu.check_conditions(self.test.name), proof_signals(car, ecu, self.test)
        return checks, signals, ecu.sample(list(signals))

    def _follow(self, run: TestRun) -> None:
        rows = run.proof.during[self._rows_taken :]
        self._rows_taken += len(rows)
        if rows and (car := self._workspace.station.car):
            for track in self.tracks:
                track.add(car.clock.now(), rows[-1].values.get(track.name))
