"""What any brake control unit knows of the car's motion and drive, with the zero points applied."""

from dataclasses import dataclass
from math import inf

from ecu_sim.car.controls import Lever
from ecu_sim.car.network import Port
from ecu_sim.car.sim_car import SimCar
from ecu_sim.control.signals import ControlInputs
from ecu_sim.ecus.messages import PowerStatus
from ecu_sim.physics.parameters import KMH_PER_MPS
from ecu_sim.sensors.inertial import DIAGONAL, AccelerationReport, InertialSensor, YawReport
from ecu_sim.sensors.steering import SteeringReport, SteeringSensor
from ecu_sim.sensors.wheel_speed import WheelSpeedSensors

# Keys of the unit's non-volatile memory.
YAW_ZERO = "yaw_zero_dps"
YAW_SERIAL = "yaw_serial_number"  # of the sensor that the zero points belong to
LEFT_ZERO = "left_zero_mps2"
RIGHT_ZERO = "right_zero_mps2"
STEERING_ZERO = "steering_zero_deg"

_STANDSTILL_MPS = 0.25
_SPIKE_MPS = 2.0
_MOST_LEAPS = 4
_NOISY_FOR_S = 0.5  # after the second of two spikes that are no further apart than this


def factory_zero_points(car: SimCar) -> dict[str, float]:
    inertial = car.part(InertialSensor)
    return {
        YAW_ZERO: inertial.yaw.offset,
        YAW_SERIAL: inertial.serial_number,
        LEFT_ZERO: inertial.left.offset,
        RIGHT_ZERO: inertial.right.offset,
        STEERING_ZERO: car.part(SteeringSensor).angle.offset,
    }


@dataclass(slots=True, eq=False)
class WheelSignal:
    """One wheel speed sensor's line, and the glitches that have been seen on it."""

    speed_mps: float = 0.0
    before_mps: float = 0.0
    is_open: bool = False
    open_at_s: float = -inf
    dropouts: int = 0
    spikes: int = 0
    spiked_at_s: float = -inf
    noisy_until_s: float = -inf
    leaps: int = 0  # readings in a row that were not believed

    def take(self, speed_mps: float | None, time_s: float) -> None:
        if speed_mps is None:
            self.dropouts += not self.is_open
            self.open_at_s = time_s
        elif self.speed_mps - speed_mps > _SPIKE_MPS and 0.0 < self.before_mps < self.speed_mps - _SPIKE_MPS:
            self.spikes += 1
            if time_s - self.spiked_at_s < _NOISY_FOR_S:
                self.noisy_until_s = time_s + _NOISY_FOR_S
            self.spiked_at_s = time_s
        self.is_open = speed_mps is None
        self.before_mps, self.speed_mps = self.speed_mps, speed_mps or 0.0


class MotionSenses:
    def __init__(self, car: SimCar, port: Port, learned: dict[str, float]) -> None:
        self.inputs = ControlInputs()
        self.trusts_inertial = True  # the fail-safe takes this away
        self.wheels = tuple(WheelSignal() for _ in range(4))
        self.yaw: YawReport | None = None
        self.acceleration: AccelerationReport | None = None
        self.steering: SteeringReport | None = None
        self.power: PowerStatus | None = None
        self._learned = learned
        self._clock = car.clock
        self._wheel_lines = tuple(zip(range(4), self.wheels, car.part(WheelSpeedSensors), strict=True))
        self._yaw, self._acceleration = port.inbox(YawReport), port.inbox(AccelerationReport)
        self._steering, self._power = port.inbox(SteeringReport), port.inbox(PowerStatus)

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

    def read(self) -> None:
        self._read_wheels()
        self._read_motion()
        self._read_power()

    def _read_wheels(self) -> None:
        speeds_mps, time_s = self.inputs.wheel_speeds_mps, self._clock.time_s
        doubted = []
        for index, wheel, sensor in self._wheel_lines:
            wheel.take(sensor.read_mps(), time_s)
            speed_mps, believed_mps = wheel.speed_mps, speeds_mps[index]
            if wheel.is_open or time_s < wheel.noisy_until_s:
                doubted.append(index)
            elif (
                0.0 < believed_mps < speed_mps - _SPIKE_MPS
                and speed_mps > max(speeds_mps) + _SPIKE_MPS / 2
                and wheel.leaps < _MOST_LEAPS
            ):
                wheel.leaps += 1  # no wheel gets ahead of the car this quickly
                continue
            wheel.leaps = 0
            speeds_mps[index] = speed_mps
        if doubted:
            self._stand_in_for(doubted)

    def _stand_in_for(self, doubted: list[int]) -> None:
        """Until its code is set, an open line must not look like a locked wheel, nor a noisy one like three.

        Either would make ABS take the brakes away.
        """
        speeds_mps = self.inputs.wheel_speeds_mps
        sound_mps = [speed_mps for index, speed_mps in enumerate(speeds_mps) if index not in doubted]
        fastest_mps = max(sound_mps, default=min(speeds_mps))
        for index in doubted:
            speeds_mps[index] = fastest_mps if index ^ 1 in doubted else speeds_mps[index ^ 1]

    def _read_motion(self) -> None:
        inputs, zero = self.inputs, self._learned.get
        self.yaw = yaw = self._yaw.read()
        self.acceleration = acceleration = self._acceleration.read()
        self.steering = steering = self._steering.read()
        inputs.yaw_rate_dps = yaw.yaw_rate_dps - zero(YAW_ZERO, 0.0) if yaw else 0.0
        inputs.steering_deg = steering.angle_deg - zero(STEERING_ZERO, 0.0) if steering else 0.0
        left = right = 0.0
        if acceleration:
            left = acceleration.left_mps2 - zero(LEFT_ZERO, 0.0)
            right = acceleration.right_mps2 - zero(RIGHT_ZERO, 0.0)
        inputs.longitudinal_mps2 = (left + right) * DIAGONAL
        inputs.lateral_mps2 = (left - right) * DIAGONAL
        inputs.inertial_valid = self.trusts_inertial and bool(yaw and acceleration and steering)

    def _read_power(self) -> None:
        inputs = self.inputs
        self.power = power = self._power.read()
        if power:
            inputs.shift, inputs.accelerator = power.lever, power.accelerator
            inputs.drive_force_n = power.drive_force_n
            inputs.regen_available_n, inputs.regen_actual_n = power.regen_available_n, power.regen_n
        else:
            inputs.shift = Lever.N
            inputs.accelerator = inputs.drive_force_n = inputs.regen_available_n = inputs.regen_actual_n = 0.0
