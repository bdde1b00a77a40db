"""The seat belt control unit: tightens fastened belts in a skid, in sudden braking and before a crash."""

from collections.abc import Mapping
from enum import IntEnum
from functools import partial
from math import inf

from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.ecu import Ecu, Reader
from ecu_sim.ecus.base.monitors import Monitor, Verdict
from ecu_sim.ecus.driving_support.messages import (
    CYCLE_S,
    CYCLE_TICKS,
    INITIAL_CHECK_S,
    BeltStatus,
    Readiness,
    Risk,
    SupportStatus,
)
from ecu_sim.ecus.messages import BrakeStatus, VehicleMotion
from ecu_sim.ecus.seat_belt.retractor import CABIN_C, SIDES, Retractor

_LEAST_SPEED_KMH = 30.0
_STABLE_AFTER_S = 1.0
_TOO_HOT_C, _COOLED_C, _CUT_OUT_C = 90.0, 70.0, 120.0
_HIGH_V, _LOW_V = 8.5, 2.0
_CODES = {"rh": ("B2000", "B2002"), "lh": ("B2005", "B2007")}  # shorted to battery, open


class Reason(IntEnum):
    NONE = 0
    SKID = 1
    SUDDEN_BRAKING = 2
    COLLISION = 3


_DRIVES = {Reason.NONE: 0.0, Reason.SKID: 0.45, Reason.SUDDEN_BRAKING: 0.45, Reason.COLLISION: 0.9}
_TEST_DRIVE = 0.6


class SeatBeltEcu(Ecu):
    name = "seat-belt"
    software_number = "SIM-BELT-0100"
    freeze_frame_signals = ("vehicle_speed", "supply_voltage", "ecu_temperature", "buckle_rh", "buckle_lh")

    def __init__(self, car: SimCar) -> None:
        super().__init__(car)
        self.belts = {side: Retractor(car, side) for side in SIDES}
        self.temperature_c = CABIN_C
        self._motion, self._brakes = self.port.inbox(VehicleMotion), self.port.inbox(BrakeStatus)
        self._support = self.port.inbox(SupportStatus)
        self._too_hot = False
        self._cooled_s = 0.0
        for side, belt in self.belts.items():
            shorted, opened = _CODES[side]
            self.monitors.add(
                Monitor(shorted, partial(_is_shorted, belt), 1.0, every_s=0.25),
                Monitor(opened, partial(_is_open, belt), 1.0, every_s=0.25),
            )
            self.tests[f"motor-{side}"] = partial(self._may_test, side)
        self.tests["motor-both"] = partial(self._may_test, *SIDES)
        self.monitors.add(
            Monitor("U0104", self._support.is_missing, 1.0, every_s=0.25),
            Monitor("U0129", self._brakes.is_missing, 1.0, every_s=0.25),
        )
        self.on_power_down()

    def on_power_down(self) -> None:
        """Without power the clutches let go."""
        self.reason = Reason.NONE
        self._readiness = Readiness.CHECKING
        self._skidded_s = -inf
        self._braking_suddenly = False
        for belt in self.belts.values():
            belt.travel_mm = belt.current_a = 0.0

    def control(self) -> None:
        if self.clock.ticks % CYCLE_TICKS != 2:
            return
        if self.clock.time_s - self._cooled_s > 0.5:
            self._watch_temperatures()
        self._readiness = self._judge_readiness()
        self.reason = self._judge_reason()
        for belt in self.belts.values():
            if self.reason or self.forced or belt.travel_mm or belt.current_a:
                belt.run(self._drive(belt), CYCLE_S)
        self.port.send(BeltStatus(self._readiness))

    def _watch_temperatures(self) -> None:
        for belt in self.belts.values():
            belt.cool(self.clock.time_s - self._cooled_s)
        self._cooled_s = self.clock.time_s
        hottest_c = max(self.temperature_c, *(belt.temperature_c for belt in self.belts.values()))
        self._too_hot = hottest_c > (_COOLED_C if self._too_hot else _TOO_HOT_C)

    def _judge_readiness(self) -> Readiness:
        if self.dtcs.current:
            return Readiness.FAULT
        if self.uptime_s < INITIAL_CHECK_S:
            return Readiness.CHECKING
        return Readiness.UNAVAILABLE if self._too_hot else Readiness.READY

    def _judge_reason(self) -> Reason:
        """The speed counts only at the start: the belts stay tight until the cause has gone."""
        brakes, support, time_s = self._brakes.read(), self._support.read(), self.clock.time_s
        if (
            self._readiness is not Readiness.READY
            or not (brakes and support)
            or support.readiness is not Readiness.READY
        ):
            self._braking_suddenly = False
            return Reason.NONE
        in_skid = time_s - self._skidded_s < _STABLE_AFTER_S
        if brakes.skidding and (in_skid or self._speed_kmh() >= _LEAST_SPEED_KMH):
            self._skidded_s, in_skid = time_s, True
        begins = brakes.sudden_braking and self._speed_kmh() >= _LEAST_SPEED_KMH
        self._braking_suddenly = brakes.pedal_pressed and (self._braking_suddenly or begins)
        if support.risk is Risk.UNAVOIDABLE:
            return Reason.COLLISION
        return Reason.SUDDEN_BRAKING if self._braking_suddenly else Reason.SKID if in_skid else Reason.NONE

    def _drive(self, belt: Retractor) -> float:
        if f"motor-{belt.side}" in self.forced or "motor-both" in self.forced:
            return _TEST_DRIVE
        if self.reason and belt.buckled:
            return _DRIVES[self.reason]
        return -1.0 if belt.travel_mm and belt.temperature_c < _CUT_OUT_C else 0.0

    def _speed_kmh(self) -> float:
        motion = self._motion.read()
        return motion.speed_kmh if motion else 0.0

    def _may_test(self, *sides: str) -> bool:
        return (
            self._speed_kmh() < 1.0 and not self._too_hot and all(self.belts[side].buckled for side in sides)
        )

    def data_list(self) -> Mapping[str, Reader]:
        readers: dict[str, Reader] = {
            "vehicle_speed": self._speed_kmh,
            "supply_voltage": lambda: self.battery.voltage_v,
            "ecu_temperature": lambda: self.temperature_c,
            "system_state": lambda: list(Readiness).index(self._readiness),
            "retraction": lambda: self.reason,
        }
        for belt in self.belts.values():
            readers |= {f"{name}_{belt.side}": read for name, read in _readers(belt).items()}
        return readers


def _readers(belt: Retractor) -> dict[str, Reader]:
    return {
        "buckle": lambda: belt.buckled,
        "motor_current": lambda: belt.current_a,
        "belt_travel": lambda: belt.travel_mm,
        "motor_temperature": lambda: belt.temperature_c,
        "motor_plus": lambda: belt.terminals_v[0],
        "motor_minus": lambda: belt.terminals_v[1],
    }


def _is_shorted(belt: Retractor) -> Verdict:
    return min(belt.terminals_v) >= _HIGH_V


def _is_open(belt: Retractor) -> Verdict:
    plus_v, minus_v = belt.terminals_v
    return plus_v >= _HIGH_V and minus_v < _LOW_V
