"""What the car is doing, as far as its sensors tell."""

from collections.abc import Sequence
from math import radians

from ecu_sim.control.filters import clamp, lag_gain
from ecu_sim.control.signals import PERIOD_S, ControlInputs
from ecu_sim.physics.parameters import GRAVITY_MPS2, VehicleParameters

STANDSTILL_MPS = 0.1

_FREE_BELOW_MPA = 0.1
_FREE_BELOW_N = 1500.0
_SPINNING_UP_MPS2 = 4.0
_LEAST_SLIP_PER_MPS2 = 0.004
_MOST_MPS2 = 13.0
_LOST_MPS = 2.0  # this far from a free wheel, the estimate starts afresh
_SLIP_ANGLE_FROM_MPS = 3.0
_CALM_YAW_ERROR_RPS = radians(4.0)

_TRUST_FREE_WHEEL = lag_gain(0.03)
_TRUST_SLIPPING_WHEEL = lag_gain(1.0)
_TRUST_TYRE_MODEL = lag_gain(0.3)
_DOUBT_TYRE_MODEL = lag_gain(5.0)
_SLOPE_GAIN = lag_gain(0.8)
_ACCELERATION_GAIN = lag_gain(0.08)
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
        self._undriven = [axle.drive_share == 0.0 for axle in car.axles]
        self._side_speed_mps = 0.0
        self._centred_mps = [0.0] * 4
        self._wheel_mps2 = [0.0] * 4

    @property
    def standing(self) -> bool:
        return self.speed_mps < STANDSTILL_MPS

    def update(self, inputs: ControlInputs, pressures_mpa: Sequence[float]) -> None:
        """`pressures_mpa` are the ECU's own estimates for the wheel cylinders."""
        valid = inputs.inertial_valid
        direction = -1.0 if inputs.shift == "R" else 1.0
        self.felt_mps2 = felt_mps2 = direction * inputs.longitudinal_mps2 if valid else 0.0
        if not (self.speed_mps or any(inputs.wheel_speeds_mps)):
            self.slope_mps2 += (felt_mps2 - self.slope_mps2) * _SLOPE_GAIN
            return
        self.yaw_rate_rps = radians(inputs.yaw_rate_dps) if valid else 0.0
        self.lateral_mps2 = inputs.lateral_mps2 if valid else 0.0
        steer_rad = radians(inputs.steering_deg) / self._car.steering_ratio if valid else 0.0
        if not self.speed_mps:
            self._centred_mps[:] = inputs.wheel_speeds_mps
            self.speed_mps = min(inputs.wheel_speeds_mps)
        self._centre_wheel_speeds(inputs.wheel_speeds_mps, direction * self.yaw_rate_rps, steer_rad)
        self._estimate_speed(inputs, pressures_mpa, felt_mps2)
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

    def _estimate_speed(
        self, inputs: ControlInputs, pressures_mpa: Sequence[float], felt_mps2: float
    ) -> None:
        """Integrate the accelerometer, and lean on the wheel that slips least."""
        before_mps = self.speed_mps
        expected_mps2 = felt_mps2 - self.slope_mps2 + self._side_speed_mps * self.yaw_rate_rps
        free_mps = self._free_wheel_speed(inputs, pressures_mpa)
        if free_mps is not None and abs(free_mps - before_mps) > _LOST_MPS:
            before_mps = free_mps
        speed_mps = before_mps + expected_mps2 * PERIOD_S
        if not inputs.inertial_valid:
            seen_mps = max(self._centred_mps) if free_mps is None else free_mps
            speed_mps = max(seen_mps, before_mps - _MOST_MPS2 * PERIOD_S)
        elif free_mps is not None:
            speed_mps += (free_mps - speed_mps) * _TRUST_FREE_WHEEL
        elif inputs.drive_force_n > _FREE_BELOW_N:
            error_mps = min(self._centred_mps) - speed_mps
            speed_mps += error_mps * (_TRUST_FREE_WHEEL if error_mps < 0.0 else _TRUST_SLIPPING_WHEEL)
        else:
            error_mps = max(self._centred_mps) - speed_mps
            if error_mps > 0.0 or speed_mps < 1.0:
                speed_mps += error_mps * _TRUST_FREE_WHEEL
            else:
                error_mps -= speed_mps * expected_mps2 * _LEAST_SLIP_PER_MPS2
                speed_mps += error_mps * _TRUST_SLIPPING_WHEEL
        change_mps2 = clamp((speed_mps - before_mps) / PERIOD_S, -_MOST_MPS2, _MOST_MPS2)
        self.acceleration_mps2 += (change_mps2 - self.acceleration_mps2) * _ACCELERATION_GAIN
        if free_mps is not None and inputs.inertial_valid and max(pressures_mpa) < _FREE_BELOW_MPA / 4:
            self.slope_mps2 += (expected_mps2 - change_mps2) * _SLOPE_GAIN
        if speed_mps < STANDSTILL_MPS / 2:
            speed_mps = self.acceleration_mps2 = 0.0
        self.speed_mps = speed_mps

    def _free_wheel_speed(self, inputs: ControlInputs, pressures_mpa: Sequence[float]) -> float | None:
        """The fastest wheel with next to no torque on it; the fastest, because a dead sensor reads zero."""
        coasting = inputs.drive_force_n + inputs.regen_actual_n < _FREE_BELOW_N and not any(self._undriven)
        fastest_mps = None
        for wheel in range(4):
            if (
                (coasting or self._undriven[wheel])
                and pressures_mpa[wheel] < _FREE_BELOW_MPA
                and self.slip_rate_mps2[wheel] < _SPINNING_UP_MPS2
                and (fastest_mps is None or self._centred_mps[wheel] > fastest_mps)
            ):
                fastest_mps = self._centred_mps[wheel]
        if fastest_mps is None or inputs.drive_force_n > 0.0:
            return fastest_mps
        # With nothing driving, a wheel well behind the others is still skidding or held by the parking brake.
        return fastest_mps if fastest_mps > 0.97 * max(self._centred_mps) - 0.1 else None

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
        calm = abs(self.target_yaw_rate_rps - yaw_rps) < _CALM_YAW_ERROR_RPS
        side_mps = self._side_speed_mps + (self.lateral_mps2 - yaw_rps * speed_mps) * PERIOD_S
        side_mps += (turning_mps + linear_rad * speed_mps - side_mps) * (
            _TRUST_TYRE_MODEL if calm else _DOUBT_TYRE_MODEL
        )
        self._side_speed_mps = side_mps = clamp(side_mps, -speed_mps, speed_mps)
        angle_rad = (side_mps - turning_mps) / speed_mps
        rate_rps = (angle_rad - self.slip_angle_rad) / PERIOD_S
        self.slip_angle_rate_rps += (rate_rps - self.slip_angle_rate_rps) * _SLIP_RATE_GAIN
        self.slip_angle_rad = angle_rad
