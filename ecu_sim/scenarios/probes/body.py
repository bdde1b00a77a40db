"""The motion of any car."""

from collections.abc import Iterable, Iterator
from math import degrees

from ecu_sim.physics.parameters import KMH_PER_MPS, WHEELS
from ecu_sim.scenarios.probes.base import Probe

_LOCKED_ABOVE_MPS = 15 / KMH_PER_MPS
_LOCKED_SHARE = 0.1
_SPINNING_MPS = 5.0
_SPUN_DEG = 45.0


class BodyProbe(Probe):
    columns = (
        "x_m",
        "y_m",
        "speed_kmh",
        "yaw_rate_dps",
        "steering_deg",
        *(f"wheel_{wheel}_kmh" for wheel in WHEELS),
        "heading_deg",
        "slip_angle_deg",
        "longitudinal_mps2",
        "lateral_mps2",
        "brake",
        "accelerator",
        "drive_force_n",
        "regen_force_n",
    )

    def values(self) -> Iterable[float]:
        """The speed is over the ground, and negative when the car moves backwards."""
        chassis, controls = self.car.chassis, self.car.controls
        speed_kmh = chassis.ground_speed_mps * KMH_PER_MPS
        return (
            chassis.x_m,
            chassis.y_m,
            -speed_kmh if chassis.speed_mps < 0.0 else speed_kmh,
            chassis.yaw_rate_dps,
            chassis.steering_deg,
            *(speed_mps * KMH_PER_MPS for speed_mps in chassis.wheel_speeds_mps),
            degrees(chassis.heading_rad),
            chassis.slip_angle_deg,
            chassis.longitudinal_mps2,
            chassis.lateral_mps2,
            controls.pedal,
            controls.accelerator,
            chassis.drive_force_n,
            chassis.regen_force_n,
        )

    def conditions(self) -> Iterator[str]:
        chassis = self.car.chassis
        speed_mps = abs(chassis.speed_mps)
        for wheel, wheel_mps in zip(WHEELS, chassis.wheel_speeds_mps, strict=True):
            if speed_mps > _LOCKED_ABOVE_MPS and abs(wheel_mps) < _LOCKED_SHARE * speed_mps:
                yield f"wheel {wheel.upper()} locked"
            elif abs(wheel_mps) > chassis.ground_speed_mps + _SPINNING_MPS:
                yield f"wheel {wheel.upper()} spinning"
        if abs(chassis.slip_angle_deg) > _SPUN_DEG:
            yield "car spinning"
