"""Shows the diagram that suits the car."""

from collections.abc import Callable
from typing import NamedTuple

from ecu_sim.car.sim_car import SimCar
from ecu_sim.hydraulics.mercedes.unit import HydraulicUnit
from ecu_sim.hydraulics.toyota.system import BrakeHydraulics
from tui.app.bench.diagrams import mercedes, toyota
from tui.app.bench.diagrams.drawing import Drawing
from tui.app.widgets.canvas import Canvas
from tui.app.widgets.text import Line


class Circuit(NamedTuple):
    draw: Callable[[Drawing], None]
    wheels_mpa: list[float]


def circuit_of(car: SimCar) -> Circuit:
    if car.has(HydraulicUnit):
        unit = car.part(HydraulicUnit)
        return Circuit(mercedes.capture(unit), list(unit.wheel_pressures_mpa))
    hydraulics = car.part(BrakeHydraulics)
    return Circuit(toyota.capture(hydraulics), list(hydraulics.wheel_pressures_mpa))


class Diagram(Canvas):
    _shown: tuple[Circuit, Callable[[float], str]] | None = None

    def show(self, circuit: Circuit, pressure_text: Callable[[float], str]) -> None:
        self._shown = circuit, pressure_text
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        if self._shown is None:
            return []
        circuit, pressure_text = self._shown
        drawing = Drawing((width, height), pressure_text)
        circuit.draw(drawing)
        return drawing.lines()
