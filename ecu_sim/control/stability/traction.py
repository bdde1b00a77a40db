"""TRC: brakes a spinning drive wheel, and takes away the motive force that no wheel can use."""

from collections.abc import Sequence
from math import inf

from ecu_sim.control.filters import clamp
from ecu_sim.control.signals import PERIOD_S, ControlInputs
from ecu_sim.control.stability.estimator import MotionEstimator
from ecu_sim.physics.parameters import VehicleParameters

_SPIN_MARGIN_MPS = 0.6
_SPIN_SHARE = 0.06
_START_MARGIN_MPS = 0.4
_SETTLING_PER_S = 12.0
_CORRECTION_SHARE = 0.5  # wheel acceleration is a period old, so the full correction would ring
_MOST_MPA = 6.0

_UNLOAD_PER_S = 6.0  # how fast braking that all drive wheels need turns into less motive force
_RESTORE_MPS3 = 2.0
_LEAST_DRIVE_N = 200.0
_UNUSED_DRIVE_N = 600.0


class TractionControl:
    def __init__(self, car: VehicleParameters) -> None:
        self.pressures_mpa = [0.0] * 4
        self.drive_limit_n = inf
        self.active = False
        self.driven = [wheel for wheel, axle in enumerate(car.axles) if axle.drive_share]
        self._n_per_mpa = [axle.brake_nm_per_mpa / car.wheel_radius_m for axle in car.axles]
        self._inertia_kg = [axle.wheel_inertia_kgm2 / car.wheel_radius_m**2 for axle in car.axles]
        self._restore_n = _RESTORE_MPS3 * car.mass_kg * PERIOD_S

    def reset(self) -> None:
        if self.active:
            self.active = False
            self.drive_limit_n = inf
            self.pressures_mpa[:] = 0.0, 0.0, 0.0, 0.0

    def update(self, inputs: ControlInputs, motion: MotionEstimator, pressures_mpa: Sequence[float]) -> None:
        allowed_mps = _SPIN_MARGIN_MPS + _SPIN_SHARE * motion.speed_mps
        if not self.active:
            if max(motion.slip_mps) < allowed_mps + _START_MARGIN_MPS:
                return
            self.active = True
            self.drive_limit_n = inputs.drive_force_n

        least_brake_n = inf
        for wheel in self.driven:
            surplus_mps2 = motion.slip_rate_mps2[wheel] + _SETTLING_PER_S * (
                motion.slip_mps[wheel] - allowed_mps
            )
            change_mpa = _CORRECTION_SHARE * surplus_mps2 * self._inertia_kg[wheel] / self._n_per_mpa[wheel]
            # Small corrections add up in the target, which may not run away from the real pressure.
            wanted_mpa = clamp(
                self.pressures_mpa[wheel], pressures_mpa[wheel] - 0.2, pressures_mpa[wheel] + 0.2
            )
            self.pressures_mpa[wheel] = wanted_mpa = clamp(wanted_mpa + change_mpa, 0.0, _MOST_MPA)
            least_brake_n = min(least_brake_n, wanted_mpa * self._n_per_mpa[wheel])

        hardest_mpa = max(self.pressures_mpa)
        if least_brake_n > 0.0:
            wasted_n = least_brake_n * len(self.driven)
            self.drive_limit_n = max(self.drive_limit_n - wasted_n * _UNLOAD_PER_S * PERIOD_S, _LEAST_DRIVE_N)
        elif hardest_mpa >= _MOST_MPA:
            self.drive_limit_n -= self._restore_n
        elif self.drive_limit_n < inputs.drive_force_n + _UNUSED_DRIVE_N:
            self.drive_limit_n += self._restore_n
        elif not hardest_mpa:
            self.reset()
