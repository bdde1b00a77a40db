"""Where the car is about to go, and how far something lies in its way."""

from math import radians

from ecu_sim.ecus.messages import VehicleMotion
from ecu_sim.physics.parameters import KMH_PER_MPS, VehicleParameters

_YAW_TELLS_ABOVE_MPS = 2.0


def predicted_curvature_per_m(motion: VehicleMotion, car: VehicleParameters) -> float:
    """The steering tells of a turn first, and the yaw rate tells what has come of it."""
    speed_mps = motion.speed_kmh / KMH_PER_MPS
    road_wheel_rad = radians(motion.steering_deg) / car.steering_ratio
    steered = road_wheel_rad / (car.wheelbase_m + car.understeer_rad_per_mps2 * speed_mps * speed_mps)
    if speed_mps < _YAW_TELLS_ABOVE_MPS:
        return steered
    return (steered + radians(motion.yaw_rate_dps) / speed_mps) / 2


def left_of_path_m(ahead_m: float, left_m: float, curvature_per_m: float, car: VehicleParameters) -> float:
    """Of a point that is given from the middle of the front bumper."""
    from_centre_m = ahead_m + car.cg_to_front_bumper_m
    return left_m - curvature_per_m * (from_centre_m * from_centre_m + left_m * left_m) / 2


def overlap_m(off_path_m: float, width_m: float, car: VehicleParameters) -> float:
    """How far the car would have to move sideways to miss it. Negative: the room to spare."""
    return (car.width_m + width_m) / 2 - abs(off_path_m)
