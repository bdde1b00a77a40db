"""A spinning wheel with its tyre and brake."""

from math import exp, hypot

from ecu_sim.physics.parameters import Axle
from ecu_sim.physics.road import DRY, Surface

_ROLLING_RELAXATION_M = 0.15
_SIDE_RELAXATION_M = 0.3
# A tyre that barely rolls is an undamped spring, so damping fades in below this speed.
_DAMPED_BELOW_MPS = 5.0
_DAMPING_S_PER_M = 0.25
# At a crawl, slip is a deflection of the tread, which cannot store more than it takes to slide.
_CRAWL_MPS = 0.5
_CRAWL_SLIP = 0.04
# The friction curve was fitted to braking. Sideways, a tyre stays linear for longer than that.
_SIDE_STIFFENING = 5.0
_STIFFENS_UNTIL = 0.1
_DRY_STIFFNESS = DRY.c1 * DRY.c2 - DRY.c3


class Wheel:
    """Slip is a state that relaxes over distance rolled: that holds the car still on a slope."""

    __slots__ = (
        "_along_mps",
        "_inertia_kg",
        "_side_scale",
        "_side_slip",
        "_slip",
        "drive_n",
        "force_x_n",
        "force_y_n",
        "friction_n",
        "load_n",
        "speed_mps",
        "surface",
    )

    def __init__(self, axle: Axle, radius_m: float) -> None:
        self._inertia_kg = axle.wheel_inertia_kgm2 / radius_m**2
        self._side_scale = axle.cornering_stiffness_per_rad / _DRY_STIFFNESS
        self.surface: Surface = DRY
        self.load_n = 0.0
        self.drive_n = 0.0  # torques are given as forces at the tread
        self.friction_n = 0.0
        self.reset(0.0)

    def reset(self, speed_mps: float) -> None:
        """Roll freely at this speed."""
        self.speed_mps = self._along_mps = speed_mps
        self._slip = self._side_slip = 0.0
        self.force_x_n = self.force_y_n = 0.0

    def step(self, dt_s: float, along_mps: float, across_mps: float) -> None:
        """Advance, given the hub's velocity in the wheel's own axes."""
        rolling_mps = abs(along_mps)
        sliding_mps = self.speed_mps - along_mps
        cornering = abs(self._side_slip)
        stiffening = _SIDE_STIFFENING * (cornering if cornering < _STIFFENS_UNTIL else _STIFFENS_UNTIL)
        side_sliding_mps = -across_mps * self._side_scale * (1.0 + stiffening)
        rolled_m = rolling_mps * dt_s
        slip = (self._slip * _ROLLING_RELAXATION_M + sliding_mps * dt_s) / (_ROLLING_RELAXATION_M + rolled_m)
        side = (self._side_slip * _SIDE_RELAXATION_M + side_sliding_mps * dt_s) / (
            _SIDE_RELAXATION_M + rolled_m
        )
        total = hypot(slip, side)
        most = 1.0 if rolling_mps > _CRAWL_MPS else _CRAWL_SLIP
        if total > most:
            slip *= most / total
            side *= most / total
            total = most
        self._slip = slip
        self._side_slip = side

        surface = self.surface
        damper_kg = carried_n = 0.0
        if rolling_mps < _DAMPED_BELOW_MPS:
            damping = _DAMPING_S_PER_M * (1.0 - rolling_mps / _DAMPED_BELOW_MPS)
            slip += damping * sliding_mps
            side += damping * side_sliding_mps
            total = hypot(slip, side)
            # The damper is too stiff for an explicit step of the light wheel; this makes it implicit.
            damper_kg = dt_s * damping * self.load_n * surface.c1 * surface.c2 * exp(-surface.c2 * total)
            # It acts on sliding only, so it must not resist the wheel's keeping pace with the car.
            carried_n = damper_kg * (along_mps - self._along_mps) / dt_s
        self._along_mps = along_mps

        if total > 1e-12:
            curve = total if total < 1.0 else 1.0
            grip_n = (
                self.load_n * (surface.c1 * (1.0 - exp(-surface.c2 * curve)) - surface.c3 * curve) / total
            )
        else:
            grip_n = 0.0
        self.force_x_n = force_n = grip_n * slip
        self.force_y_n = grip_n * side

        # Friction stops a wheel but never turns it backwards.
        mps_per_n = dt_s / (self._inertia_kg + damper_kg)
        free_mps = self.speed_mps + (self.drive_n + carried_n - force_n) * mps_per_n
        braked_mps = self.friction_n * mps_per_n
        if free_mps > braked_mps:
            self.speed_mps = free_mps - braked_mps
        elif free_mps < -braked_mps:
            self.speed_mps = free_mps + braked_mps
        else:
            self.speed_mps = 0.0
