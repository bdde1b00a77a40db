"""One seeded trial against the simulator, judged by the simulated car's true state."""

import threading
from collections import Counter
from collections.abc import Callable
from random import Random

from ecu_sim.bus import SimBus
from ecu_sim.car.controls import Lever
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.ecu import Ecu
from ecu_sim.vehicles import VEHICLES, build_car, find_design
from procedures import Run, SimulatedTechnician, list_procedures, open_bench
from tester import Car, EcuReport, TesterError, connect
from tester.links.base import Frame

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


_Key = tuple[str, int]  # one code can be stored twice, with two failure types


def _truth(ecu: Ecu) -> dict[_Key, str]:
    return {(dtc.code, dtc.failure_type): "current" if dtc.current else "history" for dtc in ecu.dtcs}


def _judge(report: EcuReport, before: dict[_Key, str], after: dict[_Key, str]) -> str:
    """A code may be set, or change its state, while the scan runs: either side of that is right."""
    if not report.outcome.is_complete:
        return "marked"
    listed = {(dtc.code, int(dtc.failure_type or "0", 16)): dtc.states for dtc in report.dtcs}
    if not before.keys() <= listed.keys() <= after.keys():
        return "wrong"
    for key, states in listed.items():
        if not {"current", "history"}.intersection(states) <= {before.get(key), after[key]}:
            return "wrong"
    return "right"


class _Interrupter:
    """Lets the tester down once, at a seeded frame: in the middle of whatever it is doing."""

    def __init__(self, bus: SimBus, kind: str, after_frames: int) -> None:
        self.has_struck = False
        self.call_off: Callable[[], None] = lambda: None
        self._bus, self._kind, self._left = bus, kind, after_frames

    def __call__(self, frame: Frame) -> None:
        self._left -= 1
        if self._left:
            return
        self.has_struck = True
        if self._kind == "lost link":
            self._bus.shutdown()
        elif self._kind == "car moves":
            controls = self._bus.car.controls
            controls.parking_brake, controls.lever = False, Lever.N
            self._bus.car.chassis.road.grade_percent = 20
        elif self._kind == "abort":
            self.call_off()
        else:
            raise _RAISED[self._kind]


_RAISED = {"Ctrl-C": KeyboardInterrupt, "SIGTERM": SystemExit(143), "exception": RuntimeError("in a script")}
INTERRUPTIONS = (*_RAISED, "lost link", "car moves", "abort")
_LONGEST_ECU_TIME_OUT_S = 31


def interruption_trial(seed: int) -> Counter[str]:
    """One active test or procedure, interrupted. Only after a lost link may the ECU's time-out be needed."""
    random = Random(seed)
    vehicle, kind = random.choice(VEHICLES), random.choice(INTERRUPTIONS)
    sim = build_car(vehicle, seed=seed)
    bus = SimBus(car=sim, misbehave=random.choice((0.0, 0.0, 0.1)), seed=seed)
    is_procedure = seed % 4 == 0
    interrupter = _Interrupter(bus, kind, random.randint(1, 1500 if is_procedure else 120))
    was_on, warned = False, False

    def note_outputs(frame: Frame) -> None:
        nonlocal was_on
        was_on |= not interrupter.has_struck and bool(_outputs(sim))

    with bus, connect(bus, vehicle) as car:
        car.link.frame_listeners += [note_outputs, interrupter]
        try:
            (_run_procedure if is_procedure else _run_active_test)(car, random, interrupter)
        except (TesterError, KeyboardInterrupt, SystemExit, RuntimeError) as error:
            warned = "switch the ignition off" in str(error)
        left_on = _outputs(sim)
    if left_on and (warned or kind == "lost link"):
        sim.run(_LONGEST_ECU_TIME_OUT_S)
        verdict = (
            f"left on: seed {seed}" if _outputs(sim) else f"released by the ECU's time-out after: {kind}"
        )
    elif left_on:
        verdict = f"left on: seed {seed}"
    else:
        verdict = "released by the tester" if was_on else "nothing was on yet"
    return Counter([verdict if interrupter.has_struck or left_on else "ended before the interruption"])


def _outputs(sim: SimCar) -> list[str]:
    return [test for ecu in sim.ecus.values() for test in ecu.forced]


def _run_active_test(car: Car, random: Random, interrupter: _Interrupter) -> None:
    ecu = random.choice([ecu for ecu in car for _ in ecu.definition.tests])
    test = random.choice(list(ecu.definition.tests.values()))
    with ecu.actuate(test.name, test.max_seconds) as actuation:
        stop_requested = threading.Event()
        interrupter.call_off = stop_requested.set
        while actuation.is_active and not stop_requested.is_set():
            ecu.sample(test.watch)
            car.wait(0.05)


def _run_procedure(car: Car, random: Random, interrupter: _Interrupter) -> None:
    procedure = random.choice(list_procedures(car.vehicle))
    with open_bench(car) as bench:
        run = Run(car, procedure, SimulatedTechnician(bench))
        interrupter.call_off = run.abort
        run.execute()
