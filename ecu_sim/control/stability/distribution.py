"""EBD: holds back the rear, and the inside of a corner, as braking takes the load off them."""

from collections.abc import Sequence
from math import inf

from ecu_sim.control.stability.estimator import MotionEstimator
from ecu_sim.physics.parameters import FL, FR, GRAVITY_MPS2, RL, RR, VehicleParameters

_ACTS_ABOVE_MPS = 1.0
_REAR_MARGIN = 0.85  # the rear uses this much of the grip that the front does
_MOST_G = 1.1
_CORNER_FROM_MPS2 = 2.0
_MOST_UNLOADED = 0.8
_FRONT_CORNER_SHARE = 0.3
_REAR_LAG_SHARE = 0.03
_REAR_LAG_MPS = 0.2


class ForceDistribution:
    def __init__(self, car: VehicleParameters) -> None:
        self.limits_mpa = [inf] * 4
        self.active = False
        self._car = car
        self._g_per_mpa = car.brake_n_per_mpa / car.mass_kg / GRAVITY_MPS2
        self._brake_ratio = car.front.brake_nm_per_mpa / car.rear.brake_nm_per_mpa

    def reset(self) -> None:
        self.active = False
        self.limits_mpa[:] = inf, inf, inf, inf

    def made_up_mpa(self, line_mpa: float) -> float:
        """The line pressure at which the front makes up for what the rear is denied."""
        denied_mpa = max(line_mpa - max(self.limits_mpa[RL], self.limits_mpa[RR]), 0.0)
        return line_mpa + denied_mpa / self._brake_ratio

    def update(
        self,
        motion: MotionEstimator,
        wheel_speeds_mps: Sequence[float],
        pressures_mpa: Sequence[float],
        line_mpa: float,
    ) -> None:
        if motion.speed_mps < _ACTS_ABOVE_MPS:
            self.reset()
            return
        car, limits = self._car, self.limits_mpa
        braking_g = min(line_mpa * self._g_per_mpa, _MOST_G)
        rear_share = 1 - car.front_weight_share - braking_g * car.cg_height_m / car.wheelbase_m
        front_mpa = braking_g / self._g_per_mpa
        rear_mpa = _REAR_MARGIN * front_mpa * self._brake_ratio * rear_share / (1 - rear_share)
        if _rear_lags(wheel_speeds_mps):
            rear_mpa = min(rear_mpa, max(pressures_mpa[RL], pressures_mpa[RR]))
        limits[:] = inf, inf, rear_mpa, rear_mpa

        cornering_g = (abs(motion.lateral_mps2) - _CORNER_FROM_MPS2) / GRAVITY_MPS2
        if cornering_g > 0.0:
            moved = 2 * cornering_g * car.cg_height_m * car.rear.roll_share / car.rear.track_m / rear_share
            unloaded = min(moved, _MOST_UNLOADED)
            inner_front, inner_rear = (FL, RL) if motion.lateral_mps2 > 0.0 else (FR, RR)
            limits[inner_rear] = min(rear_mpa, line_mpa) * (1 - unloaded)
            limits[inner_front] = line_mpa * (1 - _FRONT_CORNER_SHARE * unloaded)
        self.active = min(limits) < line_mpa


def _rear_lags(speeds_mps: Sequence[float]) -> bool:
    """The rear slips more than the front, as with a light load. One dead sensor cannot make this true."""
    front_mps = min(speeds_mps[FL], speeds_mps[FR])
    return max(speeds_mps[RL], speeds_mps[RR]) < front_mps * (1 - _REAR_LAG_SHARE) - _REAR_LAG_MPS
