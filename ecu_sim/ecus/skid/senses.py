"""All that the skid control unit knows of the car: its sensors' readings, with the zero points applied."""

from math import inf

from ecu_sim.car.controls import Lever
from ecu_sim.car.network import Port
from ecu_sim.car.sim_car import SimCar
from ecu_sim.control.signals import ControlInputs
from ecu_sim.ecus.messages import ClearanceRequest, PowerStatus, SupportRequest
from ecu_sim.ecus.skid import memory
from ecu_sim.ecus.skid.hardware import StopLights
from ecu_sim.hydraulics.design import LINEAR_OPENING_A
from ecu_sim.hydraulics.system import BrakeHydraulics
from ecu_sim.physics.parameters import KMH_PER_MPS
from ecu_sim.sensors.analogue import (
    PRESSURE_ZERO_V,
    STROKE_V_PER_MM,
    SUPPLY_V,
    PressureSensor,
    StrokeSensor,
    is_in_range,
    pressure_of,
)
from ecu_sim.sensors.inertial import DIAGONAL, AccelerationReport, YawReport
from ecu_sim.sensors.steering import SteeringReport
from ecu_sim.sensors.wheel_speed import WheelSpeedSensors

_STANDSTILL_MPS = 0.25
_SPIKE_MPS = 2.0
_STROKE_SUM_TOLERANCE_V = 0.3
_STROKE_DEAD_BAND_MM = 0.3
_ASSUMED_ACCUMULATOR_MPA = 18.0


class WheelSignal:
    """One wheel speed sensor's line, and the glitches that have been seen on it."""

    __slots__ = ("before_mps", "dropouts", "is_open", "open_at_s", "speed_mps", "spikes")

    def __init__(self) -> None:
        self.speed_mps = self.before_mps = 0.0
        self.is_open = False
        self.open_at_s = -inf
        self.dropouts = self.spikes = 0


class Senses:
    def __init__(self, car: SimCar, port: Port, learned: dict[str, float]) -> None:
        self.inputs = ControlInputs()
        self.trusts_inertial = self.trusts_stroke = True  # the fail-safe takes these away
        self.wheels = tuple(WheelSignal() for _ in range(4))
        self.master_sensor = PressureSensor(car, "master-pressure-sensor")
        self.wheel_cylinder_sensor = PressureSensor(car, "wheel-pressure-sensor")
        self.accumulator_sensor = PressureSensor(car, "accumulator-sensor")
        self.master_v = self.wheel_cylinder_v = self.accumulator_v = PRESSURE_ZERO_V
        self.stroke_v = self.stroke_2_v = 0.0
        self.pressures_readable = self.accumulator_readable = self.stroke_readable = True
        self.pedal_pressed = False
        self.yaw: YawReport | None = None
        self.acceleration: AccelerationReport | None = None
        self.steering: SteeringReport | None = None
        self.power: PowerStatus | None = None
        self.support: SupportRequest | None = None
        self.ig1_drop_v = 0.0  # in the unit's own feed
        self.ig2 = car.circuit("skid-ig2")
        self.reservoir_switch = car.circuit("reservoir-switch")

        self._learned = learned
        self._clock, self._controls, self._battery = car.clock, car.controls, car.battery
        self._hydraulics = car.part(BrakeHydraulics)
        self._stroke_sensor = car.part(StrokeSensor)
        self._stop_lights = car.part(StopLights)
        self._wheel_lines = tuple(zip(range(4), self.wheels, car.part(WheelSpeedSensors), strict=True))
        self._yaw, self._acceleration = port.inbox(YawReport), port.inbox(AccelerationReport)
        self._steering, self._power = port.inbox(SteeringReport), port.inbox(PowerStatus)
        self._support, self._clearance = port.inbox(SupportRequest), port.inbox(ClearanceRequest)

    @property
    def speed_kmh(self) -> float:
        """The second fastest wheel, which one dead or noisy sensor cannot move."""
        return sorted(self.inputs.wheel_speeds_mps)[2] * KMH_PER_MPS

    @property
    def is_standing(self) -> bool:
        return max(self.inputs.wheel_speeds_mps) < _STANDSTILL_MPS

    @property
    def is_in_park(self) -> bool:
        return self.power is not None and self.power.lever is Lever.P

    @property
    def is_pedal_free(self) -> bool:
        return not self.pedal_pressed and self.inputs.master_mpa < 0.1

    @property
    def fluid_low(self) -> bool:
        return self._hydraulics.supply.fluid_low or not self.reservoir_switch.intact

    @property
    def ig1_v(self) -> float:
        return self._battery.voltage_v - self.ig1_drop_v

    def read(self) -> None:
        self._read_wheels()
        self._read_hydraulics()
        self._read_pedals()
        self._read_motion()
        self._read_other_units()

    def _read_wheels(self) -> None:
        speeds_mps = self.inputs.wheel_speeds_mps
        any_open = False
        for index, wheel, sensor in self._wheel_lines:
            speed_mps = sensor.read_mps()
            if speed_mps is None:
                wheel.dropouts += not wheel.is_open
                wheel.is_open = any_open = True
                wheel.open_at_s = self._clock.time_s
                speed_mps = 0.0
            else:
                wheel.is_open = False
                if (
                    wheel.speed_mps - speed_mps > _SPIKE_MPS
                    and wheel.speed_mps - wheel.before_mps > _SPIKE_MPS
                ):
                    wheel.spikes += wheel.before_mps > 0.0
            wheel.before_mps = wheel.speed_mps
            speeds_mps[index] = wheel.speed_mps = speed_mps
        if any_open:
            self._stand_in_for_open_wheels()

    def _stand_in_for_open_wheels(self) -> None:
        """An open line must not look like a locked wheel in the time before its code is set."""
        fastest_mps = max(self.inputs.wheel_speeds_mps)
        for index, wheel in enumerate(self.wheels):
            if wheel.is_open:
                beside = self.wheels[index ^ 1]
                self.inputs.wheel_speeds_mps[index] = fastest_mps if beside.is_open else beside.speed_mps

    def _read_hydraulics(self) -> None:
        inputs, hydraulics = self.inputs, self._hydraulics
        self.master_v = master_v = self.master_sensor.read_v(hydraulics.master_mpa)
        self.wheel_cylinder_v = wheel_v = self.wheel_cylinder_sensor.read_v(hydraulics.front_gallery_mpa)
        self.accumulator_v = accumulator_v = self.accumulator_sensor.read_v(hydraulics.supply.pressure_mpa)
        master_readable = is_in_range(master_v)
        self.pressures_readable = master_readable and is_in_range(wheel_v)
        self.accumulator_readable = readable = is_in_range(accumulator_v)
        inputs.master_mpa = pressure_of(master_v) if master_readable else 0.0
        inputs.wheel_cylinder_mpa = pressure_of(wheel_v)
        inputs.accumulator_mpa = pressure_of(accumulator_v) if readable else _ASSUMED_ACCUMULATOR_MPA
        inputs.sla_opening_a = self._learned.get(memory.SLA_OPENING, LINEAR_OPENING_A)
        inputs.slr_opening_a = self._learned.get(memory.SLR_OPENING, LINEAR_OPENING_A)

    def _read_pedals(self) -> None:
        inputs = self.inputs
        self.pedal_pressed = self._stop_lights.switch_on
        inputs.parking_brake = self._controls.parking_brake
        first_v, second_v = self._stroke_sensor.read_v(self._hydraulics.booster.stroke_mm)
        self.stroke_v, self.stroke_2_v = first_v, second_v
        self.stroke_readable = abs(first_v + second_v - SUPPLY_V) < _STROKE_SUM_TOLERANCE_V
        zero_v = self._learned.get(memory.STROKE_ZERO)
        if zero_v is None or not (self.stroke_readable and self.trusts_stroke):
            inputs.pedal_stroke_mm = None
        else:
            # A wrong zero point must not apply the brakes, so a second sign of the foot is needed.
            stroke_mm = (first_v - zero_v) / STROKE_V_PER_MM
            inputs.pedal_stroke_mm = (
                0.0 if stroke_mm < _STROKE_DEAD_BAND_MM or self.is_pedal_free else stroke_mm
            )

    def _read_motion(self) -> None:
        inputs, zero = self.inputs, self._learned.get
        self.yaw = yaw = self._yaw.read()
        self.acceleration = acceleration = self._acceleration.read()
        self.steering = steering = self._steering.read()
        inputs.yaw_rate_dps = yaw.yaw_rate_dps - zero(memory.YAW_ZERO, 0.0) if yaw else 0.0
        inputs.steering_deg = steering.angle_deg - zero(memory.STEERING_ZERO, 0.0) if steering else 0.0
        left = right = 0.0
        if acceleration:
            left = acceleration.left_mps2 - zero(memory.LEFT_ZERO, 0.0)
            right = acceleration.right_mps2 - zero(memory.RIGHT_ZERO, 0.0)
        inputs.longitudinal_mps2 = (left + right) * DIAGONAL
        inputs.lateral_mps2 = (left - right) * DIAGONAL
        inputs.inertial_valid = self.trusts_inertial and bool(yaw and acceleration and steering)

    def _read_other_units(self) -> None:
        inputs = self.inputs
        self.power = power = self._power.read()
        if power:
            inputs.shift, inputs.accelerator = power.lever, power.accelerator
            inputs.drive_force_n = power.drive_force_n
            inputs.regen_available_n, inputs.regen_actual_n = power.regen_available_n, power.regen_n
        else:
            inputs.shift = Lever.N
            inputs.accelerator = inputs.drive_force_n = inputs.regen_available_n = inputs.regen_actual_n = 0.0

        self.support = support = self._support.read()
        clearance = self._clearance.read()
        ahead_mps2 = support.deceleration_mps2 if support else 0.0
        parking_mps2 = clearance.deceleration_mps2 if clearance else 0.0
        inputs.requested_deceleration_mps2 = ahead_mps2 if ahead_mps2 > parking_mps2 else parking_mps2
        inputs.request_urgent = parking_mps2 > 0.0 or (support is not None and support.pre_crash)
        inputs.assist_standby = support is not None and support.assist_standby
