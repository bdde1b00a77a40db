"""Drives of the whole car, written in a few words."""

from functools import cache

import msgspec

from ecu_sim.hydraulics.toyota.design import SOLENOIDS
from ecu_sim.scenarios.model import Scenario
from ecu_sim.scenarios.runner import Drive, run_scenario
from ecu_sim.vehicles import build_car


@cache
def driven(name, without=(), seed=0, vehicle="toyota-hybrid", **keys):
    """A built-in scenario, run once for all the tests that look at it."""
    return run_scenario(name, keys, vehicle=vehicle, without=without, seed=seed)


def start(
    *steps,
    speed_kmh=0,
    road=None,
    seconds=5,
    without=(),
    faults=(),
    vehicle="toyota-hybrid",
    provoke=False,
    **more_of_start,
):
    """A drive that has not yet taken its first tick."""
    document = {
        "name": "test",
        "road": road or {},
        "start": {"speed_kmh": speed_kmh, **more_of_start},
        "step": steps,
        "end": {"after_s": seconds, "standstill_s": 0.3},
        "report": {"outcome": ["travel", "stop", "adhesion", "course"]},
    }
    return Drive(
        build_car(vehicle, faults=faults, without=without, provoke=provoke),
        msgspec.convert(document, Scenario),
    )


def figures(drive):
    return {figure.name: figure.value for figure in drive.outcome}


def events(drive):
    """The first event of each name."""
    return {event.name: event for event in reversed(drive.events)}


def codes(drive):
    return [dtc.code for ecu in drive.car.ecus.values() for dtc in ecu.dtcs]


def outputs(drive):
    return drive.car.ecus["skid"].controller.outputs


def ticks(drive):
    """Steps the drive, giving its time after each tick."""
    while not drive.finished:
        drive.step()
        yield drive.time_s


def valve_rows(drive, first_s=0.0, last_s=1e9):
    """The valve states seen, as in the manual's tables: SLA SLR, SSC SCC SMC SRC, holding, reduction."""
    rows = set()
    for row in drive.trace.rows():
        if first_s <= row["t_s"] <= last_s:
            marks = "".join({0.0: "0", 1.0: "1"}.get(row[valve], "~") for valve in SOLENOIDS)
            rows.add(f"{marks[:2]} {marks[2:6]} {marks[6:10]} {marks[10:]}")
    return rows
