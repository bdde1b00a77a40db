"""The holding and reduction valves, and the wheel pressures that the ECU infers from how it drove them."""

from collections.abc import Sequence
from math import sqrt

from ecu_sim.control.signals import PERIOD_S
from ecu_sim.hydraulics.cylinder import WheelCylinder
from ecu_sim.hydraulics.design import HOLDING, HOLDING_FLOW, REDUCTION, REDUCTION_FLOW

_SHORTEST_PULSE = 0.04  # of a period
_TOLERANCE_MPA = 0.04
_TOLERANCE_SHARE = 0.01
_EMPTY_MPA = 0.01


class WheelValves:
    """Only the gallery has a sensor, so a nominal cylinder for each wheel is filled along with the real one."""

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
            pressure_mpa = cylinder.pressure_mpa
            drop_mpa = gallery_mpa - pressure_mpa
            opening = 1.0 if drop_mpa < 0.0 else 1.0 - solenoids[HOLDING + wheel]
            added_ml = 0.0
            if opening:
                most_ml = HOLDING_FLOW[wheel] * opening * sqrt(abs(drop_mpa)) * PERIOD_S
                level_ml = cylinder.volume_at(gallery_mpa) - cylinder.volume_ml
                added_ml = min(level_ml, most_ml) if drop_mpa > 0.0 else max(level_ml, -most_ml)
            if solenoids[REDUCTION + wheel]:
                added_ml -= _drained_ml(wheel, pressure_mpa) * solenoids[REDUCTION + wheel]
            if added_ml:
                self.pressures_mpa[wheel] = cylinder.fill(added_ml)

    def rest(self) -> None:
        self.following[:] = True, True, True, True
        self.pulsed_ml = 0.0
        self._solenoids[HOLDING:] = (0.0,) * 8

    def track(self, targets_mpa: Sequence[float], gallery_mpa: float) -> None:
        """Increase, hold or reduce each wheel that is to get less than the gallery's pressure."""
        self.pulsed_ml = 0.0
        for wheel, cylinder in enumerate(self.cylinders):
            target_mpa, pressure_mpa = targets_mpa[wheel], cylinder.pressure_mpa
            self.following[wheel] = following = target_mpa >= gallery_mpa
            holding, reduction = (0.0 if following else 1.0), 0.0
            tolerance_mpa = _TOLERANCE_MPA + _TOLERANCE_SHARE * target_mpa
            if not following and abs(target_mpa - pressure_mpa) > tolerance_mpa:
                missing_ml = cylinder.volume_at(target_mpa) - cylinder.volume_ml
                if missing_ml > 0.0:
                    full_ml = HOLDING_FLOW[wheel] * sqrt(gallery_mpa - pressure_mpa) * PERIOD_S
                    pulse = _pulse(missing_ml / full_ml)
                    holding = 1.0 - pulse
                    self.pulsed_ml += pulse * full_ml
                else:
                    reduction = _pulse(-missing_ml / _drained_ml(wheel, pressure_mpa))
            self._solenoids[HOLDING + wheel] = holding
            self._solenoids[REDUCTION + wheel] = reduction


def _drained_ml(wheel: int, pressure_mpa: float) -> float:
    """Through a reduction valve that is open for a whole period, over which the pressure falls by a fifth."""
    return REDUCTION_FLOW[wheel] * sqrt(0.8 * pressure_mpa + _EMPTY_MPA) * PERIOD_S


def _pulse(share: float) -> float:
    return 0.0 if share < _SHORTEST_PULSE else min(share, 1.0)
