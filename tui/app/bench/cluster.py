"""The instrument cluster: speed, lever, lamps, display and buzzer."""

import time
from dataclasses import dataclass

from ecu_sim.car.controls import Lever
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.esp.cluster import InstrumentCluster
from ecu_sim.ecus.messages import Lamp
from ecu_sim.ecus.meter.ecu import MeterEcu
from ecu_sim.physics.parameters import KMH_PER_MPS
from tui.app.theme import Tone
from tui.app.widgets.canvas import Canvas
from tui.app.widgets.text import Cell, Line, Span, joined, spread, width_of

_LAMP_TONES = {"brake": Tone.BAD_BADGE, "ready": Tone.GOOD_BADGE}
_LAMP_NAMES = {"master-warning": "MASTER", "bas-esp": "BAS/ESP"}
_BUZZER = {True: Span(" ♪ BUZZER ", Tone.BAD_BADGE), False: Span("♪ quiet ", Tone.FAINT), None: Span("")}
_BLINK_PERIOD_S = 0.8


@dataclass(frozen=True)
class Dashboard:
    speed_kmh: float
    lever: Lever
    lamps: dict[str, Lamp]
    display: list[str]
    buzzer: bool | None  # None: the car has none


def dashboard_of(car: SimCar) -> Dashboard:
    meter = car.part(MeterEcu) if car.has(MeterEcu) else car.part(InstrumentCluster)
    buzzer = meter.buzzer if isinstance(meter, MeterEcu) else None
    speed_kmh = abs(car.chassis.speed_mps) * KMH_PER_MPS
    return Dashboard(speed_kmh, car.controls.lever, meter.lamps, meter.display, buzzer)


class Cluster(Canvas):
    _dashboard: Dashboard | None = None
    _speed = ""

    def show(self, dashboard: Dashboard, speed: str) -> None:
        self._dashboard, self._speed = dashboard, speed
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        if (dashboard := self._dashboard) is None:
            return []
        gate = [
            Span(f"[{each}]", Tone.STRONG) if each is dashboard.lever else Span(f" {each} ", Tone.FAINT)
            for each in Lever
        ]
        display = joined(Span(text, Tone.WARNING) for text in dashboard.display)
        buzzer = _BUZZER[dashboard.buzzer]
        lines: list[list[Cell]] = [
            spread([Span(f"{self._speed:>9}  ", Tone.STRONG), *gate, "  ", *display], [buzzer], width),
            [],
        ]
        for name, state in dashboard.lamps.items():
            lamp: Line = [" ", _lamp(name, state)]
            if width_of([*lines[-1], *lamp]) > width:
                lines.append([])
            lines[-1] += lamp
        self.styles.height = len(lines) + 2
        return list(lines)


def _lamp(name: str, state: Lamp) -> Span:
    text = _LAMP_NAMES.get(name) or name.replace("-", " ").upper()
    if state is Lamp.OFF:
        return Span(f"○ {text} ", Tone.FAINT)
    is_dark = state is Lamp.BLINKING and time.monotonic() % _BLINK_PERIOD_S > _BLINK_PERIOD_S / 2
    tone = Tone.MUTED if is_dark else _LAMP_TONES.get(name, Tone.WARNING_BADGE)
    return Span(f"{'◐' if state is Lamp.BLINKING else '●'} {text} ", tone)
