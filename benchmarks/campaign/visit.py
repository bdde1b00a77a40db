"""One car's visit to the shop: scan, clear, repair, clear, road test."""

from dataclasses import dataclass

from benchmarks.campaign.dashboard import Dashboard, look
from benchmarks.campaign.silent_faults import silent_fault
from dtc_db.catalogue import group_problems
from dtc_db.results import HealthCheck
from ecu_sim.car.sim_car import SimCar
from ecu_sim.faults.fault import Fault
from ecu_sim.faults.provocations import drive
from ecu_sim.vehicles.garage import START_UP_S
from procedures import Bench, open_bench, run_procedure
from tester import Car, connect

_HEALING_S = 2.0
_OFF_S = 0.5
_COOLING_S = 600.0  # overheated brakes need it before their code is cleared
_SHORT_TRIP = drive(25, 1.5)


@dataclass
class Visit:
    vehicle: str
    fault: str
    arrival: HealthCheck
    dashboard: Dashboard
    cleared: HealthCheck  # with the fault still there
    driven: HealthCheck  # after that clear and a road test
    found: bool  # by the check named for a fault that sets no code
    procedure: str  # the one that cured it
    cure_failure: str
    repaired: HealthCheck  # before the last clear
    faults_left: list[str]
    handed_back: HealthCheck  # after the last clear and a road test
    dashboard_after: Dashboard
    found_after: bool


def codes_of(check: HealthCheck) -> list[str]:
    return [f"{ecu.name} {dtc.full_code}" for ecu in check.ecus for dtc in ecu.dtcs]


def causes_of(check: HealthCheck) -> list[str]:
    return [f"{each.cause.ecu} {each.cause.dtc.full_code}" for each in group_problems(check)]


def mute_ecus(check: HealthCheck) -> list[str]:
    return [ecu.name for ecu in check.ecus if not ecu.outcome.is_complete]


def visit(vehicle: str, name: str, db: str | None = None) -> Visit:
    with connect("sim", vehicle, [name], db=db) as car, open_bench(car) as bench:
        sim: SimCar = car.link.bus.car
        fault, silent = sim.find_fault(name), silent_fault(vehicle, name)
        dashboard = look(bench, sim)
        arrival, cleared = car.clear()
        driven = _road_test(car, bench, sim, fault)
        found = bool(silent and silent.check.shows(car, bench, name))

        procedure = _cure_for(fault, arrival) or (silent.cure if silent else "")
        cure_failure = run_procedure(car, procedure, auto=True).message if procedure else ""
        if not procedure:
            bench.repair(name)
        _restart(car, bench, _COOLING_S if "esp C1512" in codes_of(arrival) else _OFF_S)
        car.wait(_HEALING_S)
        repaired, _ = car.clear()
        handed_back = _road_test(car, bench, sim, fault)
        return Visit(
            *(vehicle, name, arrival, dashboard, cleared, driven, found, procedure, cure_failure, repaired),
            faults_left=bench.state().faults,
            handed_back=handed_back,
            dashboard_after=look(bench, sim),
            found_after=bool(silent and silent.check.shows(car, bench, name)),
        )


def _cure_for(fault: Fault, arrival: HealthCheck) -> str:
    """Unfinished work is finished by the procedure that the scan itself recommends."""
    problems = group_problems(arrival)
    if not (fault.is_cured and problems and (entry := problems[0].cause.entry)):
        return ""
    return entry.procedure or (entry.follow_up if entry.follow_up in fault.part else "")


def _restart(car: Car, bench: Bench, off_s: float = _OFF_S) -> None:
    for position, seconds in ("off", off_s), ("on", START_UP_S):
        bench.ignition(position)
        car.wait(seconds)


def _road_test(car: Car, bench: Bench, sim: SimCar, fault: Fault) -> HealthCheck:
    """The fault's own drive or wait, then a short trip, which brings out the codes that need a moving car."""
    _restart(car, bench)
    if fault.provoke:
        fault.provoke(sim)
    _SHORT_TRIP(sim)
    return car.scan()
