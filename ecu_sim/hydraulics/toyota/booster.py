"""The hydraulic booster: the pedal, the master cylinder for the front and the regulator for the rear."""

from ecu_sim.hydraulics.toyota.design import FULL_PEDAL_MPA, FULL_STROKE_MM, simulator_stroke_mm

_UNBOOSTED_SHARE = 0.3  # of the master cylinder's pressure, made by the foot alone
_LAG_S = 0.02
_MASTER_ML = 16.0
_CHAMBER_ML_PER_MPA = 0.1
_SOLID_MM_PER_MPA = 0.5


class Booster:
    __slots__ = ("displaced_ml", "effort_mpa", "master_mpa", "regulator_mpa", "stroke_mm")

    def __init__(self) -> None:
        self.effort_mpa = 0.0  # what the foot would make with full boost
        self.master_mpa = 0.0
        self.regulator_mpa = 0.0
        self.stroke_mm = 0.0
        self.displaced_ml = 0.0  # pushed into the front circuit on this stroke

    @property
    def bottomed(self) -> bool:
        """The piston is at the end of its bore, so it feeds the front no more."""
        return self.displaced_ml >= _MASTER_ML

    def step(self, dt_s: float, pedal: float, accumulator_mpa: float, simulator_open: bool) -> float:
        """Follow the pedal effort (0 to 1), and return the fluid that the boost took from the accumulator."""
        wanted_mpa = pedal * FULL_PEDAL_MPA
        effort_mpa = self.effort_mpa + (wanted_mpa - self.effort_mpa) * dt_s / (_LAG_S + dt_s)
        self.effort_mpa = effort_mpa = wanted_mpa if abs(wanted_mpa - effort_mpa) < 1e-3 else effort_mpa
        regulator_mpa = min(effort_mpa, accumulator_mpa)
        drawn_ml = max(regulator_mpa - self.regulator_mpa, 0.0) * _CHAMBER_ML_PER_MPA
        self.regulator_mpa = regulator_mpa
        self.master_mpa = _UNBOOSTED_SHARE * effort_mpa + (1 - _UNBOOSTED_SHARE) * regulator_mpa
        if not effort_mpa:
            self.displaced_ml = 0.0  # the port to the reservoir is uncovered
        stroke_mm = simulator_stroke_mm(self.master_mpa) if simulator_open else _SOLID_MM_PER_MPA * effort_mpa
        self.stroke_mm = min(stroke_mm + self.displaced_ml / _MASTER_ML * FULL_STROKE_MM, FULL_STROKE_MM)
        return drawn_ml
