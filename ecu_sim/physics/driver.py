"""A driver who can hold a speed and a lane."""

from math import degrees, sin

from ecu_sim.physics.chassis import Chassis
from ecu_sim.world.geometry import Pose
from ecu_sim.world.lanes import Lanes

_ACCELERATOR_PER_MPS = 0.5
_ACCELERATOR_PER_M = 0.25
_BRAKE_PER_ACCELERATOR = 0.2
_BRAKES_BEYOND = 0.1  # a driver a little too fast only lifts off

_PREVIEW_S = 0.9
_LEAST_PREVIEW_M = 6.0
_YAW_ANTICIPATION_S = 0.2
_HEADING_WEIGHT = 1.3  # damps the approach to the line
_TURNS_IN_EARLY_S = 0.3
_REACTION_S = 0.15
_MOST_DEG_PER_S = 500.0
_LOCK_DEG = 540.0
_YIELD_DEG_PER_NM = 4.0  # how far the hands go with a torque from the power steering


class SpeedKeeper:
    def __init__(self, chassis: Chassis, speed_mps: float) -> None:
        self._chassis = chassis
        self._speed_mps = speed_mps
        self._trim = 0.0

    def pedals(self, dt_s: float) -> tuple[float, float]:
        """The accelerator and the brake, each from 0 to 1."""
        error_mps = self._speed_mps - abs(self._chassis.speed_mps)
        effort = self._trim + _ACCELERATOR_PER_MPS * error_mps
        if abs(effort) < 1.0:
            self._trim += _ACCELERATOR_PER_M * error_mps * dt_s
        if not self._speed_mps:
            effort = min(effort, -0.5)
        braking = min(max(-effort - _BRAKES_BEYOND, 0.0), 1.0)
        return min(max(effort, 0.0), 1.0), braking * _BRAKE_PER_ACCELERATOR


class LaneKeeper:
    """Steers for a point ahead `lane_m` left of the road's middle, no faster than hands can."""

    def __init__(self, chassis: Chassis, lane_m: float = 0.0, lanes: Lanes | None = None) -> None:
        self._lanes = lanes or Lanes()
        self._chassis = chassis
        self._lane_m = lane_m
        self._steering_deg = chassis.steering_deg

    def steering_deg(self, dt_s: float, assist_nm: float = 0.0) -> float:
        chassis, car = self._chassis, self._chassis.parameters
        speed_mps = chassis.speed_mps
        preview_m = max(abs(speed_mps) * _PREVIEW_S, _LEAST_PREVIEW_M)
        ahead_m = preview_m if speed_mps > -0.1 else -preview_m
        along_m, left_m, heading_rad = self._lanes.straightened(
            Pose(chassis.x_m, chassis.y_m, chassis.heading_rad)
        )
        bend_per_m = self._lanes.curvature_per_m(along_m + speed_mps * _TURNS_IN_EARLY_S)
        heading_rad += (chassis.yaw_rate_rps - bend_per_m * speed_mps) * _YAW_ANTICIPATION_S
        miss_m = self._lane_m - left_m - _HEADING_WEIGHT * ahead_m * sin(heading_rad)
        curvature_per_m = bend_per_m + 2 * miss_m / preview_m**2
        road_wheel_rad = curvature_per_m * (car.wheelbase_m + car.understeer_rad_per_mps2 * speed_mps**2)
        wanted_deg = degrees(road_wheel_rad) * car.steering_ratio + assist_nm * _YIELD_DEG_PER_NM
        rate_dps = (min(max(wanted_deg, -_LOCK_DEG), _LOCK_DEG) - self._steering_deg) / _REACTION_S
        self._steering_deg += min(max(rate_dps, -_MOST_DEG_PER_S), _MOST_DEG_PER_S) * dt_s
        return self._steering_deg
