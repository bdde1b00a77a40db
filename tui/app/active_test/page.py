"""Active Test: drive one actuator for a few seconds, and see that it worked."""

from collections.abc import Sequence
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical

from dtc_db.definitions.model import ActiveTest, Evidence
from tester.errors import SafetyError, TesterError
from tester.vehicle.interlocks import first_unmet
from tui.app.active_test.panel import describe_test
from tui.app.active_test.watch import Watch
from tui.app.data.board import MOST_GRAPHS
from tui.app.data.graphs import Graphs
from tui.app.dialogs.confirming import agrees
from tui.app.dialogs.dialog import Notice
from tui.app.page import Page, attempt
from tui.app.state.workspace import Topic, Workspace
from tui.app.theme import Tone
from tui.app.widgets.marks import WAY_OUT, evidence_mark
from tui.app.widgets.rows import Column, Rows
from tui.app.widgets.sheet import Sheet, paragraph
from tui.app.widgets.text import Line, Span, literal

_COLUMNS = [Column("", 1), Column("", 10, grow=1), Column("", 9, shown_from=44)]
_SETTING_STEPS = 15
_COUNTDOWN_PERIOD_S = 0.1


class ActiveTestPage(Page):
    ABOUT = (
        "Drives one actuator for a limited time. The conditions are read before the start and watched "
        "throughout; if one breaks or cannot be read, the actuator is released. A test marked ⊘ exists only "
        "on the simulator."
    )
    POLL_PERIOD_S = 0.2
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "start", "Start", priority=True, tooltip="Start the active test, after a question"),
        Binding("right", "time(1)", "Time", key_display="←→", tooltip="Change how long it runs"),
        Binding("left", "time(-1)", show=False),
        Binding("plus,equals_sign", "value(1)", "Value", key_display="+-", tooltip="Change its value"),
        Binding("minus", "value(-1)", show=False),
    ]

    def __init__(self, workspace: Workspace, id: str) -> None:
        super().__init__(workspace, id)
        self._tests = Rows(_COLUMNS, self._cells, classes="panel main")
        self._panel = Sheet(classes="panel")
        self._graphs = Graphs(classes="panel wide-only")
        self._watch: Watch | None = None
        self._is_real_ecu = False

    def compose(self) -> ComposeResult:
        self._tests.border_title = "Active Test"
        yield Horizontal(self._tests, Vertical(self._panel, self._graphs))

    def on_mount(self) -> None:
        self._countdown = self.set_interval(_COUNTDOWN_PERIOD_S, self._describe, pause=True)

    def follow(self, topic: Topic) -> None:
        if topic is Topic.CAR:
            self._watch = None
        if topic is Topic.LINK and self._watch and not self.workspace.is_connected:
            self._watch.lose_touch()
        if self.display:
            self.refill()

    def refill(self) -> None:
        definition = self.workspace.definition_of(self.workspace.system)
        self._tests.show(
            list(definition.tests.values()) if definition else [], "This system has no active tests."
        )
        self._turn_to_cursor()

    def reveal(self, names: Sequence[str]) -> None:
        self._tests.find(lambda test: test.name == names[0])
        self._turn_to_cursor()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "value":
            return bool(self._watch and self._watch.test.setting)
        return action not in ("start", "time") or self._watch is not None

    async def poll(self) -> None:
        if watch := self._watch:
            await watch.read()
            car = self.workspace.station.car
            if car and watch is self._watch:
                peer = car[watch.system].peer
                self._is_real_ecu = peer.is_identified and not peer.is_ours
                self._tests.redraw()
            self._describe()

    def action_time(self, step: int) -> None:
        if (watch := self._watch) and not self.workspace.station.activity:
            watch.seconds = min(
                max(watch.seconds + step, min(1.0, watch.test.seconds)), watch.test.max_seconds
            )
            self._describe()

    def action_value(self, step: int) -> None:
        watch = self._watch
        if watch and (setting := watch.test.setting) and not self.workspace.station.activity:
            value = (watch.value or 0.0) + step * (setting.max - setting.min) / _SETTING_STEPS
            watch.value = min(max(round(value, 3), setting.min), setting.max)
            self._describe()

    @on(Rows.Chosen)
    def action_start(self) -> None:
        self._turn_to_cursor()
        if self._watch:
            attempt(self, self._start(self._watch))

    async def _start(self, watch: Watch) -> None:
        workspace, test = self.workspace, watch.test
        workspace.require_ready()
        await watch.read()
        if not self._is_available(test):
            raise SafetyError(f"{test.label or test.name} is not available on a real car. {WAY_OUT}")
        if unmet := first_unmet(watch.checks or ()):
            raise SafetyError(f"Not started: {unmet.describe()}.")
        is_real = self._is_real_ecu or not workspace.is_simulated
        value = f" at {watch.value:g} {test.setting.unit}" if test.setting else ""
        plan = f"{test.label or test.name}{value}, for {watch.seconds:g} s. Esc stops it at any time."
        if await agrees(self, "Start the active test?", plan, test.expect, is_real=is_real):
            await self._run(watch, confirm=is_real)

    async def _run(self, watch: Watch, *, confirm: bool) -> None:
        self.workspace.require_ready()
        run = watch.begin_run()
        self._countdown.resume()
        try:
            await self.workspace.perform(run.activity, lambda car: run.carry_out(car, confirm=confirm))
        except TesterError as error:
            if run.activity.left_to_do:
                self.app.push_screen(
                    Notice("The actuator may still be on", [paragraph(str(error))], is_grave=True)
                )
            elif not (self.display and watch is self._watch):
                self.notify(str(error), severity="error", timeout=12)
        self._countdown.pause()
        self._describe()

    @on(Rows.Moved)
    def _turn_to_cursor(self) -> None:
        """The panel stays with a test that is running."""
        test, watch, system = self._tests.current, self._watch, self.workspace.system
        is_running = watch and watch.run and not watch.run.is_over
        if not is_running and (watch is None or (watch.system, watch.test) != (system, test)):
            self._watch = Watch(self.workspace, system, test) if test else None
            self._is_real_ecu &= bool(watch and watch.system == system)
            self.refresh_bindings()
        self._describe()

    def _describe(self) -> None:
        watch = self._watch
        self._panel.border_title = literal((watch.test.label or watch.test.name) if watch else "")
        width = self._panel.size.width - 1
        paragraphs = describe_test(watch, width, is_available=self._is_available(watch.test)) if watch else []
        self._panel.show(paragraphs, from_top=False)
        self._graphs.show(watch.tracks[:MOST_GRAPHS] if watch else [])

    def _is_available(self, test: ActiveTest) -> bool:
        return test.evidence is not Evidence.SIMULATED or not self._is_real_ecu

    def _cells(self, test: ActiveTest) -> Line:
        run = self._watch.run if self._watch else None
        label = test.label or test.name
        if not self._is_available(test):
            return [Span("⊘", Tone.MUTED), Span(label, Tone.MUTED), evidence_mark(test.evidence)]
        is_on = run and run.test is test and not run.is_over
        return [Span("●" if is_on else "", Tone.WARNING), label, evidence_mark(test.evidence)]
