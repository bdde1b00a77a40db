"""Braking for another ECU: radar cruise, the pre-crash brake and the parking support brake."""

from ecu_sim.control.filters import clamp
from ecu_sim.control.signals import PERIOD_S, ControlInputs
from ecu_sim.control.stability.estimator import MotionEstimator

_GENTLE_MPS3 = 5.0
_URGENT_MPS3 = 80.0
_RELEASE_MPS3 = 3.0
_URGENT_RELEASE_MPS3 = 15.0
_TRIM_PER_S = 1.5
_MOST_TRIM_MPS2 = 2.0
_TRIMS_ABOVE_MPS = 1.0


class RequestedBraking:
    def __init__(self, mass_kg: float) -> None:
        self.force_n = 0.0
        self.urgent = False
        self._mass_kg = mass_kg
        self._trim_mps2 = 0.0

    def update(self, inputs: ControlInputs, motion: MotionEstimator, permitted: bool, may_trim: bool) -> None:
        """The trim makes up for slope and drag. It rests while the driver or ABS decides the deceleration."""
        asked_mps2 = inputs.requested_deceleration_mps2 if permitted else 0.0
        if asked_mps2 > 0.0:
            self.urgent = inputs.request_urgent
            wanted_n = max(
                (asked_mps2 + self._trim_mps2) * self._mass_kg + max(inputs.drive_force_n, 0.0), 1.0
            )
        elif self.force_n:
            wanted_n = self._trim_mps2 = 0.0
        else:
            self.urgent = False
            return
        step_n = self._mass_kg * PERIOD_S
        rise_n = step_n * (_URGENT_MPS3 if self.urgent else _GENTLE_MPS3)
        fall_n = step_n * (_URGENT_RELEASE_MPS3 if self.urgent else _RELEASE_MPS3)
        self.force_n = clamp(wanted_n, self.force_n - fall_n, self.force_n + rise_n)
        if motion.speed_mps < _TRIMS_ABOVE_MPS:
            self._trim_mps2 = max(self._trim_mps2, 0.0)
        elif asked_mps2 > 0.0 and may_trim and self.force_n == wanted_n:
            self._trim_mps2 += (asked_mps2 + motion.acceleration_mps2) * _TRIM_PER_S * PERIOD_S
            self._trim_mps2 = clamp(self._trim_mps2, -min(asked_mps2, _MOST_TRIM_MPS2), _MOST_TRIM_MPS2)
