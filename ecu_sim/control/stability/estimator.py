"""What the car is doing, as far as its sensors tell."""

from collections.abc import Sequence
from math import radians

from ecu_sim.control.filters import clamp, lag_gain
from ecu_sim.control.signals import PERIOD_S, ControlInputs
from ecu_sim.control.stability.road_speed import RoadSpeed
from ecu_sim.physics.parameters import GRAVITY_MPS2, VehicleParameters

STANDSTILL_MPS = 0.1

_SLIP_ANGLE_FROM_MPS = 3.0
_CALM_YAW_ERROR_RPS = radians(4.0)
_CALM_DRIFT_MPS2 = 1.5
_CALM_LATERAL_MPS2 = 7.0

_TRUST_TYRE_MODEL = lag_gain(0.3)
_DOUBT_TYRE_MODEL = lag_gain(5.0)
_WHEEL_ACCELERATION_GAIN = lag_gain(0.004)
_YAW_RESPONSE_GAIN = lag_gain(0.12)
_SLIP_RATE_GAIN = lag_gain(0.04)


class MotionEstimator:
    """Speeds are in the direction of travel, so they stay positive in reverse."""

    def __init__(self, car: VehicleParameters) -> None:
        self.speed_mps = 0.0
        self.acceleration_mps2 = 0.0
        self.felt_mps2 = 0.0  # by the accelerometer: what the tyres are delivering
        self.slope_mps2 = 0.0  # gravity's pull against the direction of the gear
        self.lateral_mps2 = 0.0
        self.yaw_rate_rps = 0.0
        self.target_yaw_rate_rps = 0.0  # what the steering asks for
        self.slip_angle_rad = 0.0  # at the rear axle; negative as the tail slides out of a left turn
        self.slip_angle_rate_rps = 0.0
        self.slip_mps = [0.0] * 4  # each wheel over the road; negative under braking
        self.slip_rate_mps2 = [0.0] * 4

        self._car = car
        self._rear_m = car.cg_to_rear_axle_m
        self._understeer = car.understeer_rad_per_mps2
        self._road = RoadSpeed(car)
        self._side_speed_mps = 0.0
        self._centred_mps = [0.0] * 4
        self._wheel_mps2 = [0.0] * 4

    @property
    def standing(self) -> bool:
        return self.speed_mps < STANDSTILL_MPS

    def update(self, inputs: ControlInputs, pressures_mpa: Sequence[float]) -> None:
        """`pressures_mpa` are the ECU's own estimates for the wheel cylinders."""
        valid, road = inputs.inertial_valid, self._road
        direction = -1.0 if inputs.shift == "R" else 1.0
        self.felt_mps2 = felt_mps2 = direction * inputs.longitudinal_mps2 if valid else 0.0
        if not (self.speed_mps or any(inputs.wheel_speeds_mps)):
            road.stand(felt_mps2)
            self.slope_mps2 = road.slope_mps2
            return
        self.yaw_rate_rps = radians(inputs.yaw_rate_dps) if valid else 0.0
        self.lateral_mps2 = inputs.lateral_mps2 if valid else 0.0
        steer_rad = radians(inputs.steering_deg) / self._car.steering_ratio if valid else 0.0
        if not self.speed_mps:
            self._centred_mps[:] = inputs.wheel_speeds_mps
            road.speed_mps = min(inputs.wheel_speeds_mps)
        self._centre_wheel_speeds(inputs.wheel_speeds_mps, direction * self.yaw_rate_rps, steer_rad)
        along_mps2 = felt_mps2 + self._side_speed_mps * self.yaw_rate_rps
        road.update(inputs, self._centred_mps, self.slip_rate_mps2, pressures_mpa, along_mps2)
        self.speed_mps, self.acceleration_mps2 = road.speed_mps, road.acceleration_mps2
        self.slope_mps2 = road.slope_mps2
        self._estimate_slip_angle(steer_rad, direction)
        for wheel in range(4):
            self.slip_mps[wheel] = self._centred_mps[wheel] - self.speed_mps
            self.slip_rate_mps2[wheel] = self._wheel_mps2[wheel] - self.acceleration_mps2

    def _centre_wheel_speeds(self, speeds_mps: Sequence[float], yaw_rps: float, steer_rad: float) -> None:
        """Take out what the turn adds to each wheel, so that all four tell the speed of the car."""
        car = self._car
        front_mps, rear_mps = yaw_rps * car.front.track_m / 2, yaw_rps * car.rear.track_m / 2
        steered_mps = steer_rad * (
            self._side_speed_mps + yaw_rps * (car.wheelbase_m - self._rear_m) - self.speed_mps * steer_rad / 2
        )
        turn_mps = steered_mps - front_mps, steered_mps + front_mps, -rear_mps, rear_mps
        centred, accelerations = self._centred_mps, self._wheel_mps2
        for wheel in range(4):
            speed_mps = speeds_mps[wheel] - turn_mps[wheel]
            change_mps2 = (speed_mps - centred[wheel]) / PERIOD_S
            accelerations[wheel] += (change_mps2 - accelerations[wheel]) * _WHEEL_ACCELERATION_GAIN
            centred[wheel] = speed_mps

    def _estimate_slip_angle(self, steer_rad: float, direction: float) -> None:
        """Integrate the side acceleration that yaw does not explain; a linear tyre model stops the drift."""
        car, speed_mps, yaw_rps = self._car, self.speed_mps, self.yaw_rate_rps
        asked_rps = direction * speed_mps * steer_rad / (car.wheelbase_m + self._understeer * speed_mps**2)
        self.target_yaw_rate_rps += (asked_rps - self.target_yaw_rate_rps) * _YAW_RESPONSE_GAIN
        turning_mps = yaw_rps * self._rear_m
        if speed_mps < _SLIP_ANGLE_FROM_MPS or direction < 0.0:
            self._side_speed_mps = direction * turning_mps
            self.slip_angle_rad = self.slip_angle_rate_rps = 0.0
            return
        linear_rad = -self.lateral_mps2 / GRAVITY_MPS2 / car.rear.cornering_stiffness_per_rad
        drift_mps2 = self.lateral_mps2 - yaw_rps * speed_mps
        calm = (
            abs(self.target_yaw_rate_rps - yaw_rps) < _CALM_YAW_ERROR_RPS
            and abs(drift_mps2) < _CALM_DRIFT_MPS2
            and abs(self.lateral_mps2) < _CALM_LATERAL_MPS2
        )
        side_mps = self._side_speed_mps + drift_mps2 * PERIOD_S
        side_mps += (turning_mps + linear_rad * speed_mps - side_mps) * (
            _TRUST_TYRE_MODEL if calm else _DOUBT_TYRE_MODEL
        )
        self._side_speed_mps = side_mps = clamp(side_mps, -speed_mps, speed_mps)
        angle_rad = (side_mps - turning_mps) / speed_mps
        rate_rps = (angle_rad - self.slip_angle_rad) / PERIOD_S
        self.slip_angle_rate_rps += (rate_rps - self.slip_angle_rate_rps) * _SLIP_RATE_GAIN
        self.slip_angle_rad = angle_rad
