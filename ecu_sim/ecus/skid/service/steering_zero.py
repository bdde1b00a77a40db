"""The steering angle's zero point, which is learned on each trip while the car runs straight."""

from __future__ import annotations

from math import degrees, radians
from typing import TYPE_CHECKING

from ecu_sim.ecus.skid import memory
from ecu_sim.physics.parameters import KMH_PER_MPS

if TYPE_CHECKING:
    from ecu_sim.ecus.skid.ecu import SkidEcu

_FROM_KMH = 35.0
_STRAIGHT_DPS = 1.0
_STRAIGHT_FOR_S = 5.0
_STEADY_WITHIN_DEG = 8.0
_FAR_DEG = 20.0


class SteeringZero:
    def __init__(self, ecu: SkidEcu) -> None:
        self._ecu = ecu
        self.start_trip()

    def start_trip(self) -> None:
        self.is_learned = False  # on this trip
        self._is_far = False
        self._samples: list[float] = []
        self._since_s = 0.0

    def was_far_from_stored(self) -> bool | None:
        """Reports each such measurement once. None until there is a new one."""
        was_far, self._is_far = self._is_far, False
        return False if self.is_learned else was_far or None

    def runs_straight(self) -> bool:
        ecu = self._ecu
        senses = ecu.senses
        return (
            senses.speed_kmh >= _FROM_KMH
            and abs(senses.inputs.yaw_rate_dps) < _STRAIGHT_DPS
            and not senses.pedal_pressed
            and not ecu.controller.outputs.active
            and senses.yaw is not None
            and ecu.fail_safe.yaw_valid
        )

    def watch(self) -> None:
        if self.is_learned:
            return
        ecu, samples = self._ecu, self._samples
        report = ecu.senses.steering
        if report is None or report.self_check_failed or report.reference_lost or not self.runs_straight():
            samples.clear()
            return
        zero_deg = report.angle_deg - self._steering_for_the_yaw_deg()
        if not samples or abs(zero_deg - samples[0]) > _STEADY_WITHIN_DEG:
            samples.clear()
            self._since_s = ecu.clock.time_s
        samples.append(zero_deg)
        if ecu.clock.time_s - self._since_s >= _STRAIGHT_FOR_S:
            self._adopt(sum(samples) / len(samples))
            samples.clear()

    def _steering_for_the_yaw_deg(self) -> float:
        car, senses = self._ecu.parameters, self._ecu.senses
        speed_mps = senses.speed_kmh / KMH_PER_MPS
        rad_per_rps = car.wheelbase_m / speed_mps + car.understeer_rad_per_mps2 * speed_mps
        return degrees(radians(senses.inputs.yaw_rate_dps) * rad_per_rps) * car.steering_ratio

    def _adopt(self, zero_deg: float) -> None:
        learned = self._ecu.learned
        self._is_far = abs(zero_deg - learned.get(memory.STEERING_ZERO, zero_deg)) > _FAR_DEG
        if not self._is_far:
            learned[memory.STEERING_ZERO] = zero_deg
            self.is_learned = True
