"""The one place where the slip and yaw controls meet, and each wheel gets its target pressure."""

from collections.abc import Sequence, Set
from math import inf

from ecu_sim.control.filters import clamp
from ecu_sim.control.signals import Control, ControlInputs
from ecu_sim.control.stability.anti_lock import AntiLock
from ecu_sim.control.stability.distribution import ForceDistribution
from ecu_sim.control.stability.estimator import MotionEstimator
from ecu_sim.control.stability.traction import TractionControl
from ecu_sim.control.stability.yaw import YawControl
from ecu_sim.physics.parameters import FL, FR, VehicleParameters


class WheelArbiter:
    """In rising priority: the line pressure; EBD lowers it; TRC or VSC adds to it; ABS caps the sum."""

    def __init__(self, car: VehicleParameters) -> None:
        self.abs = AntiLock(car)
        self.ebd = ForceDistribution(car)
        self.trc = TractionControl(car)
        self.vsc = YawControl(car)
        self.targets_mpa = [0.0] * 4

    @property
    def self_braking(self) -> bool:
        """A wheel may need more than the line pressure."""
        return self.trc.active or self.vsc.active

    @property
    def drive_limit_n(self) -> float:
        return min(self.trc.drive_limit_n, self.vsc.drive_limit_n)

    def update(
        self,
        inputs: ControlInputs,
        motion: MotionEstimator,
        pressures_mpa: Sequence[float],
        line_mpa: float,
        braking: bool,
        permitted: Set[Control],
    ) -> None:
        """`line_mpa` is what all wheels would get. It is zero while `braking` is all regenerative."""
        # Once the front is at its limit, ABS finds the rear's own.
        front_at_limit = self.abs.limits_mpa[FL] < inf and self.abs.limits_mpa[FR] < inf
        if line_mpa and Control.EBD in permitted and not front_at_limit:
            self.ebd.update(motion, inputs.wheel_speeds_mps, pressures_mpa, line_mpa)
        else:
            self.ebd.reset()
        if Control.TRC in permitted and inputs.accelerator and not braking:
            self.trc.update(inputs, motion, pressures_mpa)
        else:
            self.trc.reset()
        if Control.VSC in permitted and inputs.inertial_valid:
            self.vsc.update(inputs, motion)
        else:
            self.vsc.reset()

        targets = self.targets_mpa
        yaw_control = self.vsc.active
        if not (braking or yaw_control or self.trc.active):
            self.abs.reset()
            targets[:] = line_mpa, line_mpa, line_mpa, line_mpa
            return
        for wheel in range(4):
            added_mpa = max(self.trc.pressures_mpa[wheel], self.vsc.pressures_mpa[wheel])
            targets[wheel] = min(line_mpa, self.ebd.limits_mpa[wheel]) + added_mpa
        if (braking and Control.ABS in permitted) or yaw_control:
            self.abs.update(motion, pressures_mpa, targets, self.vsc.pressures_mpa)
            if self.abs.active:
                self._cap_targets()
        else:
            self.abs.reset()

    def _cap_targets(self) -> None:
        """In a rear skid, what the outer front wheel has no grip for comes off the inner one instead."""
        targets, limits = self.targets_mpa, self.abs.limits_mpa
        outer, inner = (FR, FL) if self.vsc.turn > 0.0 else (FL, FR)
        refused_mpa = clamp(targets[outer] - limits[outer], 0.0, self.vsc.pressures_mpa[outer])
        targets[:] = map(min, targets, limits)
        if self.vsc.rear_skid:
            targets[inner] = max(targets[inner] - refused_mpa, 0.0)
