"""From an axle's two target pressures to its valves and its pump."""

from collections.abc import Sequence
from enum import StrEnum

from ecu_sim.control.signals import PERIOD_S
from ecu_sim.hydraulics.cylinder import WheelCylinder
from ecu_sim.hydraulics.mercedes import design
from ecu_sim.hydraulics.mercedes.circuit import AxleCircuit
from ecu_sim.hydraulics.mercedes.design import HOLD, INLET, PUMP, REDUCE, SWITCHOVER
from ecu_sim.hydraulics.orifice import passage

_TOLERANCE_MPA = 0.04
_TOLERANCE_SHARE = 0.01
_HOLDS_WITHIN_MPA = 0.1
_RELEASED_MPA = 0.15
_PUMPS_FROM_ML = 0.2


class Phase(StrEnum):
    PASSIVE = "passive"  # the circuit is open to the master cylinder
    BUILD_UP = "build-up"
    HOLD = "hold"
    REDUCE = "reduce"


class AxleValves:
    """Only the master cylinder has a sensor, so a nominal circuit is run along with the real one."""

    def __init__(self, axle: int, drives: list[float]) -> None:
        self.model = AxleCircuit(axle)
        self.phase = Phase.PASSIVE
        self._axle = axle
        self._drives = drives
        self._cylinders = dict(zip(self.model.wheels, self.model.cylinders, strict=True))
        self._leaders: list[int] = []  # the wheels that are open to the pump's pressure

    def track(
        self, targets_mpa: Sequence[float], line_mpa: float, master_mpa: float, esp_alone: bool
    ) -> None:
        """`line_mpa` is the driver's part of `master_mpa`. With `esp_alone`, no reduce valve opens."""
        left, right = self.model.wheels
        highest_mpa = max(targets_mpa[left], targets_mpa[right])
        if highest_mpa > line_mpa + _TOLERANCE_MPA and not (
            esp_alone and self._lags(targets_mpa, highest_mpa)
        ):
            self._leaders = [wheel for wheel in (left, right) if targets_mpa[wheel] == highest_mpa]
            self._meter(highest_mpa, master_mpa)
        elif self.phase is not Phase.PASSIVE and not line_mpa and self._is_above(master_mpa):
            self._switch(Phase.REDUCE, switchover=0.0)
        else:
            self._follow_the_master(targets_mpa, line_mpa)
            return
        for wheel in left, right:
            if wheel in self._leaders:
                self._set_wheel(wheel, 0.0, 0.0)
            else:
                self._pulse_wheel(wheel, targets_mpa[wheel], may_reduce=not esp_alone)

    def shield(self) -> None:
        """Keeps the primary pressure from the wheels of an axle that has no work."""
        if self.phase is Phase.PASSIVE:
            for wheel in self.model.wheels:
                self._set_wheel(wheel, 1.0, 0.0)

    def _lags(self, targets_mpa: Sequence[float], highest_mpa: float) -> bool:
        """A wheel that ESP has finished with must first empty through the switchover valve."""
        return self.phase is not Phase.PASSIVE and any(
            targets_mpa[wheel] < highest_mpa
            and cylinder.pressure_mpa > targets_mpa[wheel] + design.PRIMARY_MPA + _RELEASED_MPA
            for wheel, cylinder in self._cylinders.items()
        )

    def _is_above(self, master_mpa: float) -> bool:
        return any(cylinder.pressure_mpa > master_mpa + _RELEASED_MPA for cylinder in self.model.cylinders)

    def _meter(self, target_mpa: float, master_mpa: float) -> None:
        """The inlet valve raises the leading wheels' pressure, and the switchover valve lowers it."""
        leaders = [self._cylinders[wheel] for wheel in self._leaders]
        pressure_mpa = sum(cylinder.pressure_mpa for cylinder in leaders) / len(leaders)
        missing_ml = sum(_missing_ml(cylinder, target_mpa) for cylinder in leaders)
        if abs(target_mpa - pressure_mpa) < _HOLDS_WITHIN_MPA and self.phase is not Phase.PASSIVE:
            self._switch(Phase.HOLD)
        elif missing_ml > 0.0:
            full_ml = self.model.suction_ml_per_s(master_mpa) * PERIOD_S
            self._switch(Phase.BUILD_UP, inlet=min(missing_ml / full_ml, 1.0))
        else:
            opening = _pulse(-missing_ml, design.SWITCHOVER_FLOW, pressure_mpa - master_mpa)
            self._switch(Phase.REDUCE, switchover=1.0 - opening)

    def _follow_the_master(self, targets_mpa: Sequence[float], line_mpa: float) -> None:
        """Plain braking, EBD and ABS. The pump returns what the reduce valves let out."""
        returning = self.model.accumulator_ml > (0.0 if self._drives[PUMP + self._axle] else _PUMPS_FROM_ML)
        self._switch(Phase.PASSIVE, switchover=0.0, pump=float(returning))
        for wheel in self.model.wheels:
            if targets_mpa[wheel] >= line_mpa:
                self._set_wheel(wheel, 0.0, 0.0)
            else:
                self._pulse_wheel(wheel, targets_mpa[wheel], may_reduce=True)

    def _pulse_wheel(self, wheel: int, target_mpa: float, may_reduce: bool) -> None:
        cylinder = self._cylinders[wheel]
        hold, reduce = 1.0, 0.0
        if abs(target_mpa - cylinder.pressure_mpa) > _TOLERANCE_MPA + _TOLERANCE_SHARE * target_mpa:
            missing_ml = _missing_ml(cylinder, target_mpa)
            if missing_ml > 0.0:
                drop_mpa = self.model.pressure_mpa - cylinder.pressure_mpa
                hold -= _pulse(missing_ml, design.HOLD_FLOW[self._axle], drop_mpa)
            elif may_reduce:
                reduce = _pulse(-missing_ml, design.REDUCE_FLOW[self._axle], cylinder.pressure_mpa)
        self._set_wheel(wheel, hold, reduce)

    def _set_wheel(self, wheel: int, hold: float, reduce: float) -> None:
        self._drives[HOLD + wheel], self._drives[REDUCE + wheel] = hold, reduce

    def _switch(self, phase: Phase, switchover: float = 1.0, inlet: float = 0.0, pump: float = 1.0) -> None:
        self.phase = phase
        drives, axle = self._drives, self._axle
        drives[SWITCHOVER + axle], drives[INLET + axle], drives[PUMP + axle] = switchover, inlet, pump


def _missing_ml(cylinder: WheelCylinder, target_mpa: float) -> float:
    return cylinder.volume_at(target_mpa) - cylinder.volume_ml


def _pulse(wanted_ml: float, flow: float, drop_mpa: float) -> float:
    """The share of a period for which a valve must open to pass this much."""
    full_ml = passage(flow * PERIOD_S, drop_mpa) * drop_mpa
    return wanted_ml / full_ml if full_ml > wanted_ml else 1.0
