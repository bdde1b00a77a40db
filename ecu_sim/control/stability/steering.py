"""Cooperation with the EPS: a torque that leads the driver's hands the right way."""

from collections.abc import Sequence

from ecu_sim.control.filters import clamp, lag_gain
from ecu_sim.control.signals import PERIOD_S
from ecu_sim.control.stability.arbiter import WheelArbiter
from ecu_sim.physics.parameters import FL, FR

_MOST_NM = 3.0
_SPLIT_FROM_MPA = 1.0
_SPLIT_NM_PER_MPA = 0.8
_WARNING_NM = 0.8
_WARNING_S = 0.25
_EXCESSIVE_SEVERITY = 0.6
_SMOOTHING = lag_gain(0.1)


class SteeringCooperation:
    def __init__(self) -> None:
        self.torque_nm = 0.0
        self._front_skid_s = 0.0

    def update(self, arbiter: WheelArbiter, pressures_mpa: Sequence[float]) -> None:
        self._front_skid_s = self._front_skid_s + PERIOD_S if arbiter.vsc.front_skid else 0.0
        wanted_nm = _wanted_torque_nm(arbiter, pressures_mpa, warned=self._front_skid_s > _WARNING_S)
        self.torque_nm += (wanted_nm - self.torque_nm) * _SMOOTHING
        if not wanted_nm and abs(self.torque_nm) < 0.01:
            self.torque_nm = 0.0


def _wanted_torque_nm(arbiter: WheelArbiter, pressures_mpa: Sequence[float], warned: bool) -> float:
    vsc = arbiter.vsc
    if vsc.rear_skid:
        return -vsc.turn * _MOST_NM * vsc.severity  # countersteer
    if vsc.front_skid:
        # The wheel first goes light, as a warning, and then resists being turned further.
        excessive = warned and vsc.severity > _EXCESSIVE_SEVERITY
        return vsc.turn * (-_MOST_NM * vsc.severity if excessive else _WARNING_NM)
    if arbiter.abs.active or arbiter.trc.active:
        # Braking or launching on split friction, the car pulls to the side with more brake pressure.
        split_mpa = pressures_mpa[FL] - pressures_mpa[FR]
        split_mpa -= clamp(split_mpa, -_SPLIT_FROM_MPA, _SPLIT_FROM_MPA)
        return clamp(-_SPLIT_NM_PER_MPA * split_mpa, -_MOST_NM, _MOST_NM)
    return 0.0
