"""The person at the controls, who carries out a scenario's steps."""

from collections.abc import Callable
from math import copysign, sin, tau

from ecu_sim.car.clock import TICK_S
from ecu_sim.car.controls import FULL_PEDAL_N
from ecu_sim.car.sim_car import SimCar
from ecu_sim.physics.driver import LaneKeeper, SpeedKeeper
from ecu_sim.physics.parameters import KMH_PER_MPS
from ecu_sim.physics.road import SURFACES, Road
from ecu_sim.scenarios.model import RoadChange, Step
from ecu_sim.world.world import World

_SINE_PERIOD_S = 1 / 0.7
_DWELL_S = 0.5
_FELT_MPS2 = 1.2

# A movement gives a control's position at a time, and whether it is then complete.
_Movement = Callable[[float], tuple[float, bool]]


def sine_with_dwell(time_s: float) -> float:
    """The steering of FMVSS 126, from -1 to 1: a 0.7 Hz sine that dwells at its second peak."""
    if time_s > 0.75 * _SINE_PERIOD_S:
        time_s = max(time_s - _DWELL_S, 0.75 * _SINE_PERIOD_S)
    return sin(tau * time_s / _SINE_PERIOD_S) if time_s < _SINE_PERIOD_S else 0.0


def change_road(road: Road, change: RoadChange) -> None:
    road.left = SURFACES[change.left or change.surface or road.left.name]
    road.right = SURFACES[change.right or change.surface or road.right.name]
    if change.grade_percent is not None:
        road.grade_percent = change.grade_percent


class Pilot:
    """Touches a control only while moving it, so a person at a bench can work the others."""

    def __init__(self, car: SimCar) -> None:
        self._car = car
        self._movements: dict[str, _Movement] = {}  # by the attribute of `Controls`
        self._speed: SpeedKeeper | None = None
        self._until_braked = False
        self._lane: LaneKeeper | None = None

    def begin(self, step: Step, time_s: float) -> None:
        car = self._car
        self._begin_pedals(step, time_s)
        self._begin_steering(step, time_s)
        for name in "lever", "ignition", "parking_brake":
            if (value := getattr(step, name)) is not None:
                setattr(car.controls, name, value)
        car.controls.switches.update(step.switches)
        if step.road:
            change_road(car.chassis.road, step.road)
        for fault in step.inject:
            car.inject(fault)
        for fault in step.repair:
            car.repair(fault)

    def act(self, time_s: float, assist_nm: float) -> None:
        """Set the controls for the tick that ends at `time_s`."""
        controls = self._car.controls
        for name, movement in list(self._movements.items()):
            position, complete = movement(time_s)
            setattr(controls, name, position)
            if complete:
                del self._movements[name]
        if self._speed and self._until_braked and self._is_braked():
            self._stop_holding_speed()
            controls.accelerator = 0.0
        if self._speed:
            controls.accelerator, brake = self._speed.pedals(TICK_S)
            controls.pedal_force_n = 0.0 if self._until_braked else brake * FULL_PEDAL_N
        if self._lane:
            controls.steering_deg = self._lane.steering_deg(TICK_S, assist_nm)

    def _stop_holding_speed(self) -> None:
        self._speed = None
        self._car.controls.creep = True

    def _is_braked(self) -> bool:
        chassis = self._car.chassis
        slowing_mps2 = -copysign(1.0, chassis.speed_mps) * chassis.longitudinal_mps2
        return slowing_mps2 > _FELT_MPS2 and not self._car.controls.pedal_force_n

    def _begin_pedals(self, step: Step, time_s: float) -> None:
        controls = self._car.controls
        if step.hold_speed_kmh is not None:
            self._speed = SpeedKeeper(self._car.chassis, step.hold_speed_kmh / KMH_PER_MPS)
            self._until_braked = step.until_braked
            controls.creep = not step.until_braked  # without the brake, nothing else holds a crawl
            self._movements.pop("pedal_force_n", None)
            self._movements.pop("accelerator", None)
        elif self._speed and (step.brake is not None or step.accelerator is not None):
            self._stop_holding_speed()
            if step.accelerator is None:
                controls.accelerator = 0.0
            if step.brake is None:
                controls.pedal_force_n = 0.0
        if step.brake is not None:
            self._ramp("pedal_force_n", step.brake * FULL_PEDAL_N, time_s, step.over_s)
        if step.accelerator is not None:
            self._ramp("accelerator", step.accelerator, time_s, step.over_s)

    def _begin_steering(self, step: Step, start_s: float) -> None:
        if step.hold_lane_m is not None:
            self._lane = LaneKeeper(self._car.chassis, step.hold_lane_m, self._car.part(World).lanes)
            self._movements.pop("steering_deg", None)
        elif step.steering_deg is not None:
            self._lane = None
            self._ramp("steering_deg", step.steering_deg, start_s, step.over_s)
        elif (amplitude_deg := step.sine_dwell_deg) is not None:
            self._lane = None
            self._movements["steering_deg"] = lambda time_s: (
                amplitude_deg * sine_with_dwell(time_s - start_s),
                time_s - start_s > _SINE_PERIOD_S + _DWELL_S,
            )

    def _ramp(self, name: str, goal: float, start_s: float, over_s: float) -> None:
        origin: float = getattr(self._car.controls, name)

        def movement(time_s: float) -> tuple[float, bool]:
            if time_s >= start_s + over_s:
                return goal, True
            return origin + (goal - origin) * (time_s - start_s) / over_s, False

        self._movements[name] = movement
