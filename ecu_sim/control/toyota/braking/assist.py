"""Brake assist: full braking for a driver who is quick on the pedal but not strong enough."""

from collections import deque

from ecu_sim.control.signals import PERIOD_S

_STARTS_ABOVE_MPS = 10 / 3.6
_ENDS_BELOW_MPS = 0.5
_EMERGENCY_MPA_PER_S = 28.0
_EMERGENCY_MPA = 3.0
_STANDBY_MPA = 0.5
_EASED_SHARE = 0.6
_RATE_PERIODS = 5


class BrakeAssist:
    def __init__(self) -> None:
        self.active = False
        self.emergency = False  # the pedal was pressed in an emergency, whether or not assist is permitted
        self._recent_mpa = deque([0.0] * _RATE_PERIODS, maxlen=_RATE_PERIODS)
        self._peak_mpa = 0.0

    def update(self, master_mpa: float, speed_mps: float, standby: bool, permitted: bool) -> None:
        """In pre-crash `standby`, any real press of the pedal counts as an emergency."""
        rate_mpa_per_s = (master_mpa - self._recent_mpa[0]) / (_RATE_PERIODS * PERIOD_S)
        self._recent_mpa.append(master_mpa)
        if self.emergency:
            self._peak_mpa = max(self._peak_mpa, master_mpa)
            self.emergency = speed_mps > _ENDS_BELOW_MPS and master_mpa > _EASED_SHARE * self._peak_mpa
        elif speed_mps > _STARTS_ABOVE_MPS:
            quick = master_mpa > _EMERGENCY_MPA and rate_mpa_per_s > _EMERGENCY_MPA_PER_S
            self.emergency = quick or (standby and master_mpa > _STANDBY_MPA and rate_mpa_per_s > -1.0)
            self._peak_mpa = master_mpa
        self.active = self.emergency and permitted
