"""Regenerative cooperation: the motor takes what it can of the demand, and the hydraulics the rest."""

from ecu_sim.control.filters import lag_gain
from ecu_sim.control.signals import PERIOD_S, ControlInputs

_RISE_N_PER_S = 2500.0
_HYDRAULIC_LAG_S = 0.02
_TREND_GAIN = lag_gain(0.03)


class RegenerativeCooperation:
    def __init__(self) -> None:
        self.request_n = 0.0
        self.expected_n = 0.0  # by the time that the hydraulics have followed
        self.barred = False
        self._actual_n = 0.0
        self._trend_n_per_s = 0.0

    def update(self, inputs: ControlInputs, demand_n: float, allowed: bool) -> None:
        """Once it has not been `allowed`, as when a wheel slips, it stays off for the rest of that stop."""
        self.barred = demand_n > 0.0 and (self.barred or not allowed)
        if self.barred:
            self.request_n = 0.0
        else:
            self.request_n = min(
                demand_n, inputs.regen_available_n, self.request_n + _RISE_N_PER_S * PERIOD_S
            )
        change_n_per_s = (inputs.regen_actual_n - self._actual_n) / PERIOD_S
        self._trend_n_per_s += (change_n_per_s - self._trend_n_per_s) * _TREND_GAIN
        self._actual_n = inputs.regen_actual_n
        # Never count on more than was asked for: a stale message must not take the brakes away.
        self.expected_n = max(
            min(self._actual_n + self._trend_n_per_s * _HYDRAULIC_LAG_S, self._most_n()), 0.0
        )

    def _most_n(self) -> float:
        return self.request_n + _RISE_N_PER_S * _HYDRAULIC_LAG_S if self.request_n else 0.0
