"""The two clearance warning buzzers: No. 1 for the front, No. 2 for the rear."""

from ecu_sim.car.sim_car import SimCar
from ecu_sim.sensors.parking.sonar import End

_CURRENT_MA = 40.0
_BEEP_TICKS = 10
# Within this distance, a beep starts every so many ticks. The first is a steady tone.
_RHYTHMS = ((0.35, _BEEP_TICKS), (0.6, 20), (1.0, 35), (1.5, 60))


def beeps_now(distance_m: float, tick: int) -> bool:
    for within_m, period_ticks in _RHYTHMS:
        if distance_m < within_m:
            return tick % period_ticks < _BEEP_TICKS
    return False


class ClearanceBuzzer:
    def __init__(self, car: SimCar, end: End) -> None:
        self.driven = False
        self._circuit = car.circuit(f"clearance-buzzer-{end}")

    @property
    def sounding(self) -> bool:
        return self.driven and self._circuit.intact

    @property
    def current_ma(self) -> float:
        return _CURRENT_MA * self.sounding
