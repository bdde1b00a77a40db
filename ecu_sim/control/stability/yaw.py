"""VSC: brakes single wheels against a front or a rear skid, and cuts the motive force."""

from math import copysign, degrees, inf

from ecu_sim.control.filters import clamp
from ecu_sim.control.signals import PERIOD_S, ControlInputs
from ecu_sim.control.stability.estimator import MotionEstimator
from ecu_sim.physics.parameters import FL, FR, GRAVITY_MPS2, RL, RR, VehicleParameters

_ACTS_ABOVE_MPS = 15 / 3.6

# Rear skid: the slip angle, looked ahead by its rate, beyond what the tyres need for the present side force.
_LOOK_AHEAD_S = 0.2
_SLIP_ANGLE_DEG = 1.6
_SLIP_ANGLE_DEG_PER_G = 4.8
# The rate is also high in a brisk but harmless swerve, so the angle must already be large.
_LEAST_SLIP_ANGLE_DEG = 0.7
_LEAST_SLIP_ANGLE_DEG_PER_G = 3.0
_PER_G_AT_STIFFNESS = 18.0  # of the rear tyres; softer ones need a larger angle for each g
_PRESENT_WEIGHT = 6.0
_OUTER_FRONT_MPA_PER_DEG = 1.5
_MOST_OUTER_FRONT_MPA = 10.0
_OUTER_REAR_SHARE = 0.15

# Front skid: the yaw rate falls short of what the steering asks for.
_SHORTFALL_DPS = 6.0
_SHORTFALL_SHARE = 0.25
_SHORTFALL_LASTS_S = 0.15  # a quick steer is always ahead of the car for a moment
_INNER_REAR_MPA_PER_DPS = 0.12
_MOST_INNER_REAR_MPA = 2.0
_FRONT_SHARE = 0.5

_LINGER_S = 0.1
_FULL_CUT_S = 0.15


class YawControl:
    def __init__(self, car: VehicleParameters) -> None:
        self.pressures_mpa = [0.0] * 4
        self.drive_limit_n = inf
        self.front_skid = False
        self.rear_skid = False
        self.turn = 0.0  # 1 in a left turn, -1 in a right one
        self.severity = 0.0  # 0 to 1
        self._softness = _PER_G_AT_STIFFNESS / car.rear.cornering_stiffness_per_rad
        self._shortfall_s = 0.0
        self._linger_s = 0.0

    @property
    def active(self) -> bool:
        return self.front_skid or self.rear_skid

    def reset(self) -> None:
        if self.front_skid or self.rear_skid:
            self.front_skid = self.rear_skid = False
            self.severity = 0.0
            self.drive_limit_n = inf
            self.pressures_mpa[:] = 0.0, 0.0, 0.0, 0.0

    def update(self, inputs: ControlInputs, motion: MotionEstimator) -> None:
        if motion.speed_mps < _ACTS_ABOVE_MPS or inputs.shift == "R":
            self.reset()
            return
        if self._counter_rear_skid(motion) or (not self.rear_skid and self._counter_front_skid(motion)):
            self._linger_s = _LINGER_S
            cut = self.severity * PERIOD_S / _FULL_CUT_S
            self.drive_limit_n = min(self.drive_limit_n, max(inputs.drive_force_n, 0.0)) * (1.0 - cut)
        elif self._linger_s > 0.0:
            self._linger_s -= PERIOD_S
            self.severity = 0.0
            self.pressures_mpa[:] = 0.0, 0.0, 0.0, 0.0
        else:
            self.reset()

    def _counter_rear_skid(self, motion: MotionEstimator) -> bool:
        """Braking the outer wheels turns the car out of the spin."""
        sliding_deg = -degrees(motion.slip_angle_rad + _LOOK_AHEAD_S * motion.slip_angle_rate_rps)
        lateral_g = self._softness * abs(motion.lateral_mps2) / GRAVITY_MPS2
        coming_deg = abs(sliding_deg) - _SLIP_ANGLE_DEG - _SLIP_ANGLE_DEG_PER_G * lateral_g
        present_deg = -copysign(1.0, sliding_deg) * degrees(motion.slip_angle_rad)
        present_deg -= _LEAST_SLIP_ANGLE_DEG + _LEAST_SLIP_ANGLE_DEG_PER_G * lateral_g
        excess_deg = min(coming_deg, _PRESENT_WEIGHT * present_deg)
        if excess_deg <= 0.0 or sliding_deg * motion.yaw_rate_rps <= 0.0:
            return False
        front_mpa = min(_OUTER_FRONT_MPA_PER_DEG * excess_deg, _MOST_OUTER_FRONT_MPA)
        self.front_skid, self.rear_skid = False, True
        self.turn = copysign(1.0, sliding_deg)
        self.severity = front_mpa / _MOST_OUTER_FRONT_MPA
        outer_front, outer_rear = (FR, RR) if self.turn > 0.0 else (FL, RL)
        self.pressures_mpa[:] = 0.0, 0.0, 0.0, 0.0
        self.pressures_mpa[outer_front] = front_mpa
        self.pressures_mpa[outer_rear] = front_mpa * _OUTER_REAR_SHARE
        return True

    def _counter_front_skid(self, motion: MotionEstimator) -> bool:
        """The inner rear wheel turns the car in, and the front wheels take off speed."""
        turn = copysign(1.0, motion.target_yaw_rate_rps)
        asked_dps, actual_dps = (
            degrees(motion.target_yaw_rate_rps) * turn,
            degrees(motion.yaw_rate_rps) * turn,
        )
        excess_dps = asked_dps * (1.0 - _SHORTFALL_SHARE) - _SHORTFALL_DPS - actual_dps
        self._shortfall_s = self._shortfall_s + PERIOD_S if excess_dps > 0.0 and actual_dps > 0.0 else 0.0
        if self._shortfall_s < _SHORTFALL_LASTS_S:
            return False
        # On a slippery road the tyres have little to spare for braking.
        most_mpa = _MOST_INNER_REAR_MPA * clamp(abs(motion.lateral_mps2) / GRAVITY_MPS2, 0.25, 1.0)
        rear_mpa = min(_INNER_REAR_MPA_PER_DPS * excess_dps, most_mpa)
        self.front_skid, self.rear_skid = True, False
        self.turn = turn
        self.severity = rear_mpa / most_mpa
        front_mpa = rear_mpa * _FRONT_SHARE
        self.pressures_mpa[:] = front_mpa, front_mpa, 0.0, 0.0
        self.pressures_mpa[RL if turn > 0.0 else RR] = rear_mpa
        return True
