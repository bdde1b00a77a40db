"""The power supply: reservoir, pump, gas accumulator and relief valve."""

from math import sqrt

RESERVOIR_FULL_ML = 400.0
RESERVOIR_LOW_ML = 180.0
PRECHARGE_MPA = 8.0
RELIEF_MPA = 23.0

_CHARGED_MPA = 19.0
_SHELL_ML = 200.0
_PUMP_ML_PER_S = 10.0
_RELIEF_ML_PER_S_MPA = 20.0
# Lines and fluid give a little, which is all that stores pressure below the precharge or with the gas gone.
_LINE_ML_PER_MPA = 0.25


class PressureSupply:
    def __init__(self) -> None:
        self.reservoir_ml = RESERVOIR_FULL_ML
        self.pump_efficiency = 1.0  # 0 is a dead pump
        self.leak = 0.0  # from the accumulator back to the reservoir, in ml/s at 1 MPa
        self.pump_running = False
        self._precharge_mpa = PRECHARGE_MPA
        self.charge_to(_CHARGED_MPA)

    @property
    def fluid_low(self) -> bool:
        return self.reservoir_ml < RESERVOIR_LOW_ML

    @property
    def precharge_mpa(self) -> float:
        """Nitrogen pressure in the empty accumulator. With little left, it stores hardly any fluid."""
        return self._precharge_mpa

    @precharge_mpa.setter
    def precharge_mpa(self, precharge_mpa: float) -> None:
        self._precharge_mpa = precharge_mpa
        self.charge_to(self.pressure_mpa)

    def charge_to(self, pressure_mpa: float) -> None:
        """Set the accumulator's pressure at once, leaving the reservoir as it is."""
        self.pressure_mpa = pressure_mpa
        self._stored_ml = _LINE_ML_PER_MPA * pressure_mpa
        if pressure_mpa > self._precharge_mpa:
            self._stored_ml += self._gas_ml() * (1 - self._precharge_mpa / pressure_mpa)

    def step(self, dt_s: float, pump_drive: float, drawn_ml: float) -> None:
        """Run the pump at `pump_drive` (0 to 1) and give up what the brakes have drawn."""
        self.pump_running = pump_drive * self.pump_efficiency > 0.0
        if not (self.pump_running or drawn_ml or self.leak or self.pressure_mpa > RELIEF_MPA):
            return
        pumped_ml = min(
            _PUMP_ML_PER_S * pump_drive * self.pump_efficiency * dt_s, max(self.reservoir_ml, 0.0)
        )
        returned_ml = self.leak * sqrt(self.pressure_mpa) * dt_s
        if self.pressure_mpa > RELIEF_MPA:
            returned_ml += _RELIEF_ML_PER_S_MPA * (self.pressure_mpa - RELIEF_MPA) * dt_s
        stored_ml = max(self._stored_ml + pumped_ml - returned_ml - drawn_ml, 0.0)
        self.reservoir_ml += self._stored_ml - stored_ml - drawn_ml
        self._stored_ml = stored_ml
        self.pressure_mpa = self._pressure_of(stored_ml)

    def _gas_ml(self) -> float:
        """The bellows' travel: less gas fills less of the shell."""
        return _SHELL_ML * min(self._precharge_mpa / PRECHARGE_MPA, 1.0)

    def _pressure_of(self, stored_ml: float) -> float:
        """Boyle's law for the gas, in parallel with the lines."""
        if stored_ml <= _LINE_ML_PER_MPA * self._precharge_mpa:
            return stored_ml / _LINE_ML_PER_MPA
        gas_ml = self._gas_ml()
        b = gas_ml - stored_ml
        return (sqrt(b * b + 4 * _LINE_ML_PER_MPA * gas_ml * self._precharge_mpa) - b) / (
            2 * _LINE_ML_PER_MPA
        )
