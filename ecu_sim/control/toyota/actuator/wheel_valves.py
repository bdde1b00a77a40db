"""The holding and reduction valves, and the wheel pressures that the ECU infers from how it drove them."""

from collections.abc import Sequence
from math import sqrt

from ecu_sim.control.signals import PERIOD_S
from ecu_sim.hydraulics.cylinder import WheelCylinder
from ecu_sim.hydraulics.orifice import LAMINAR_MPA
from ecu_sim.hydraulics.toyota.design import HOLDING, HOLDING_FLOW, REDUCTION, REDUCTION_FLOW

_SHORTEST_PULSE = 0.04  # of a period
_TOLERANCE_MPA = 0.04
_TOLERANCE_SHARE = 0.01
_EASING = 0.55  # the drop shrinks while the fluid flows


class WheelValves:
    """Only the gallery has a sensor, so a nominal cylinder is filled along with each real one."""

    def __init__(self, solenoids: list[float]) -> None:
        self.pressures_mpa = [0.0] * 4
        self.cylinders = [WheelCylinder(wheel) for wheel in range(4)]
        self.following = [True] * 4  # open to the gallery, and left to the linear valves
        self.pulsed_ml = 0.0  # what this period's pulses take from the gallery
        self._solenoids = solenoids

    def observe(self, gallery_mpa: float) -> None:
        """Account for the period that has just ended."""
        solenoids = self._solenoids
        for wheel, cylinder in enumerate(self.cylinders):
            drop_mpa = gallery_mpa - cylinder.pressure_mpa
            opening = 1.0 if drop_mpa < 0.0 else 1.0 - solenoids[HOLDING + wheel]
            added_ml = 0.0
            if opening and drop_mpa:
                added_ml = _passed_ml(cylinder, HOLDING_FLOW[wheel] * opening, drop_mpa)
            if reduction := solenoids[REDUCTION + wheel]:
                added_ml -= _passed_ml(cylinder, REDUCTION_FLOW[wheel] * reduction, cylinder.pressure_mpa)
            if added_ml:
                self.pressures_mpa[wheel] = cylinder.fill(added_ml)

    def rest(self) -> None:
        self.following[:] = True, True, True, True
        self.pulsed_ml = 0.0
        self._solenoids[HOLDING:] = (0.0,) * 8

    def track(self, targets_mpa: Sequence[float], gallery_mpa: float, drain: bool) -> None:
        """Increase, hold or reduce each wheel that is to get less than the gallery's pressure.

        With `drain`, a wheel that is to get nothing is opened to the reservoir, whatever its estimate says.
        """
        self.pulsed_ml = 0.0
        for wheel, cylinder in enumerate(self.cylinders):
            target_mpa, pressure_mpa = targets_mpa[wheel], cylinder.pressure_mpa
            self.following[wheel] = target_mpa >= gallery_mpa
            holding, reduction = 1.0, 0.0
            if self.following[wheel]:
                holding = 0.0
            elif drain and not target_mpa:
                reduction = 1.0
            elif abs(target_mpa - pressure_mpa) > _TOLERANCE_MPA + _TOLERANCE_SHARE * target_mpa:
                missing_ml = cylinder.volume_at(target_mpa) - cylinder.volume_ml
                if missing_ml > 0.0:
                    full_ml = _passed_ml(cylinder, HOLDING_FLOW[wheel], gallery_mpa - pressure_mpa)
                    pulse = _pulse(missing_ml / full_ml)
                    holding = 1.0 - pulse
                    self.pulsed_ml += pulse * full_ml
                else:
                    reduction = _pulse(
                        -missing_ml / _passed_ml(cylinder, REDUCTION_FLOW[wheel], pressure_mpa)
                    )
            self._solenoids[HOLDING + wheel] = holding
            self._solenoids[REDUCTION + wheel] = reduction


def _passed_ml(cylinder: WheelCylinder, flow: float, drop_mpa: float) -> float:
    """What flows through a valve in one period."""
    ml_per_mpa = flow * PERIOD_S / sqrt(abs(drop_mpa) + LAMINAR_MPA)
    return drop_mpa * ml_per_mpa / (1.0 + _EASING * ml_per_mpa / cylinder.ml_per_mpa())


def _pulse(share: float) -> float:
    return 0.0 if share < _SHORTEST_PULSE else min(share, 1.0)
