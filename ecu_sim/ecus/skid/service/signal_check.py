"""The signal check. Test mode stores a code for each sensor, and drops it when that sensor proves itself."""

from __future__ import annotations

from math import degrees, radians, tan
from typing import TYPE_CHECKING

from ecu_sim.physics.parameters import GRAVITY_MPS2, KMH_PER_MPS

if TYPE_CHECKING:
    from ecu_sim.ecus.skid.ecu import SkidEcu

WEAK_CODES = ("C1272", "C1271", "C1274", "C1273")  # in the order of the wheels
UNEVEN_CODES = ("C1276", "C1275", "C1278", "C1277")
ACCELERATION, YAW, STROKE, MASTER = "C1279", "C0371", "C1346", "C1281"
TEST_CODES = (*sorted(WEAK_CODES + UNEVEN_CODES), ACCELERATION, MASTER, STROKE, YAW)

_WHEEL_CHECK_KMH = (45.0, 80.0)
_WHEEL_CHECK_S = 3.0
_WHEEL_TOLERANCE = 0.05
_STRAIGHT_DEG = 30.0
_PEDAL_S = 1.0
_PEDAL_MPA = 2.6  # what 98 N gives
_BRAKING_MPS2 = 0.2 * GRAVITY_MPS2
_BRAKING_S = 0.3
_TURN_STEERING_DEG = 90.0
_TURN_DEG = 175.0
_TURN_TOLERANCE = 0.2
_TURN_BUZZER_S = 3.0


class SignalCheck:
    def __init__(self, ecu: SkidEcu) -> None:
        self._ecu = ecu
        self.unproved: set[str] = set()
        self.stop()

    @property
    def wheels_proved(self) -> bool:
        return self.unproved.isdisjoint(WEAK_CODES + UNEVEN_CODES)

    def start(self) -> None:
        self.stop()
        self.unproved.update(TEST_CODES)

    def stop(self) -> None:
        self.unproved.clear()
        self.turned_deg = self._steered_deg = 0.0
        self._since_s: dict[str, float] = {}
        self._glitches = [0] * 4
        self._pedal_was_free = False
        self._watched_s = self._ecu.clock.time_s

    def watch(self) -> None:
        ecu = self._ecu
        self._check_wheels()
        self._check_pedal()
        self._check_acceleration()
        self._check_yaw(ecu.clock.time_s - self._watched_s)
        self._watched_s = ecu.clock.time_s

    def _has_held(self, what: str, holds: bool, seconds: float) -> bool:
        time_s = self._ecu.clock.time_s
        if not holds:
            self._since_s.pop(what, None)
        return holds and time_s - self._since_s.setdefault(what, time_s) >= seconds - 0.06

    def _prove(self, code: str, holds: bool, seconds: float) -> None:
        if self._has_held(code, holds, seconds):
            self.unproved.discard(code)

    def _check_wheels(self) -> None:
        senses = self._ecu.senses
        speed_kmh = senses.speed_kmh
        in_window = _WHEEL_CHECK_KMH[0] <= speed_kmh <= _WHEEL_CHECK_KMH[1]
        straight = in_window and abs(senses.inputs.steering_deg) < _STRAIGHT_DEG
        for index, wheel in enumerate(senses.wheels):
            agrees = (
                straight and abs(wheel.speed_mps * KMH_PER_MPS - speed_kmh) < _WHEEL_TOLERANCE * speed_kmh
            )
            glitches = wheel.spikes + wheel.dropouts
            self._prove(WEAK_CODES[index], agrees, _WHEEL_CHECK_S)
            self._prove(UNEVEN_CODES[index], agrees and glitches == self._glitches[index], _WHEEL_CHECK_S)
            self._glitches[index] = glitches

    def _check_pedal(self) -> None:
        senses = self._ecu.senses
        inputs = senses.inputs
        self._pedal_was_free |= self._has_held("free", senses.is_pedal_free and senses.is_standing, _PEDAL_S)
        self._prove(MASTER, self._pedal_was_free and inputs.master_mpa >= _PEDAL_MPA, _PEDAL_S)
        self._prove(STROKE, senses.is_pedal_free and inputs.pedal_stroke_mm is not None, 2 * _PEDAL_S)

    def _check_acceleration(self) -> None:
        """Straight braking pulls on both accelerometers alike."""
        ecu = self._ecu
        inputs = ecu.senses.inputs
        felt = inputs.longitudinal_mps2 <= -_BRAKING_MPS2 and abs(inputs.lateral_mps2) < _BRAKING_MPS2 / 2
        braking = ecu.senses.pedal_pressed and not ecu.senses.is_standing
        self._prove(ACCELERATION, felt and braking and ecu.fail_safe.acceleration_valid, _BRAKING_S)

    def _check_yaw(self, elapsed_s: float) -> None:
        ecu = self._ecu
        senses, car = ecu.senses, ecu.parameters
        if YAW not in self.unproved:
            return
        steering_deg = senses.inputs.steering_deg
        if abs(steering_deg) >= _TURN_STEERING_DEG - 2 and not senses.is_standing:
            rear_mps = sum(senses.inputs.wheel_speeds_mps[2:]) / 2 * (-1 if senses.inputs.shift == "R" else 1)
            curvature = tan(radians(steering_deg / car.steering_ratio)) / car.wheelbase_m
            self._steered_deg += degrees(rear_mps * curvature) * elapsed_s
            self.turned_deg += senses.inputs.yaw_rate_dps * elapsed_s
        agrees = abs(self.turned_deg - self._steered_deg) <= _TURN_TOLERANCE * abs(self._steered_deg)
        parked = senses.is_standing and senses.is_in_park
        if abs(self.turned_deg) >= _TURN_DEG and agrees and parked and ecu.fail_safe.yaw_valid:
            self.unproved.discard(YAW)
            ecu.lamps.beep(1, _TURN_BUZZER_S)
