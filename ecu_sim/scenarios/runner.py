"""Plays a scenario on a car, a tick at a time."""

from collections import deque
from collections.abc import Iterable, Mapping
from pathlib import Path

from dtc_db.errors import InputError, unknown_name
from ecu_sim.car.clock import TICK_S, ticks_in
from ecu_sim.car.controls import FULL_PEDAL_N, Ignition, Lever
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.eps.ecu import EpsEcu
from ecu_sim.physics.parameters import KMH_PER_MPS
from ecu_sim.physics.road import DRY
from ecu_sim.scenarios.events import Event, EventLog
from ecu_sim.scenarios.loader import KeyValue, load_scenario
from ecu_sim.scenarios.model import Scenario
from ecu_sim.scenarios.outcomes import OUTCOMES, Figure
from ecu_sim.scenarios.pilot import Pilot, change_road
from ecu_sim.scenarios.probes import PROBES
from ecu_sim.scenarios.trace import Trace
from ecu_sim.vehicles import build_car
from ecu_sim.world.world import World

_SETTLING_S = 1.2
_LEAD_IN_S = 0.3
_STANDING_MPS = 0.02
_MOVING_MPS = 0.3


class Drive:
    """Making one puts the car at the scenario's start. Then `step` until `finished`, or `run`.

    When something else advances the car, call `before_tick` and `after_tick` around each of its ticks.
    """

    def __init__(self, car: SimCar, scenario: Scenario) -> None:
        self.car = car
        self.scenario = scenario
        self.finished = False
        probes = [probe for probe in PROBES if probe.fits(car)]
        self.trace = Trace(["t_s", *(column for probe in probes for column in probe.columns)])
        self._check_names()
        _stage(car, scenario)
        self._probes = [probe(car, scenario) for probe in probes]
        self._pilot = Pilot(car)
        self._eps = car.part(EpsEcu) if car.has(EpsEcu) else None
        self._steps = deque(scenario.timeline())
        self._log = EventLog()
        self._ticks = 0
        self._moved_at_s = 0.0 if scenario.start.speed_kmh else None
        self._record()

    @property
    def time_s(self) -> float:
        return round(self._ticks * TICK_S, 2)

    @property
    def events(self) -> list[Event]:
        return self._log.events

    @property
    def outcome(self) -> list[Figure]:
        """The figures that the scenario asks for, leaving out any that the drive gave no ground for."""
        measures = (OUTCOMES[name] for name in self.scenario.report.outcome)
        return [figure for measure in measures for figure in measure(self.trace, self.scenario)]

    def before_tick(self) -> None:
        while self._steps and ticks_in(self._steps[0][0]) <= self._ticks:
            self._pilot.begin(self._steps.popleft()[1], self.time_s)
        self._ticks += 1
        self._pilot.act(self.time_s, self._eps.assist_nm if self._eps else 0.0)

    def after_tick(self) -> None:
        self._record()
        self.finished = (
            self._ticks >= ticks_in(self.scenario.end.after_s)
            or self._has_stopped()
            or any(probe.ends_drive() for probe in self._probes)
        )
        if self.finished:
            self.car.controls.creep = True

    def step(self) -> None:
        self.before_tick()
        self.car.step()
        self.after_tick()

    def run(self) -> "Drive":
        while not self.finished:
            self.step()
        return self

    def _record(self) -> None:
        time_s = self.time_s
        row = [time_s]
        for probe in self._probes:
            row.extend(probe.values())
            self._log.note(time_s, probe.conditions())
        self.trace.append(row)

    def _has_stopped(self) -> bool:
        if self.car.chassis.ground_speed_mps > (_MOVING_MPS if self._moved_at_s is None else _STANDING_MPS):
            self._moved_at_s = self.time_s
            return False
        if self._moved_at_s is None and not self._steps and self.car.controls.pedal == 1.0:
            self._moved_at_s = self.time_s  # a stop from rest is over at once
        wait_s = self.scenario.end.standstill_s
        return (
            wait_s is not None and self._moved_at_s is not None and self.time_s >= self._moved_at_s + wait_s
        )

    def _check_names(self) -> None:
        """Names that depend on the car are checked before it moves."""
        scenario, car = self.scenario, self.car
        if not scenario.suits(car.design.name):
            raise InputError(
                f"{scenario.name} needs a system that the {car.design.name} does not have. "
                f"Use --vehicle {' or '.join(scenario.vehicles)}."
            )
        faults, switches = car.design.faults, car.controls.switches
        uses: list[tuple[str, str, Iterable[str], Iterable[str]]] = [
            ("start.switches", "switch", scenario.start.switches, switches),
            *(("report.plot", "column", panel, self.trace.columns) for panel in scenario.report.plot),
        ]
        for number, step in enumerate(scenario.step, 1):
            uses.append((f"step[{number}].switches", "switch", step.switches, switches))
            uses.append((f"step[{number}].inject", "fault", map(str.lower, step.inject), faults))
            uses.append((f"step[{number}].repair", "fault", map(str.lower, step.repair), faults))
        for where, kind, names, known in uses:
            for name in names:
                if name not in known:
                    raise InputError(f"{scenario.name}: {where}: {unknown_name(kind, name, known)}")


def run_scenario(
    name_or_path: str | Path,
    settings: Mapping[str, KeyValue] | None = None,
    *,
    vehicle: str = "toyota-hybrid",
    faults: Iterable[str] = (),
    without: Iterable[str] = (),
    seed: int = 0,
) -> Drive:
    """The finished drive of a fresh car, whose faults have already shown, as on `--link sim`."""
    scenario = load_scenario(name_or_path, settings)
    return Drive(build_car(vehicle, faults, seed, without), scenario).run()


def _stage(car: SimCar, scenario: Scenario) -> None:
    """Park on the scenario's road, then roll up to its start, so that sensors and ECUs are with the car."""
    chassis, controls, start = car.chassis, car.controls, scenario.start
    car.part(World).clear()
    chassis.set_speed(0.0)
    chassis.heading_rad = chassis.road.grade_percent = 0.0
    chassis.road.left = chassis.road.right = DRY
    change_road(chassis.road, scenario.road)
    controls.ignition, controls.lever, controls.parking_brake = Ignition.READY, Lever.P, True
    controls.accelerator = controls.steering_deg = 0.0
    controls.creep = True
    controls.pedal_force_n = start.brake * FULL_PEDAL_N
    fitted = {name: on for name, on in start.switches_if_fitted.items() if name in controls.switches}
    controls.switches.update(fitted | start.switches)
    car.run(_SETTLING_S)
    controls.parking_brake = start.parking_brake
    car.run(_LEAD_IN_S)

    controls.lever = start.lever
    speed_mps = start.speed_kmh / KMH_PER_MPS * (-1 if start.lever is Lever.R else 1)
    if speed_mps:
        chassis.set_speed(speed_mps)
        car.run(_LEAD_IN_S)
        chassis.set_speed(speed_mps)
    elif start.brake:
        car.run(_LEAD_IN_S)
    chassis.x_m = chassis.y_m = chassis.heading_rad = 0.0
