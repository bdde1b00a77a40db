"""Slow drives of the hybrid towards something, and what its driver is shown."""

import msgspec

from ecu_sim.ecus.clearance.panel import ParkingPanel
from ecu_sim.scenarios.model import Scenario
from ecu_sim.scenarios.runner import Drive
from ecu_sim.vehicles import build_car

WALL = {"kind": "wall", "behind_m": 2.2}
PEDESTRIAN = {"kind": "pedestrian", "behind_m": 2.4}


def manoeuvre(*objects, lever="R", speed_kmh=5, steps=(), seconds=3, faults=(), road=None):
    """A drive that has not yet taken its first tick. With no steps, the driver holds the speed."""
    document = {
        "name": "test",
        "road": road or {},
        "start": {"speed_kmh": speed_kmh, "lever": lever},
        "object": objects,
        "step": steps or [{"hold_speed_kmh": speed_kmh, "until_braked": True}],
        "end": {"after_s": seconds},
        "report": {"outcome": ["contact", "parking"]},
    }
    return Drive(build_car(faults=faults, provoke=False), msgspec.convert(document, Scenario))


def phase(car):
    return car.ecus["clearance"].status.phase


def run_until(car, wanted, within_s=4):
    """The seconds that it took to reach this phase."""
    began_s = car.time_s
    while phase(car) is not wanted:
        assert car.time_s - began_s < within_s, f"still {phase(car).name}"
        car.step()
    return car.time_s - began_s


def shown(car):
    """The system's line on the display, the head-up display, and the PKSB OFF indicator."""
    meter = car.ecus["meter"]
    words = ("Parking Support", "BRAKE !", "Object Detected", "Switch to Brake")
    line = "".join(text for text in meter.display if text.startswith(words))
    return line, car.part(ParkingPanel).head_up, meter.lamp("pksb-off").value
