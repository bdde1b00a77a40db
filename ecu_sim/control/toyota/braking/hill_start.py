"""Hill-start assist: keeps the brakes on while the foot moves from the brake to the accelerator."""

from enum import Enum, auto
from math import inf

from ecu_sim.control.signals import PERIOD_S, ControlInputs
from ecu_sim.control.stability.estimator import MotionEstimator

_START_MPA = 6.0
_FURTHER_MPA = 1.5
_HOLD_MPA = 4.0
_HOLD_S = 1.85  # with the time that the pedal and the fluid take, 2 s
_PEDAL_LIMIT_S = 180.0
_RELEASE_S = 0.2
_PRESSED_AGAIN_MPA = 0.5


class Phase(Enum):
    OFF = auto()
    ARMED = auto()  # the foot is still on the brake
    HOLDING = auto()
    DRIVING_OFF = auto()  # cancelled by the accelerator; the brakes wait for the motive force
    RELEASING = auto()


class HillStartAssist:
    def __init__(self, mass_kg: float) -> None:
        self.phase = Phase.OFF
        self.beeps = 0
        self._mass_kg = mass_kg
        self._elapsed_s = 0.0
        self._lightest_mpa = inf  # since the conditions were met
        self._spent = False  # this press of the pedal has had its turn

    @property
    def active(self) -> bool:
        return self.phase is Phase.ARMED or self.phase is Phase.HOLDING

    @property
    def pressure_mpa(self) -> float:
        return 0.0 if self.phase is Phase.OFF or self.phase is Phase.RELEASING else _HOLD_MPA

    def update(
        self, inputs: ControlInputs, motion: MotionEstimator, pedal_mpa: float, permitted: bool
    ) -> None:
        self.beeps = 0
        self._elapsed_s += PERIOD_S
        if self.phase is Phase.OFF:
            self._await_start(inputs, pedal_mpa, permitted and motion.standing)
        elif self.phase is Phase.RELEASING:
            if pedal_mpa or self._elapsed_s > _RELEASE_S:
                self._enter(Phase.OFF)
        elif self.phase is Phase.DRIVING_OFF:
            carried = inputs.drive_force_n >= motion.slope_mps2 * self._mass_kg
            if carried or self._elapsed_s >= _HOLD_S or not permitted:
                self._enter(Phase.RELEASING)
        elif inputs.accelerator:
            if self.phase is Phase.ARMED:
                self._elapsed_s = 0.0
            self.phase = Phase.DRIVING_OFF
        elif not permitted or self._cancelled(inputs, pedal_mpa):
            self._enter(Phase.RELEASING, beeps=2)
        elif self.phase is Phase.ARMED and not pedal_mpa:
            self._enter(Phase.HOLDING)

    def _await_start(self, inputs: ControlInputs, pedal_mpa: float, possible: bool) -> None:
        self._spent = self._spent and pedal_mpa > 0.0
        if not possible or self._spent or inputs.shift == "P" or inputs.accelerator or inputs.parking_brake:
            self._lightest_mpa = inf
        elif pedal_mpa < self._lightest_mpa:
            self._lightest_mpa = pedal_mpa
        elif pedal_mpa > _START_MPA and pedal_mpa > self._lightest_mpa + _FURTHER_MPA:
            self._spent = True
            self._lightest_mpa = inf
            self._enter(Phase.ARMED, beeps=1)

    def _cancelled(self, inputs: ControlInputs, pedal_mpa: float) -> bool:
        if inputs.shift == "P" or inputs.parking_brake:
            return True
        if self.phase is Phase.ARMED:
            return self._elapsed_s >= _PEDAL_LIMIT_S
        return pedal_mpa > _PRESSED_AGAIN_MPA or self._elapsed_s >= _HOLD_S

    def _enter(self, phase: Phase, beeps: int = 0) -> None:
        self.phase = phase
        self.beeps = beeps
        self._elapsed_s = 0.0
