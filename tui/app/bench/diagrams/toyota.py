"""The by-wire actuator: one supply feeds both axles, and the master cylinder stands by."""

from collections.abc import Callable

from ecu_sim.hydraulics.toyota.design import SOLENOIDS
from ecu_sim.hydraulics.toyota.system import BrakeHydraulics
from ecu_sim.physics.parameters import WHEELS
from tui.app.bench.diagrams.drawing import Drawing, Valve

_WHEEL_COLUMNS = {"rl": 9, "rr": 19, "fl": 34, "fr": 43}


def capture(hydraulics: BrakeHydraulics) -> Callable[[Drawing], None]:
    """The state is copied now, while the car is held; it is drawn later."""
    states = zip(SOLENOIDS, hydraulics.valves.openings, hydraulics.valves.positions(), strict=True)
    valves = {name: Valve(opening > 0, position > 0) for name, opening, position in states}
    wheels = dict(zip(WHEELS, hydraulics.wheel_pressures_mpa, strict=True))
    front, rear = hydraulics.front_gallery_mpa, hydraulics.rear_gallery_mpa
    sources = {
        "sla": (13, "Accumulator", hydraulics.accumulator_mpa),
        "src": (24, "Regulator", hydraulics.regulator_mpa),
        "smc": (34, "Master", hydraulics.master_mpa),
    }
    is_pumping = hydraulics.supply.pump_running

    def draw(drawing: Drawing) -> None:
        drawing.pipe(0, (4, 1), (0, 1), (0, 12), (43, 12))
        drawing.label((26, 12), " reservoir ")
        drawing.pipe(sources["sla"][2], (6, 1), (13, 1))
        drawing.pump((6, 1), "pump", is_pumping)
        for name, (x, label, pressure_mpa) in sources.items():
            drawing.label((x, 0), label)
            drawing.gauge((x, 1), pressure_mpa)
            drawing.pipe(pressure_mpa, (x, 1), (x, 3))
            drawing.pipe(front if name == "smc" else rear, (x, 3), (x, 5))
            drawing.valve((x, 3), name, valves[name])
        drawing.pipe(sources["smc"][2], (34, 2), (43, 2), (43, 3))
        drawing.valve((43, 3), "ssc", valves["ssc"])
        drawing.label((43, 4), "simulator")
        drawing.pipe(0, (0, 3), (5, 3))
        drawing.pipe(rear, (5, 3), (5, 5), (29, 5))
        drawing.valve((5, 3), "slr", valves["slr"])
        drawing.pipe(front, (29, 5), (43, 5))
        drawing.valve((29, 5), "scc", valves["scc"])
        for wheel, x in _WHEEL_COLUMNS.items():
            drawing.wheel(x, wheel, front if wheel.startswith("f") else rear, wheels[wheel])
            drawing.valve((x, 7), f"{wheel}h", valves[f"{wheel}h"])
            drawing.valve((x, 11), f"{wheel}r", valves[f"{wheel}r"])

    return draw
