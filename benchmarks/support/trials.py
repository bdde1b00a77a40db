"""One seeded trial against the simulator, judged by the simulated car's true state."""

from collections import Counter
from random import Random

from ecu_sim.bus import SimBus
from ecu_sim.ecus.base.ecu import Ecu
from ecu_sim.vehicles import VEHICLES, build_car, find_design
from tester import EcuReport, connect

SCANS_PER_CAR = 10
MISBEHAVIOUR_RATES = (0.02, 0.1, 0.3, 0.6)


def scan_trials(seed: int) -> Counter[str]:
    """Ten scans of one faulty car on a misbehaving bus. Each ECU's result is right, marked or wrong."""
    random = Random(seed)
    vehicle = random.choice(VEHICLES)
    faults = random.sample(sorted(find_design(vehicle).faults), random.randint(0, 7))
    sim = build_car(vehicle, faults, seed, provoke=False)
    for name in faults[::3]:
        sim.repair(name)  # leaves history codes
    sim.run(3)
    verdicts: Counter[str] = Counter()
    for number in range(SCANS_PER_CAR):
        rate = random.choice(MISBEHAVIOUR_RATES)
        with (
            SimBus(car=sim, misbehave=rate, seed=seed * SCANS_PER_CAR + number) as bus,
            connect(bus, vehicle) as car,
        ):
            before = {name: _truth(ecu) for name, ecu in sim.ecus.items()}
            for report in car.scan().ecus:
                verdict = _judge(report, before[report.name], _truth(sim.ecus[report.name]))
                verdicts[
                    verdict if verdict != "wrong" else f"wrong: seed {seed}, scan {number}, {report.name}"
                ] += 1
    return verdicts


def _truth(ecu: Ecu) -> dict[str, str]:
    return {dtc.code: "current" if dtc.current else "history" for dtc in ecu.dtcs}


def _judge(report: EcuReport, before: dict[str, str], after: dict[str, str]) -> str:
    """A code may be set, or change its state, while the scan runs: either side of that is right."""
    if not report.outcome.is_complete:
        return "marked"
    listed = {dtc.code for dtc in report.dtcs}
    if not before.keys() <= listed <= after.keys():
        return "wrong"
    for dtc in report.dtcs:
        claimed = {"current", "history"}.intersection(dtc.states)
        if not claimed <= {before.get(dtc.code), after[dtc.code]}:
            return "wrong"
    return "right"
