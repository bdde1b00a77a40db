"""Learning the zero points of the yaw rate sensor and the accelerometers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ecu_sim.ecus.base.progress import Obstacle, Progress
from ecu_sim.ecus.skid import memory

if TYPE_CHECKING:
    from ecu_sim.ecus.skid.ecu import SkidEcu

_STANDING_S = 2.0
_YAW_ALONE_AFTER_S = 15.0
_LARGEST_YAW_ZERO_DPS = 8.0
_LARGEST_ACCELERATION_ZERO_MPS2 = 2.0


class ZeroPointLearning:
    """Takes whatever the standing car's sensors read as zero, so a slope is learned with it."""

    def __init__(self, ecu: SkidEcu) -> None:
        self._ecu = ecu
        self.reset()

    def reset(self) -> None:
        self.progress, self.obstacle = Progress.IDLE, Obstacle.NONE
        self._samples: list[tuple[float, float, float]] = []
        self._since_s = self._ecu.clock.time_s
        self._was_erased = False

    def note_erased(self) -> None:
        self.reset()
        self._was_erased = True

    def start(self) -> None:
        """Zero points are learned once: nothing happens until they have been erased."""
        self.reset()
        if memory.LEFT_ZERO not in self._ecu.learned:
            self.progress = Progress.RUNNING

    def abandon(self) -> None:
        if self.progress is Progress.RUNNING:
            self.reset()

    def watch(self) -> None:
        if self.progress is Progress.RUNNING:
            self._sample()
        elif self._was_erased:
            self._learn_yaw_alone()

    def _sample(self) -> None:
        senses = self._ecu.senses
        yaw, acceleration = senses.yaw, senses.acceleration
        if obstacle := self._find_obstacle():
            self.progress, self.obstacle = Progress.FAILED, obstacle
        elif yaw and acceleration:
            self._samples.append((yaw.yaw_rate_dps, acceleration.left_mps2, acceleration.right_mps2))
            if self._ecu.clock.time_s - self._since_s >= _STANDING_S:
                self._store(yaw.serial_number)

    def _store(self, serial_number: int) -> None:
        yaw, left, right = (sum(values) / len(values) for values in zip(*self._samples, strict=True))
        if abs(yaw) > _LARGEST_YAW_ZERO_DPS or max(abs(left), abs(right)) > _LARGEST_ACCELERATION_ZERO_MPS2:
            self.progress, self.obstacle = Progress.FAILED, Obstacle.OUT_OF_RANGE
            return
        self._ecu.learned.update(
            {
                memory.YAW_ZERO: yaw,
                memory.YAW_SERIAL: serial_number,
                memory.LEFT_ZERO: left,
                memory.RIGHT_ZERO: right,
            }
        )
        self.progress = Progress.DONE
        self._ecu.monitors.settle()

    def _learn_yaw_alone(self) -> None:
        """The trap of leaving the ignition on after erasing: the accelerometers stay unlearned."""
        ecu = self._ecu
        yaw = ecu.senses.yaw
        if yaw is None or self._find_obstacle():
            self._since_s = ecu.clock.time_s
        elif ecu.clock.time_s - self._since_s > _YAW_ALONE_AFTER_S:
            self._was_erased = False
            if abs(yaw.yaw_rate_dps) <= _LARGEST_YAW_ZERO_DPS:
                ecu.learned.update({memory.YAW_ZERO: yaw.yaw_rate_dps, memory.YAW_SERIAL: yaw.serial_number})

    def _find_obstacle(self) -> Obstacle:
        senses = self._ecu.senses
        if not senses.is_standing:
            return Obstacle.MOVING
        if not senses.is_in_park:
            return Obstacle.NOT_IN_PARK
        yaw = senses.yaw
        if yaw is None or senses.acceleration is None or yaw.self_check_failed or yaw.supply_low:
            return Obstacle.SENSOR_FAULT
        return Obstacle.NONE
