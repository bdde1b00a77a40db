"""The ESP hydraulic unit: two axle circuits, each with its own pump."""

from collections.abc import Callable

from ecu_sim.hydraulics.mercedes.design import NORMALLY_OPEN, OUTPUTS
from ecu_sim.hydraulics.mercedes.unit import HydraulicUnit
from ecu_sim.physics.parameters import WHEELS
from tui.app.bench.diagrams.drawing import Drawing, Valve

_AXLE_WIDTH = 24


def capture(unit: HydraulicUnit) -> Callable[[Drawing], None]:
    """The state is copied now, while the car is held; it is drawn later."""
    pulled_in = {name: position > 0 for name, position in unit.positions().items()}
    valves = {
        name: Valve(pulled_in[name] != (n in NORMALLY_OPEN), pulled_in[name])
        for n, name in enumerate(OUTPUTS)
    }
    master_mpa, wheels_mpa = unit.master_mpa, list(unit.wheel_pressures_mpa)
    circuits_mpa = [circuit.pressure_mpa for circuit in unit.circuits]

    def draw_valve(drawing: Drawing, x: int, y: int, number: int) -> None:
        drawing.valve((x, y), f"y{number}", valves[f"y{number}"])

    def draw_axle(drawing: Drawing, axle: int) -> None:
        left, right, edge = (axle * _AXLE_WIDTH + x for x in (5, 15, 22))
        drawing.pipe(master_mpa, (left, 2), (left, 1), (right, 1), (right, 2))
        drawing.pipe(0, (right, 2), (right, 4))
        drawing.pipe(0, (right, 3), (edge, 3), (edge, 12), (left, 12))
        drawing.pipe(circuits_mpa[axle], (left, 2), (left, 5), (right, 5), (right, 4))
        draw_valve(drawing, left, 2, 18 + axle)
        draw_valve(drawing, right, 2, 22 + axle)
        drawing.pump((right, 4), f"P{axle + 1}", pulled_in[f"p{axle + 1}"])
        drawing.gauge((left, 4), circuits_mpa[axle])
        for wheel, x in enumerate((left, right), 2 * axle):
            drawing.wheel(x, WHEELS[wheel], circuits_mpa[axle], wheels_mpa[wheel])
            draw_valve(drawing, x, 7, 6 + 2 * wheel)
            draw_valve(drawing, x, 11, 7 + 2 * wheel)

    def draw(drawing: Drawing) -> None:
        drawing.pipe(master_mpa, (5, 1), (39, 1))
        drawing.pipe(master_mpa, (22, 0), (22, 1))
        drawing.gauge((22, 0), master_mpa, "Master")
        drawing.label((34, 0), "BAS")
        draw_valve(drawing, 39, 0, 1)
        for axle in 0, 1:
            draw_axle(drawing, axle)

    return draw
