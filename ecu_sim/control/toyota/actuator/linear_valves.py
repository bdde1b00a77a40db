"""SLA and SLR: they meter fluid into and out of the gallery until it is at its target."""

from math import sqrt

from ecu_sim.control.signals import PERIOD_S, ControlInputs
from ecu_sim.control.toyota.actuator.wheel_valves import WheelValves
from ecu_sim.hydraulics.orifice import LAMINAR_MPA
from ecu_sim.hydraulics.toyota.design import HOLDING_FLOW, LINEAR_SPAN_A, SLA, SLA_FLOW, SLR, SLR_FLOW

FULLY_OPEN_A = 1.6

_MOST_OPENING = 0.95
_CORRECTION_SHARE = 0.5
_OVERDRIVE_MPA = 0.5  # the gallery may lead the wheels by this much
_GALLERY_ML_PER_MPA = 0.006
_STARTS_AT_MPA = 0.02
_STOPS_AT_MPA = 0.01
# A valve that opens later than was learned moves nothing at first, so the current creeps up until it does.
_CREEP_A_PER_S = 0.5
_MOST_CREEP_A = 0.3
# The last of the pressure is too small to measure, but would drag, so SLR stays open for a while.
_NEARLY_EMPTY_MPA = 0.1
_EMPTYING_S = 0.3
_EMPTYING_OPENING = 0.5


class LinearValves:
    def __init__(self, solenoids: list[float]) -> None:
        self._solenoids = solenoids
        self._creep_a = 0.0
        self._gallery_mpa = 0.0
        self._empty_s = 0.0

    def set(self, sla_a: float, slr_a: float) -> None:
        self._solenoids[SLA] = sla_a
        self._solenoids[SLR] = slr_a
        self._creep_a = 0.0

    def track(self, inputs: ControlInputs, target_mpa: float, wheels: WheelValves) -> None:
        self._empty_s = 0.0 if target_mpa else self._empty_s + PERIOD_S
        gallery_mpa = max(inputs.wheel_cylinder_mpa, 0.0)
        if 0.0 < self._empty_s < _EMPTYING_S and gallery_mpa < _NEARLY_EMPTY_MPA:
            self.set(0.0, inputs.slr_opening_a + _EMPTYING_OPENING * LINEAR_SPAN_A)
            return
        missing_ml, error_mpa = _shortage(target_mpa, gallery_mpa, wheels)
        moving = self._solenoids[SLA if error_mpa > 0.0 else SLR] > 0.0
        if not wheels.pulsed_ml and abs(error_mpa) < (_STOPS_AT_MPA if moving else _STARTS_AT_MPA):
            self.set(0.0, 0.0)
            return
        stalled = moving and (gallery_mpa - self._gallery_mpa) * error_mpa < 0.1 * error_mpa**2
        self._gallery_mpa = gallery_mpa
        if not moving:
            self._creep_a = 0.0
        elif stalled:
            self._creep_a = min(self._creep_a + _CREEP_A_PER_S * PERIOD_S, _MOST_CREEP_A)

        if missing_ml > 0.0:
            drop_mpa = max(inputs.accumulator_mpa - gallery_mpa, 0.5)
            opening = missing_ml / (SLA_FLOW * sqrt(drop_mpa) * PERIOD_S)
            self._solenoids[SLA] = inputs.sla_opening_a + self._lift_a(opening)
            self._solenoids[SLR] = 0.0
        else:
            opening = -missing_ml / (SLR_FLOW * sqrt(gallery_mpa + LAMINAR_MPA) * PERIOD_S)
            self._solenoids[SLA] = 0.0
            self._solenoids[SLR] = inputs.slr_opening_a + self._lift_a(opening)

    def _lift_a(self, opening: float) -> float:
        return min(opening * LINEAR_SPAN_A + self._creep_a, _MOST_OPENING * LINEAR_SPAN_A)


def _shortage(target_mpa: float, gallery_mpa: float, wheels: WheelValves) -> tuple[float, float]:
    """The fluid to let in this period, and the pressure error behind it."""
    error_mpa = target_mpa - gallery_mpa
    missing_ml = wheels.pulsed_ml + _GALLERY_ML_PER_MPA * error_mpa
    for wheel, cylinder in enumerate(wheels.cylinders):
        if wheels.following[wheel]:
            error_mpa = target_mpa - cylinder.pressure_mpa
            wanted_ml = _CORRECTION_SHARE * (cylinder.volume_at(target_mpa) - cylinder.volume_ml)
            passable_ml = HOLDING_FLOW[wheel] * sqrt(abs(error_mpa) + _OVERDRIVE_MPA) * PERIOD_S
            missing_ml += min(wanted_ml, passable_ml) if wanted_ml > 0.0 else max(wanted_ml, -passable_ml)
    return missing_ml, error_mpa
