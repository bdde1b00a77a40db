"""Bench: work the simulated car, and see inside it."""

from dataclasses import dataclass
from math import degrees
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical

from dtc_db.definitions.model import Evidence, Signal
from ecu_sim.car.controls import FULL_PEDAL_N
from ecu_sim.car.sim_car import SimCar
from ecu_sim.physics.parameters import WHEELS
from tui.app.bench.cluster import Cluster, Dashboard, dashboard_of
from tui.app.bench.diagrams.view import Circuit, Diagram, circuit_of
from tui.app.bench.errands import NO_BENCH, Errands
from tui.app.bench.knobs import Knob, knobs_of
from tui.app.bench.workshop import Workshop
from tui.app.data.graphs import Graphs
from tui.app.data.track import Track
from tui.app.page import Page, attempt
from tui.app.state.workspace import Topic, Workspace
from tui.app.theme import Tone
from tui.app.widgets.rows import Column, Rows
from tui.app.widgets.sheet import Paragraph, Sheet, paragraph
from tui.app.widgets.text import Cell, Line, Span, joined, literal


def _true_value(label: str, unit: str, scale: float) -> Signal:
    return Signal(label=label, unit=unit, scale=scale, request="00", evidence=Evidence.SIMULATED)


_SPEED = _true_value("Speed", "km/h", 1.0)
_YAW_RATE = _true_value("Yaw rate", "deg/s", 1.0)
_PRESSURES = [_true_value(f"{wheel.upper()} brake", "MPa", 0.1) for wheel in WHEELS]


@dataclass(frozen=True)
class Glimpse:
    """The car at one moment."""

    time_s: float
    positions: dict[str, str]
    dashboard: Dashboard
    circuit: Circuit
    yaw_rate_dps: float
    faults: list[str]
    scenario: Line


class BenchPage(Page):
    ABOUT = (
        "The simulated car from the driver's seat and from inside. It shows the true state, which an ECU "
        "may not know. In the diagram ○ is open and ✕ shut, a valve in [brackets] is pulled in, and a thick "
        "pipe holds pressure. A lamp is lit ●, blinking ◐ or dark ○."
    )
    POLL_PERIOD_S = 0.1
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right", "turn(1)", "Set", key_display="←→", tooltip="Move the control under the cursor"),
        Binding("left", "turn(-1)", show=False),
        Binding("b", "brake", "Brake", tooltip="Press or release the brake pedal"),
        Binding("f", "faults", "Faults", tooltip="Inject or repair a fault; in a training, replace a part"),
        Binding("d", "scenario", "Drive", tooltip="Drive a scenario"),
        Binding("p", "park", "Park", tooltip="Stop and park the car"),
        Binding("t", "train", "Training", tooltip="Start or end a training with a hidden fault"),
        Binding("r", "road_test", "Road test", tooltip="Take a road test, so that faults show"),
    ]

    def __init__(self, workspace: Workspace, id: str) -> None:
        super().__init__(workspace, id)
        self._errands = Errands(self)
        self._workshop: Workshop | None = None
        self._positions: dict[str, str] = {}
        self._knobs = Rows(
            [Column("", 10, grow=1), Column("", 10, right=True)], self._cells, classes="panel main"
        )
        self._cluster, self._diagram = Cluster(classes="panel"), Diagram(classes="panel")
        self._graphs = Graphs(classes="panel wide-only")
        self._status = Sheet()
        self._tracks: list[Track] = []

    def compose(self) -> ComposeResult:
        self._cluster.border_title, self._knobs.border_title = "Cluster", "Controls"
        self._diagram.border_subtitle = literal("○ open  ✕ shut  [pulled in]")
        self._status.can_focus = False
        yield self._cluster
        yield Horizontal(self._knobs, Vertical(self._diagram, self._graphs))
        yield self._status

    def follow(self, topic: Topic) -> None:
        if topic in (Topic.LINK, Topic.UNITS) and self.display:
            self.refill()

    def refill(self) -> None:
        workshop, units = self.workspace.station.workshop, self.workspace.units
        self.set_class(workshop is None, "absent")
        if workshop is not self._workshop or not self._tracks or self._tracks[0].units is not units:
            self._workshop = workshop
            self._tracks = [
                Track(signal.label, signal, units)
                for signal in (_SPEED, *_PRESSURES[:2], _YAW_RATE, *_PRESSURES[2:])
            ]
            self._diagram.border_title = f"Hydraulics, in {self._tracks[1].signal.unit}"
            self._knobs.show(knobs_of(workshop.car) if workshop else [], NO_BENCH)

    async def poll(self) -> None:
        if workshop := self._workshop:
            knobs = list(self._knobs.items)
            glimpse = await workshop.do(lambda car: _glimpse(car, workshop, knobs))
            if workshop is self._workshop:
                self._show(glimpse)

    def action_turn(self, step: int, wrap: bool = False) -> None:
        if self._workshop and (knob := self._knobs.current):
            attempt(self, self._workshop.do(lambda car: knob.turn(step, wrap=wrap)))

    @on(Rows.Chosen)
    def _turn_round(self) -> None:
        self.action_turn(1, wrap=True)

    def action_brake(self) -> None:
        def press_or_release(car: SimCar) -> None:
            car.controls.pedal_force_n = 0.0 if car.controls.pedal_force_n else FULL_PEDAL_N / 2
            car.controls.accelerator = 0.0

        if self._workshop:
            attempt(self, self._workshop.do(press_or_release))

    def action_faults(self) -> None:
        attempt(self, self._errands.change_faults())

    def action_scenario(self) -> None:
        attempt(self, self._errands.play_scenario())

    def action_park(self) -> None:
        attempt(self, self._errands.fast_forward(Workshop.park))

    def action_road_test(self) -> None:
        attempt(self, self._errands.road_test())

    def action_train(self) -> None:
        attempt(self, self._errands.train())

    def _show(self, glimpse: Glimpse) -> None:
        speed, pressure, *_ = self._tracks
        wheels_mpa = glimpse.circuit.wheels_mpa
        values = glimpse.dashboard.speed_kmh, *wheels_mpa[:2], glimpse.yaw_rate_dps, *wheels_mpa[2:]
        for track, value in zip(self._tracks, values, strict=True):
            track.add(glimpse.time_s, value)
        self._positions = glimpse.positions
        self._knobs.redraw()
        self._cluster.show(glimpse.dashboard, f"{speed.text_of(speed.latest)} {speed.signal.unit}")
        self._diagram.show(glimpse.circuit, lambda mpa: pressure.text_of(pressure.converted(mpa)))
        self._graphs.show(self._tracks)
        faults = Paragraph(self._faults(glimpse.faults), [Span(" Faults: ", Tone.MUTED)])
        self._status.show([paragraph(" ", *glimpse.scenario), faults] if glimpse.scenario else [faults])

    def _faults(self, names: list[str]) -> Line:
        if self._errands.training:
            return [
                Span(" TRAINING ", Tone.SIMULATED_BADGE),
                " hidden. f replaces a part, t gives the verdict.",
            ]
        return joined(Span(name, Tone.WARNING) for name in names) or ["none"]

    def _cells(self, knob: Knob) -> Line:
        position = self._positions.get(knob.label, "")
        return [knob.label, Span(position, Tone.MUTED if position == "off" else Tone.STRONG)]


def _glimpse(car: SimCar, workshop: Workshop, knobs: list[Knob]) -> Glimpse:
    positions = {knob.label: knob.position() for knob in knobs}
    return Glimpse(
        car.time_s,
        positions,
        dashboard_of(car),
        circuit_of(car),
        degrees(car.chassis.yaw_rate_rps),
        car.faults,
        _scenario(workshop),
    )


def _scenario(workshop: Workshop) -> Line:
    if (drive := workshop.drive) is None:
        return []
    facts: list[Cell] = [Span(drive.scenario.name, Tone.STRONG), f"{drive.time_s:.1f} s"]
    if drive.finished:
        facts += workshop.outcome
    else:
        facts += [
            Span(event.name, Tone.WARNING) for event in drive.events if drive.time_s - event.until_s < 0.3
        ]
    return joined(facts)
