"""What a technician does with the car. Each job that takes time yields once per tick."""

from collections.abc import Callable, Iterator
from math import degrees

from ecu_sim.car.clock import TICK_S, ticks_in
from ecu_sim.car.controls import FULL_PEDAL_N, Ignition, Lever
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.esp.cluster import InstrumentCluster
from ecu_sim.ecus.messages import Lamp
from ecu_sim.ecus.meter.ecu import MeterEcu
from ecu_sim.hydraulics.toyota.system import BrakeHydraulics
from ecu_sim.physics.driver import SpeedKeeper
from ecu_sim.physics.parameters import KMH_PER_MPS
from ecu_sim.world.bodies import Kind
from ecu_sim.world.world import World

Job = Iterator[None]

_STOPPING_N = 120.0
_PUMPING_N = 300.0
_LONGEST_MANOEUVRE_S = 60.0
_AT_SPEED_WITHIN_KMH = 1.0
_AT_REST_MPS = 0.01
_WALKING_KMH = 6.0
_TURNING_STEERING_DEG = 450.0
_STEERING_DPS = 450.0
_TAP_S = 0.25
_UNSEEN_AIR_ML = 0.05


class CannotDo(Exception):
    """The car does not let the technician finish, or does not show what they look for."""


def dashboard_of(car: SimCar) -> MeterEcu | InstrumentCluster | None:
    if car.has(MeterEcu):
        return car.part(MeterEcu)
    return car.part(InstrumentCluster) if car.has(InstrumentCluster) else None


def lamps_of(car: SimCar) -> dict[str, Lamp]:
    return dashboard.lamps if (dashboard := dashboard_of(car)) else {}


class Hands:
    def __init__(self, car: SimCar) -> None:
        self.car = car
        self.controls = car.controls
        self.speed_keeper: SpeedKeeper | None = None

    @property
    def speed_kmh(self) -> float:
        return self.car.chassis.ground_speed_mps * KMH_PER_MPS

    def keep_speed(self) -> None:
        if self.speed_keeper:
            self.controls.accelerator, brake = self.speed_keeper.pedals(TICK_S)
            self.controls.pedal_force_n = brake * FULL_PEDAL_N

    def set_pedals(self, brake_n: float | None = None, accelerator: float | None = None) -> None:
        controls = self.controls
        if self.speed_keeper:
            self.speed_keeper, controls.accelerator, controls.pedal_force_n = None, 0.0, 0.0
        controls.pedal_force_n = controls.pedal_force_n if brake_n is None else brake_n
        controls.accelerator = controls.accelerator if accelerator is None else accelerator

    def wait(self, seconds: float) -> Job:
        for _ in range(ticks_in(seconds)):
            yield

    def drive(self, speed_kmh: float) -> Job:
        """Sets off, reaches the speed, and goes on holding it."""
        controls = self.controls
        controls.ignition, controls.lever, controls.parking_brake = Ignition.READY, Lever.D, False
        self.speed_keeper = SpeedKeeper(self.car.chassis, speed_kmh / KMH_PER_MPS)
        yield from self._until(
            lambda: abs(self.speed_kmh - speed_kmh) < _AT_SPEED_WITHIN_KMH,
            lambda: f"The car does {self.speed_kmh:.0f} km/h, not {speed_kmh:g}.",
        )

    def stop(self, brake_n: float = _STOPPING_N) -> Job:
        """The foot stays on the brake."""
        self.set_pedals(brake_n, 0.0)
        yield from self._until(self._is_at_rest, lambda: f"The car still does {self.speed_kmh:.0f} km/h.")
        yield from self.wait(0.3)

    def park(self) -> Job:
        controls = self.controls
        if not self._is_at_rest():
            yield from self.stop()
        controls.lever, controls.parking_brake = Lever.P, True
        self.set_pedals(0.0, 0.0)
        yield from self.steer(0.0)
        yield from self.wait(0.3)

    def steer(self, angle_deg: float) -> Job:
        most_deg = _STEERING_DPS * TICK_S
        while abs(left_deg := angle_deg - self.controls.steering_deg) > most_deg:
            self.controls.steering_deg += most_deg if left_deg > 0 else -most_deg
            yield
        self.controls.steering_deg = angle_deg

    def turn(self, angle_deg: float) -> Job:
        """Round a tight circle at walking pace, to a stop. Positive is to the left."""
        chassis, start_rad = self.car.chassis, self.car.chassis.heading_rad
        yield from self.drive(_WALKING_KMH)
        yield from self.steer(_TURNING_STEERING_DEG if angle_deg > 0 else -_TURNING_STEERING_DEG)
        yield from self._until(
            lambda: abs(degrees(chassis.heading_rad - start_rad)) >= abs(angle_deg),
            lambda: "The car does not come round.",
        )
        yield from self.stop()

    def pump_pedal(self, times: float, held_s: float = 0.5) -> Job:
        for _ in range(round(times)):
            self.set_pedals(_PUMPING_N)
            yield from self.wait(held_s)
            self.set_pedals(0.0)
            yield from self.wait(0.5)

    def tap_ts(self, times: float) -> Job:
        for _ in range(round(times)):
            for joined in True, False:
                self.controls.ts_cg = joined
                yield from self.wait(_TAP_S)

    def expect_lamp(self, name: str, state: Lamp, within_s: float = 1.0) -> Job:
        yield from self._until(
            lambda: lamps_of(self.car)[name] is state,
            lambda: f"The {name} lamp is {lamps_of(self.car)[name].value}, not {state.value}.",
            within_s,
        )

    def expect_clear_fluid(self, wheel: int, within_s: float = 1.0) -> Job:
        cylinder = self.car.part(BrakeHydraulics).cylinders[wheel]
        yield from self._until(
            lambda: cylinder.bleeder_open and cylinder.air_ml < _UNSEEN_AIR_ML,
            lambda: "There are still bubbles." if cylinder.bleeder_open else "The bleeder screw is shut.",
            within_s,
        )

    def place_reflector(self, ahead_m: float, left_m: float = 0.0) -> None:
        self.remove_reflector()
        self.car.part(World).place(Kind.REFLECTOR, ahead_m=ahead_m, left_m=left_m)

    def remove_reflector(self) -> None:
        bodies = self.car.part(World).bodies
        bodies[:] = [body for body in bodies if body.kind is not Kind.REFLECTOR]

    def _is_at_rest(self) -> bool:
        return self.car.chassis.ground_speed_mps < _AT_REST_MPS

    def _until(
        self, is_so: Callable[[], bool], otherwise: Callable[[], str], limit_s: float = _LONGEST_MANOEUVRE_S
    ) -> Job:
        for _ in range(ticks_in(limit_s)):
            if is_so():
                return
            yield
        if not is_so():
            raise CannotDo(otherwise())
