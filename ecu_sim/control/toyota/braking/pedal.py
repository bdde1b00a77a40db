"""The driver's wish, read from the stroke sensor and the master cylinder pressure."""

from ecu_sim.control.filters import clamp, lag_gain
from ecu_sim.control.signals import ControlInputs
from ecu_sim.hydraulics.toyota.design import simulator_pressure_mpa

_PRESSED_MPA = 0.12
_RELEASED_MPA = 0.08
# Stroke tells a light touch best, and pressure everything above it.
_STROKE_SHARE = 0.5
_STROKE_FADES_BY_MPA = 0.5
_SMOOTHING = lag_gain(0.01)


class PedalDemand:
    def __init__(self) -> None:
        self.pressure_mpa = 0.0  # zero with the pedal released

    def update(self, inputs: ControlInputs) -> None:
        wanted_mpa = inputs.master_mpa
        if inputs.pedal_stroke_mm is not None and wanted_mpa < _STROKE_FADES_BY_MPA:
            share = _STROKE_SHARE * clamp(1.0 - wanted_mpa / _STROKE_FADES_BY_MPA, 0.0, 1.0)
            wanted_mpa += share * (simulator_pressure_mpa(inputs.pedal_stroke_mm) - wanted_mpa)
        if wanted_mpa < (_RELEASED_MPA if self.pressure_mpa else _PRESSED_MPA):
            self.pressure_mpa = 0.0
        else:
            self.pressure_mpa += (wanted_mpa - self.pressure_mpa) * _SMOOTHING
