"""Radar cruise control: holds the set speed, or a time gap to a slower vehicle."""

from ecu_sim.control.filters import clamp
from ecu_sim.ecus.driving_support.messages import CYCLE_S
from ecu_sim.ecus.driving_support.target import Target
from ecu_sim.physics.parameters import KMH_PER_MPS, VehicleParameters

_SETS_FROM_MPS = 40 / KMH_PER_MPS
_ENDS_BELOW_MPS = 30 / KMH_PER_MPS
_TAKE_OVER_BUZZER_S = 1.0

_GAP_M, _GAP_S = 4.0, 1.5
_FOLLOWS_ABOVE_MPS = 2.0  # what stands still is left to the pre-crash system
_BESIDE_PATH_M = 0.4
_PER_SPEED_ERROR, _PER_GAP_ERROR, _PER_CLOSING, _PER_BRAKING = 0.4, 0.15, 0.6, 0.4

_MOST_MPS2, _MOST_BRAKING_MPS2 = 1.5, 3.0
_BUZZER_BEYOND_MPS2 = 3.3
_RISE_MPS3, _FALL_MPS3 = 1.5, 5.0
_BRAKES_BELOW_MPS2 = -0.2
_LEAST_REQUEST_MPS2 = 0.05
_LEVEL_ROAD_MPS2 = 0.2
_LOAD_LEARNING_PER_S = 0.6


class Cruise:
    def __init__(self, car: VehicleParameters) -> None:
        self._car = car
        self._was_switched_on = True  # a switch that is on at the start sets nothing
        self._last_speed_mps = self._buzzer_s = 0.0
        self._cancel()

    @property
    def buzzer(self) -> bool:
        """The driver must brake: the most that cruise control may do is not enough, or it has ended."""
        return self._buzzer_s > 0.0

    def update(
        self, switched_on: bool, permitted: bool, overridden: bool, speed_mps: float, target: Target | None
    ) -> None:
        """Switching on sets the present speed. `overridden`: the driver is on the accelerator."""
        if switched_on and not self._was_switched_on and speed_mps >= _SETS_FROM_MPS:
            self.set_speed_mps = self._last_speed_mps = speed_mps
        self._was_switched_on = switched_on
        self._buzzer_s -= CYCLE_S
        if not self.set_speed_mps:
            return
        if not (switched_on and permitted):
            self._cancel()
        elif speed_mps < _ENDS_BELOW_MPS:
            self._cancel()
            self._buzzer_s = _TAKE_OVER_BUZZER_S
        elif overridden:
            self.deceleration_mps2 = self._acceleration_mps2 = 0.0
        else:
            self._control(speed_mps, self._wanted_mps2(speed_mps, target))
        self._last_speed_mps = speed_mps

    def _cancel(self) -> None:
        self.set_speed_mps = self.drive_force_n = self.deceleration_mps2 = self._acceleration_mps2 = 0.0
        self._load_mps2 = _LEVEL_ROAD_MPS2

    def _wanted_mps2(self, speed_mps: float, target: Target | None) -> float:
        free_mps2 = clamp(_PER_SPEED_ERROR * (self.set_speed_mps - speed_mps), -1.0, _MOST_MPS2)
        if (
            not target
            or target.speed_mps < _FOLLOWS_ABOVE_MPS
            or target.overlap_m(self._car) < -_BESIDE_PATH_M
        ):
            return free_mps2
        following_mps2 = (
            _PER_GAP_ERROR * (target.gap_m - _GAP_M - _GAP_S * speed_mps)
            - _PER_CLOSING * target.closing_mps
            - _PER_BRAKING * target.braking_mps2
        )
        if following_mps2 < -_BUZZER_BEYOND_MPS2 and target.closing_mps > 0.0:
            self._buzzer_s = 2 * CYCLE_S
        return min(free_mps2, following_mps2)

    def _control(self, speed_mps: float, wanted_mps2: float) -> None:
        """The brakes join in only when taking the drive away is not enough."""
        before_mps2 = self._acceleration_mps2
        lowest_mps2 = max(before_mps2 - _FALL_MPS3 * CYCLE_S, -_MOST_BRAKING_MPS2)
        self._acceleration_mps2 = goal_mps2 = clamp(
            wanted_mps2, lowest_mps2, before_mps2 + _RISE_MPS3 * CYCLE_S
        )
        if not self.deceleration_mps2:
            shortfall_mps = before_mps2 * CYCLE_S - (speed_mps - self._last_speed_mps)
            self._load_mps2 = clamp(self._load_mps2 + _LOAD_LEARNING_PER_S * shortfall_mps, -1.0, 2.0)
        effort_mps2 = goal_mps2 + self._load_mps2
        brakes = goal_mps2 < 0.0 and effort_mps2 < (0.0 if self.deceleration_mps2 else _BRAKES_BELOW_MPS2)
        self.deceleration_mps2 = max(-goal_mps2, _LEAST_REQUEST_MPS2) if brakes else 0.0
        self.drive_force_n = max(effort_mps2, 0.0) * self._car.mass_kg
