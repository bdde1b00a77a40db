"""The planar body on its four wheels."""

from collections.abc import Sequence
from math import atan, atan2, cos, degrees, hypot, radians, sin

from ecu_sim.physics.parameters import GRAVITY_MPS2, VehicleParameters
from ecu_sim.physics.road import Road
from ecu_sim.physics.wheel import Wheel

SUBSTEPS = 4

_AIR_DENSITY_KGM3 = 1.2
_SUSPENSION_LAG_S = 0.06
_PAWL_N = 20_000.0
_PAWL_RATCHETS_ABOVE_MPS = 1.5
_REST_MPS = 1e-5
_REST_MPS2 = 1e-3


class Chassis:
    """Set the inputs, call `step`, and read the state. Position and speed are the centre of gravity's."""

    def __init__(self, parameters: VehicleParameters, road: Road | None = None) -> None:
        self.parameters = parameters
        self.road = road or Road()
        self.substeps = SUBSTEPS
        self.wheels = tuple(Wheel(axle, parameters.wheel_radius_m) for axle in parameters.axles)

        self.steering_deg = 0.0  # at the steering wheel
        self.drive_force_n = 0.0  # of all driven wheels; negative drives backwards
        self.regen_force_n = 0.0  # regeneration or engine braking: opposes rotation
        self.parking_brake = False
        self.park_pawl = False

        self.x_m = self.y_m = self.heading_rad = self.distance_m = 0.0
        self.wheel_speeds_mps = [0.0] * 4  # signed
        # What an accelerometer feels, so a slope shows in them.
        self.longitudinal_mps2 = self.lateral_mps2 = 0.0

        self._front_m = parameters.cg_to_front_axle_m
        self._rear_m = parameters.cg_to_rear_axle_m
        self._axles = parameters.axles
        self.set_speed(0.0)

    def set_speed(self, speed_mps: float) -> None:
        """Put the car in straight, free rolling at this speed; negative is backwards."""
        self.speed_mps = speed_mps  # along the body, signed
        self.side_speed_mps = self.yaw_rate_rps = 0.0
        self._pitch_mps2 = self._roll_mps2 = 0.0
        self._resting_under: tuple[object, ...] | None = None
        for wheel in self.wheels:
            wheel.reset(speed_mps)
        self.wheel_speeds_mps[:] = [speed_mps] * 4

    @property
    def ground_speed_mps(self) -> float:
        return hypot(self.speed_mps, self.side_speed_mps)

    @property
    def yaw_rate_dps(self) -> float:
        return degrees(self.yaw_rate_rps)

    @property
    def slip_angle_deg(self) -> float:
        if self.ground_speed_mps < 1.0:
            return 0.0
        return degrees(atan2(self.side_speed_mps, abs(self.speed_mps)))

    @property
    def at_rest(self) -> bool:
        return self._resting_under is not None

    def step(self, dt_s: float, pressures_mpa: Sequence[float]) -> None:
        """Advance with these wheel pressures. A car at rest costs nothing until something changes."""
        if self._resting_under is not None and self._resting_under == self._loading(pressures_mpa):
            return
        slope_rad = atan(self.road.grade_percent / 100)
        self._load_wheels(dt_s, GRAVITY_MPS2 * cos(slope_rad))
        self._apply_torques(pressures_mpa)
        speed_before_mps = self.speed_mps
        self._move(dt_s, GRAVITY_MPS2 * sin(slope_rad))
        speeds = self.wheel_speeds_mps
        fl, fr, rl, rr = self.wheels
        speeds[0], speeds[1], speeds[2], speeds[3] = fl.speed_mps, fr.speed_mps, rl.speed_mps, rr.speed_mps

        self._resting_under = None
        if (
            abs(self.speed_mps) + abs(self.side_speed_mps) + abs(self.yaw_rate_rps) < _REST_MPS
            and abs(self.speed_mps - speed_before_mps) < _REST_MPS2 * dt_s
            and max(map(abs, speeds)) < _REST_MPS
        ):
            self.speed_mps = self.side_speed_mps = self.yaw_rate_rps = 0.0
            self._resting_under = self._loading(pressures_mpa)

    def _loading(self, pressures_mpa: Sequence[float]) -> tuple[object, ...]:
        """Everything that could set a resting car in motion."""
        road = self.road
        holding = self.parking_brake, self.park_pawl, self.regen_force_n, *pressures_mpa
        return road.grade_percent, road.left.name, road.right.name, self.drive_force_n, holding

    def _load_wheels(self, dt_s: float, gravity_mps2: float) -> None:
        car = self.parameters
        settling = dt_s / (_SUSPENSION_LAG_S + dt_s)
        self._pitch_mps2 += (self.longitudinal_mps2 - self._pitch_mps2) * settling
        self._roll_mps2 += (self.lateral_mps2 - self._roll_mps2) * settling
        weight_n = car.mass_kg * gravity_mps2
        lever_kgm = car.mass_kg * car.cg_height_m
        front_n = weight_n * car.front_weight_share - lever_kgm * self._pitch_mps2 / car.wheelbase_m
        fl, fr, rl, rr = self.wheels
        for left, right, axle, axle_n in (fl, fr, car.front, front_n), (rl, rr, car.rear, weight_n - front_n):
            left_n = axle_n / 2 - lever_kgm * self._roll_mps2 * axle.roll_share / axle.track_m
            left.load_n = 0.0 if left_n < 0.0 else axle_n if left_n > axle_n else left_n
            right.load_n = axle_n - left.load_n
            left.surface = self.road.left
            right.surface = self.road.right

    def _apply_torques(self, pressures_mpa: Sequence[float]) -> None:
        """Differentials are open, so both wheels of an axle get the same drive."""
        car = self.parameters
        retarding_n = self.regen_force_n
        if self.park_pawl and abs(self.speed_mps) < _PAWL_RATCHETS_ABOVE_MPS:
            retarding_n += _PAWL_N
        for wheel, axle, pressure_mpa in zip(self.wheels, self._axles, pressures_mpa, strict=True):
            brake_nm = pressure_mpa * axle.brake_nm_per_mpa
            if self.parking_brake:
                brake_nm += axle.parking_brake_nm
            share = axle.drive_share / 2
            wheel.drive_n = self.drive_force_n * share
            wheel.friction_n = (
                brake_nm / car.wheel_radius_m + retarding_n * share + car.rolling_resistance * wheel.load_n
            )

    def _move(self, dt_s: float, downhill_mps2: float) -> None:
        car = self.parameters
        fl, fr, rl, rr = self.wheels
        front_m, rear_m, mass_kg = self._front_m, self._rear_m, car.mass_kg
        front_half_m, rear_half_m = car.front.track_m / 2, car.rear.track_m / 2
        steer_rad = radians(self.steering_deg) / car.steering_ratio
        steer_cos, steer_sin = cos(steer_rad), sin(steer_rad)
        u, v, r = self.speed_mps, self.side_speed_mps, self.yaw_rate_rps
        heading_rad = self.heading_rad + r * dt_s / 2
        heading_cos, heading_sin = cos(heading_rad), sin(heading_rad)
        drag_n = _AIR_DENSITY_KGM3 / 2 * car.drag_area_m2 * u * abs(u)
        h = dt_s / self.substeps
        forward_m = left_m = ax = ay = 0.0

        for _ in range(self.substeps):
            across = v + r * front_m
            along = u - r * front_half_m
            fl.step(h, along * steer_cos + across * steer_sin, across * steer_cos - along * steer_sin)
            along = u + r * front_half_m
            fr.step(h, along * steer_cos + across * steer_sin, across * steer_cos - along * steer_sin)
            across = v - r * rear_m
            rl.step(h, u - r * rear_half_m, across)
            rr.step(h, u + r * rear_half_m, across)

            fl_x_n = fl.force_x_n * steer_cos - fl.force_y_n * steer_sin
            fr_x_n = fr.force_x_n * steer_cos - fr.force_y_n * steer_sin
            front_y_n = (fl.force_x_n + fr.force_x_n) * steer_sin + (fl.force_y_n + fr.force_y_n) * steer_cos
            rear_y_n = rl.force_y_n + rr.force_y_n
            ax = (fl_x_n + fr_x_n + rl.force_x_n + rr.force_x_n - drag_n) / mass_kg
            ay = (front_y_n + rear_y_n) / mass_kg
            moment_nm = (
                front_y_n * front_m
                - rear_y_n * rear_m
                + (fr_x_n - fl_x_n) * front_half_m
                + (rr.force_x_n - rl.force_x_n) * rear_half_m
            )
            u += (ax + v * r - downhill_mps2 * heading_cos) * h
            v += (ay - u * r + downhill_mps2 * heading_sin) * h
            r += moment_nm / car.yaw_inertia_kgm2 * h
            forward_m += u * h
            left_m += v * h
            self.heading_rad += r * h

        self.speed_mps, self.side_speed_mps, self.yaw_rate_rps = u, v, r
        self.longitudinal_mps2, self.lateral_mps2 = ax, ay
        self.x_m += forward_m * heading_cos - left_m * heading_sin
        self.y_m += forward_m * heading_sin + left_m * heading_cos
        self.distance_m += hypot(forward_m, left_m)
