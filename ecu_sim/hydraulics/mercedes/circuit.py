"""One axle's circuit.

master -+- switchover, with a check valve and the limiting valve -+- circuit -+- hold - wheel - reduce -+
        +- inlet -+- pump ----------------------------------------+           +- hold - wheel - reduce -+
                  +- low-pressure accumulator ----------------------------------------------------------+
"""

from collections.abc import Sequence

from ecu_sim.hydraulics.cylinder import WheelCylinder
from ecu_sim.hydraulics.mercedes import design
from ecu_sim.hydraulics.mercedes.design import HOLD, INLET, PUMP, REDUCE, SWITCHOVER
from ecu_sim.hydraulics.orifice import passage

_CIRCUIT_ML_PER_MPA = 0.01
_ACCUMULATOR_ML = 4.0
_ACCUMULATOR_MPA_PER_ML = 0.06
_WHEEL_CHECK_VALVE_MPA = 0.02
_MASTER_CHECK_VALVE_MPA = 0.6  # above the primary pressure, which so reaches only the pump
_PUMP_LAG_S = 0.025
_STOPPED_PUMP = 0.01
_UNPRIMED_SHARE = 0.6  # of its flow, when the pump has to suck
_SETTLED_MPA = 1e-4
_CONVERGED_MPA = 0.05
_MOST_PASSES = 5


class AxleCircuit:
    def __init__(self, axle: int) -> None:
        self.wheels = 2 * axle, 2 * axle + 1
        self.cylinders = tuple(WheelCylinder(wheel) for wheel in self.wheels)
        self.pressure_mpa = 0.0
        self.accumulator_ml = 0.0
        self.pump_speed = 0.0  # 0 to 1
        self.pump_efficiency = 1.0
        self._axle = axle
        self._is_empty = True
        self._branches: list[tuple[float, float, float, float]] = []

    def suction_ml_per_s(self, master_mpa: float) -> float:
        """What the pump at full speed draws through the open inlet valve."""
        primed = min(master_mpa / design.PRIMARY_MPA, 1.0)
        return design.PUMP_ML_PER_S * (_UNPRIMED_SHARE + (1.0 - _UNPRIMED_SHARE) * primed)

    def step(self, dt_s: float, master_mpa: float, drives: Sequence[float], wheels_mpa: list[float]) -> None:
        """One implicit step, since the circuit itself holds next to nothing. Fills in `wheels_mpa`."""
        turning = self.pump_speed or drives[PUMP + self._axle]
        pumped_ml = self._pump(dt_s, master_mpa, drives) if turning else 0.0
        if self._is_empty and not (master_mpa or pumped_ml):
            return
        pressure_mpa = self.pressure_mpa
        for _ in range(_MOST_PASSES):
            assumed_mpa = pressure_mpa
            pressure_mpa = self._solve(dt_s, master_mpa, drives, pumped_ml, assumed_mpa)
            if abs(pressure_mpa - assumed_mpa) < _CONVERGED_MPA:
                break
        self.pressure_mpa = pressure_mpa if pressure_mpa > _SETTLED_MPA else 0.0
        self._fill_cylinders(drives, wheels_mpa)

    def _pump(self, dt_s: float, master_mpa: float, drives: Sequence[float]) -> float:
        """It empties the accumulator first, and can draw more only through the inlet valve."""
        speed = self.pump_speed + (drives[PUMP + self._axle] - self.pump_speed) * dt_s / (_PUMP_LAG_S + dt_s)
        self.pump_speed = speed if speed > _STOPPED_PUMP else 0.0
        working_s = self.pump_speed * self.pump_efficiency * dt_s
        returned_ml = min(design.PUMP_ML_PER_S * working_s, self.accumulator_ml)
        self.accumulator_ml -= returned_ml
        return max(returned_ml, self.suction_ml_per_s(master_mpa) * working_s * drives[INLET + self._axle])

    def _solve(
        self, dt_s: float, master_mpa: float, drives: Sequence[float], pumped_ml: float, assumed_mpa: float
    ) -> float:
        """The next pressure, from `weight * pressure = feed`, with orifices taken around `assumed_mpa`."""
        axle = self._axle
        switchover = passage(
            design.SWITCHOVER_FLOW * dt_s * (1.0 - drives[SWITCHOVER + axle]), master_mpa - assumed_mpa
        )
        weight = _CIRCUIT_ML_PER_MPA + switchover
        feed = _CIRCUIT_ML_PER_MPA * self.pressure_mpa + switchover * master_mpa + pumped_ml
        if (overridden_mpa := master_mpa - _MASTER_CHECK_VALVE_MPA) > assumed_mpa:
            check = passage(design.SWITCHOVER_FLOW * dt_s, overridden_mpa - assumed_mpa)
            weight += check
            feed += check * overridden_mpa

        spring_mpa = self.accumulator_ml * _ACCUMULATOR_MPA_PER_ML
        reduce_flow = design.REDUCE_FLOW[axle] * dt_s if self.accumulator_ml < _ACCUMULATOR_ML else 0.0
        self._branches.clear()
        for wheel, cylinder in zip(self.wheels, self.cylinders, strict=True):
            wheel_mpa, capacity = cylinder.pressure_mpa, cylinder.ml_per_mpa()
            drop_mpa = assumed_mpa - wheel_mpa
            opening = 1.0 if drop_mpa < -_WHEEL_CHECK_VALVE_MPA else 1.0 - drives[HOLD + wheel]
            inlet = passage(design.HOLD_FLOW[axle] * dt_s * opening, drop_mpa)
            outlet = 0.0
            if drives[REDUCE + wheel] and wheel_mpa > spring_mpa:
                outlet = passage(reduce_flow * drives[REDUCE + wheel], wheel_mpa - spring_mpa)
            total = capacity + inlet + outlet
            following, kept_mpa = inlet / total, (capacity * wheel_mpa + outlet * spring_mpa) / total
            self._branches.append((following, kept_mpa, capacity, outlet))
            weight += inlet * (1.0 - following)
            feed += inlet * kept_mpa
        return min(feed / weight, design.LIMIT_MPA)

    def _fill_cylinders(self, drives: Sequence[float], wheels_mpa: list[float]) -> None:
        spring_mpa = self.accumulator_ml * _ACCUMULATOR_MPA_PER_ML
        self._is_empty = not self.pressure_mpa
        for wheel, cylinder, branch in zip(self.wheels, self.cylinders, self._branches, strict=True):
            following, kept_mpa, capacity, outlet = branch
            wheel_mpa = kept_mpa + following * self.pressure_mpa
            if drives[HOLD + wheel] == 1.0:
                wheel_mpa = min(wheel_mpa, cylinder.pressure_mpa)  # its check valve passes one way only
            self.accumulator_ml += max(outlet * (wheel_mpa - spring_mpa), 0.0)
            wheels_mpa[wheel] = cylinder.fill(capacity * (wheel_mpa - cylinder.pressure_mpa))
            if wheels_mpa[wheel]:
                self._is_empty = False
