"""Drives towards something ahead, on either Toyota."""

from functools import cache

import msgspec
import pytest

from ecu_sim.scenarios.model import Scenario
from ecu_sim.scenarios.runner import Drive, run_scenario
from ecu_sim.vehicles import build_car

HYBRID, AVENSIS = "toyota-hybrid", "toyota-avensis"
both_toyotas = pytest.mark.parametrize("vehicle", [HYBRID, AVENSIS])


@cache
def played(name, vehicle=HYBRID, seed=0, without=(), faults=(), **keys):
    return run_scenario(name, keys, vehicle=vehicle, seed=seed, without=without, faults=faults)


def staged(vehicle, speed_kmh, *steps, objects=(), seconds=6, switches=None, faults=(), car=None, **tables):
    """A drive that has not yet taken its first tick."""
    document = {
        "name": "test",
        "start": {
            "speed_kmh": speed_kmh,
            "switches": switches or {},
            "switches_if_fitted": {"pksb-off": True},
        },
        "object": objects,
        "step": steps,
        "end": {"after_s": seconds},
        "report": {"outcome": ["contact", "pre-crash"]},
        **tables,
    }
    return Drive(car or build_car(vehicle, faults, provoke=False), msgspec.convert(document, Scenario))


def approach(vehicle, speed_kmh, *steps, target_kmh=0, reached_s=2.5, seconds=3.5, **more):
    """At a steady speed, towards a car that would be reached after `reached_s`."""
    hold = {"hold_speed_kmh": speed_kmh, "until_braked": True}
    target = {"speed_kmh": target_kmh, "reached_s": reached_s}
    return staged(vehicle, speed_kmh, hold, *steps, objects=[target], seconds=seconds, **more)


def shown(car):
    """The PCS lamp, the master warning and the display."""
    meter = car.ecus["meter"]
    return meter.lamp("pcs").value, meter.lamp("master-warning").value, meter.display
