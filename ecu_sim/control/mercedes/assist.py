"""BAS: full boost from a quick pedal until the release switch says that the foot has let go."""

from collections import deque

from ecu_sim.control.signals import PERIOD_S

_STARTS_ABOVE_MPS = 10 / 3.6
_ENDS_BELOW_MPS = 0.5
_EMERGENCY_MM_PER_S = 60.0
_EMERGENCY_MM = 12.0  # taking up the slack is quick in any stop
_RATE_PERIODS = 5


class BoosterAssist:
    def __init__(self) -> None:
        self.active = False
        self._recent_mm = deque([0.0] * _RATE_PERIODS, maxlen=_RATE_PERIODS)

    def update(self, travel_mm: float, is_pushed: bool, speed_mps: float, permitted: bool) -> None:
        rate_mm_per_s = (travel_mm - self._recent_mm[0]) / (_RATE_PERIODS * PERIOD_S)
        self._recent_mm.append(travel_mm)
        if not (permitted and is_pushed):
            self.active = False
        elif self.active:
            self.active = speed_mps > _ENDS_BELOW_MPS
        else:
            quick = travel_mm > _EMERGENCY_MM and rate_mm_per_s > _EMERGENCY_MM_PER_S
            self.active = quick and speed_mps > _STARTS_ABOVE_MPS
