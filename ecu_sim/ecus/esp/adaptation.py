"""What N47-5 learns from its sensors: the steering's range, the zero points, and the yaw sensor's proof."""

from __future__ import annotations

from math import degrees
from typing import TYPE_CHECKING

from ecu_sim.ecus.base import motion_senses as zeros
from ecu_sim.ecus.base.ecu import ConditionsNotMet
from ecu_sim.ecus.base.progress import Obstacle, Progress
from ecu_sim.ecus.esp import memory
from ecu_sim.physics.parameters import KMH_PER_MPS, RL, RR

if TYPE_CHECKING:
    from ecu_sim.ecus.esp.ecu import EspEcu

_LOCK_DEG = 450.0
_STANDING_S = 2.0
_LOWEST_SUPPLY_V = 11.0
# The lowest and the highest zero point that a sound sensor can have.
_ZERO_LIMITS = {
    zeros.YAW_ZERO: (-3.0, 3.0),
    zeros.LEFT_ZERO: (-1.5, 1.5),
    zeros.RIGHT_ZERO: (-1.5, 1.5),
    zeros.STEERING_ZERO: (-10.0, 10.0),
    memory.TRAVEL_ZERO: (0.3, 1.0),
}

_TEST_FROM_KMH = 15.0
_TEST_FROM_DPS = 5.0
_TEST_LASTS_S = 2.0
_TEST_TOLERANCE = 0.3


class SteeringInitialisation:
    """Needs no tester: the sensor finds its range when the wheel has been at both locks."""

    def __init__(self, ecu: EspEcu) -> None:
        self._ecu = ecu
        self._locks_seen: set[bool] = set()

    def watch(self) -> None:
        ecu, report = self._ecu, self._ecu.senses.steering
        if memory.STEERING_INITIALISED in ecu.learned or report is None or report.self_check_failed:
            return
        if abs(report.angle_deg) >= _LOCK_DEG:
            self._locks_seen.add(report.angle_deg > 0.0)
        if len(self._locks_seen) == 2:
            self._locks_seen.clear()
            ecu.learned[memory.STEERING_INITIALISED] = 1.0


class SensorAdaptation:
    """Takes whatever the standing car's sensors read as zero, so a slope is learned with it."""

    def __init__(self, ecu: EspEcu) -> None:
        self._ecu = ecu
        self._samples: list[tuple[float, ...]] = []
        self._since_s = 0.0
        self.reset()

    def reset(self) -> None:
        self.progress, self.obstacle = Progress.IDLE, Obstacle.NONE

    def start(self) -> None:
        self.progress, self.obstacle = Progress.RUNNING, Obstacle.NONE
        self._samples.clear()
        self._since_s = self._ecu.clock.time_s

    def watch(self) -> None:
        if self.progress is not Progress.RUNNING:
            return
        senses = self._ecu.senses
        yaw, felt, steering = senses.yaw, senses.acceleration, senses.steering
        if obstacle := self._find_obstacle():
            self.progress, self.obstacle = Progress.FAILED, obstacle
        elif yaw and felt and steering:
            sample = yaw.yaw_rate_dps, felt.left_mps2, felt.right_mps2, steering.angle_deg, senses.travel_v
            self._samples.append(sample)
            if self._ecu.clock.time_s - self._since_s >= _STANDING_S:
                self._store(yaw.serial_number)

    def _store(self, serial_number: int) -> None:
        ecu = self._ecu
        means = (sum(values) / len(values) for values in zip(*self._samples, strict=True))
        found = dict(zip(_ZERO_LIMITS, means, strict=True))
        if not all(low <= found[key] <= high for key, (low, high) in _ZERO_LIMITS.items()):
            self.progress, self.obstacle = Progress.FAILED, Obstacle.OUT_OF_RANGE
            return
        ecu.learned.update(found | {zeros.YAW_SERIAL: serial_number, memory.CODING: ecu.vehicle_code})
        self.progress = Progress.DONE
        ecu.monitors.settle()

    def _find_obstacle(self) -> Obstacle:
        senses = self._ecu.senses
        yaw, steering = senses.yaw, senses.steering
        sensors_work = (
            yaw
            and not (yaw.self_check_failed or yaw.supply_low)
            and steering
            and not (steering.self_check_failed or steering.reference_lost)
            and senses.acceleration
            and senses.travel_readable
        )
        obstacles = {
            Obstacle.MOVING: not senses.is_standing,
            Obstacle.NOT_IN_PARK: not senses.is_in_park,
            Obstacle.PEDAL_PRESSED: not senses.is_pedal_free,
            Obstacle.BATTERY_LOW: self._ecu.battery.voltage_v < _LOWEST_SUPPLY_V,
            Obstacle.SENSOR_FAULT: not sensors_work,
        }
        return next((obstacle for obstacle, is_there in obstacles.items() if is_there), Obstacle.NONE)


class YawTestDrive:
    """In a bend, the yaw sensor must tell the same as the difference between the rear wheels."""

    def __init__(self, ecu: EspEcu) -> None:
        self._ecu = ecu
        self._bend_s = self._by_wheels = self._by_sensor = 0.0
        self.progress = Progress.IDLE

    @property
    def is_needed(self) -> bool:
        yaw = self._ecu.senses.yaw
        return yaw is not None and yaw.serial_number != self._ecu.learned.get(memory.TESTED_SERIAL)

    def start(self) -> None:
        yaw = self._ecu.senses.yaw
        if yaw is None or yaw.serial_number != self._ecu.learned.get(zeros.YAW_SERIAL):
            raise ConditionsNotMet("the sensor adaptation comes first")
        self.progress = Progress.RUNNING
        self._bend_s = self._by_wheels = self._by_sensor = 0.0

    def stop(self) -> None:
        if self.progress is Progress.RUNNING:
            self.progress = Progress.IDLE

    def watch(self, dt_s: float) -> None:
        if self.progress is not Progress.RUNNING:
            return
        ecu, inputs = self._ecu, self._ecu.senses.inputs
        left_mps, right_mps = inputs.wheel_speeds_mps[RL], inputs.wheel_speeds_mps[RR]
        wheels_dps = degrees((right_mps - left_mps) / ecu.parameters.rear.track_m)
        rolls = min(left_mps, right_mps) * KMH_PER_MPS >= _TEST_FROM_KMH and inputs.shift == "D"
        if not (rolls and abs(wheels_dps) >= _TEST_FROM_DPS and ecu.senses.is_pedal_free):
            return
        self._bend_s += dt_s
        self._by_wheels += wheels_dps * wheels_dps
        self._by_sensor += inputs.yaw_rate_dps * wheels_dps
        if self._bend_s >= _TEST_LASTS_S:
            self._judge()

    def _judge(self) -> None:
        ecu, yaw = self._ecu, self._ecu.senses.yaw
        if yaw and abs(self._by_sensor / self._by_wheels - 1.0) <= _TEST_TOLERANCE:
            self.progress = Progress.DONE
            ecu.learned[memory.TESTED_SERIAL] = yaw.serial_number
        else:
            self.progress = Progress.FAILED
            ecu.learned.pop(memory.TESTED_SERIAL, None)
        ecu.monitors.settle()
