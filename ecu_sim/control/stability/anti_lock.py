"""ABS: a pressure limit for each wheel that is about to lock."""

from collections.abc import Sequence
from math import inf

from ecu_sim.control.filters import clamp
from ecu_sim.control.signals import PERIOD_S
from ecu_sim.control.stability.estimator import MotionEstimator
from ecu_sim.physics.parameters import FL, FR, RL, RR, Axle, VehicleParameters

_STARTS_ABOVE_MPS = 2.0
_ENDS_BELOW_MPS = 1.0

# The slip at which a tyre peaks grows with the grip, which the car's own acceleration shows.
_SLIP_ON_ICE = 0.08
_SLIP_PER_MPS2 = 0.007
_SLIP_MARGIN_MPS = 0.35
_LOOK_AHEAD_S = 0.02
# A driver who steers needs side force, which takes less slip.
_FULL_STEERING_MPS2 = 8.0
_SLIP_GIVEN_TO_STEERING = 0.5
# Yaw control gains from the side force that a deeply slipping outer wheel loses.
_SLIP_PER_ONE_SIDED_MPA = 0.02

_RECOVERY_MPS2 = 9.0  # how fast a reduction should spin the wheel up again
_RECOVERY_PER_S = 12.0  # and that much faster for each m/s of excess slip
_RECOVERED_MPS2 = 2.0
_REAPPLY_SHARE = 0.92  # of the pressure that the road was seen to carry
_CLIMB_SHARE_PER_S = 0.5
_CLIMB_MPA_PER_S = 0.3
_CLIMB_DOUBLES_IN_S = 0.25  # finds better grip soon

# On split friction the yaw moment builds no faster than a driver can answer it.
_FIRST_SPLIT_MPA = 1.5
_SPLIT_MPA_PER_S = 2.5
_MOST_SPLIT_MPA = 4.5
_FULL_SPLIT_BELOW_MPS = 15.0
_CORNER_FROM_MPS2 = 2.0
_SPLIT_MPA_PER_LATERAL_MPS2 = 1.0


class _Channel:
    """One wheel's cycle: reduce until it spins up, hold until it has recovered, then climb again."""

    __slots__ = ("_carried_mpa", "_climbing_s", "_mpa_per_mps2", "_recovering", "limit_mpa")

    def __init__(self, axle: Axle, radius_m: float) -> None:
        self._mpa_per_mps2 = axle.wheel_inertia_kgm2 / radius_m / axle.brake_nm_per_mpa
        self.limit_mpa = inf
        self._recovering = False
        self._carried_mpa = 0.0
        self._climbing_s = 0.0

    def update(
        self, excess_mps: float, slip_rate_mps2: float, pressure_mpa: float, wanted_mpa: float
    ) -> None:
        # At this pressure the wheel would neither gain nor lose slip.
        balance_mpa = pressure_mpa + slip_rate_mps2 * self._mpa_per_mps2
        if excess_mps > 0.0:
            recovery_mps2 = _RECOVERY_MPS2 + _RECOVERY_PER_S * excess_mps
            self.limit_mpa = clamp(balance_mpa - recovery_mps2 * self._mpa_per_mps2, 0.0, pressure_mpa)
            self._recovering = True
            self._carried_mpa = balance_mpa
        elif self.limit_mpa == inf:
            return
        elif self._recovering:
            self._carried_mpa = max(self._carried_mpa, balance_mpa)
            if slip_rate_mps2 < _RECOVERED_MPS2:
                self._recovering = False
                self._climbing_s = 0.0
                self.limit_mpa = max(self.limit_mpa, _REAPPLY_SHARE * self._carried_mpa)
        else:
            self._climbing_s += PERIOD_S
            rate = _CLIMB_MPA_PER_S + _CLIMB_SHARE_PER_S * self.limit_mpa
            self.limit_mpa += rate * (1.0 + self._climbing_s / _CLIMB_DOUBLES_IN_S) * PERIOD_S
            if self.limit_mpa > wanted_mpa:
                self.limit_mpa = inf


class AntiLock:
    def __init__(self, car: VehicleParameters) -> None:
        self.limits_mpa = [inf] * 4
        self.active = False
        self._channels = [_Channel(axle, car.wheel_radius_m) for axle in car.axles]
        self._split_mpa = _FIRST_SPLIT_MPA

    def reset(self) -> None:
        if self.active:
            self.active = False
            self._split_mpa = _FIRST_SPLIT_MPA
            for wheel, channel in enumerate(self._channels):
                self.limits_mpa[wheel] = channel.limit_mpa = inf

    def update(
        self,
        motion: MotionEstimator,
        pressures_mpa: Sequence[float],
        wanted_mpa: Sequence[float],
        one_sided_mpa: Sequence[float],
    ) -> None:
        """`one_sided_mpa` is the part of `wanted_mpa` that is meant to turn the car, and is not balanced."""
        if motion.speed_mps < (_ENDS_BELOW_MPS if self.active else _STARTS_ABOVE_MPS):
            self.reset()
            return
        grip_mps2 = max(-motion.felt_mps2, -motion.acceleration_mps2, abs(motion.lateral_mps2))
        steering = min(abs(motion.target_yaw_rate_rps) * motion.speed_mps / _FULL_STEERING_MPS2, 1.0)
        allowed_slip = (_SLIP_ON_ICE + _SLIP_PER_MPS2 * grip_mps2) * (
            1.0 - _SLIP_GIVEN_TO_STEERING * steering
        )
        allowed_mps = _SLIP_MARGIN_MPS + motion.speed_mps * allowed_slip
        limits = self.limits_mpa
        for wheel, channel in enumerate(self._channels):
            rate_mps2 = motion.slip_rate_mps2[wheel]
            excess_mps = -motion.slip_mps[wheel] - rate_mps2 * _LOOK_AHEAD_S - allowed_mps
            excess_mps -= one_sided_mpa[wheel] * _SLIP_PER_ONE_SIDED_MPA * motion.speed_mps
            channel.update(excess_mps, rate_mps2, pressures_mpa[wheel], wanted_mpa[wheel])
            limits[wheel] = channel.limit_mpa
        self.active = min(limits) < inf
        if self.active:
            self._balance_sides(motion, one_sided_mpa)
        else:
            self._split_mpa = _FIRST_SPLIT_MPA

    def _balance_sides(self, motion: MotionEstimator, one_sided_mpa: Sequence[float]) -> None:
        """The rear follows its weaker wheel, to keep side grip in hand; the front may differ by a ramp."""
        limits = self.limits_mpa
        widest_mpa = _MOST_SPLIT_MPA * min(_FULL_SPLIT_BELOW_MPS / motion.speed_mps, 1.0)
        self._split_mpa = min(self._split_mpa + _SPLIT_MPA_PER_S * PERIOD_S, widest_mpa)
        cornering_mpa = _SPLIT_MPA_PER_LATERAL_MPS2 * max(abs(motion.lateral_mps2) - _CORNER_FROM_MPS2, 0.0)
        front_mpa = min(limits[FL], limits[FR]) + self._split_mpa + cornering_mpa
        rear_mpa = min(limits[RL], limits[RR])
        for wheel, balanced_mpa in enumerate((front_mpa, front_mpa, rear_mpa, rear_mpa)):
            limits[wheel] = min(limits[wheel], balanced_mpa + one_sided_mpa[wheel])
