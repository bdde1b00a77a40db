"""The whole circuit, from the pedal and the accumulator to the four wheel cylinders.

accumulator -SLA-+                      +-SMC- master cylinder
  regulator -SRC-+- rear --SCC-- front -+- pressure sensor
  reservoir -SLR-+   |             |
                 RLH, RRH      FLH, FRH     each wheel drains through its own reduction valve
"""

from collections.abc import Sequence

from ecu_sim.hydraulics.cylinder import WheelCylinder
from ecu_sim.hydraulics.orifice import passage
from ecu_sim.hydraulics.toyota import design
from ecu_sim.hydraulics.toyota.booster import Booster
from ecu_sim.hydraulics.toyota.design import HOLDING, HOLDING_FLOW, REDUCTION, REDUCTION_FLOW
from ecu_sim.hydraulics.toyota.supply import PressureSupply
from ecu_sim.hydraulics.toyota.valves import Valves
from ecu_sim.physics.parameters import FL, RL

SUBSTEPS = 2

_GALLERY_ML_PER_MPA = 0.004
_CHECK_VALVE_MPA = 0.05
_SETTLED_MPA = 1e-6
_JUMP_MPA = 1.5
_MOST_PASSES = 4


class BrakeHydraulics:
    def __init__(self) -> None:
        self.supply = PressureSupply()
        self.booster = Booster()
        self.valves = Valves()
        self.cylinders = tuple(WheelCylinder(wheel) for wheel in range(4))
        self.front_leak = 0.0  # from the front circuit to the outside, in ml/s at 1 MPa
        self.substeps = SUBSTEPS
        self.wheel_pressures_mpa = [0.0] * 4
        self.front_gallery_mpa = 0.0  # what the wheel cylinder pressure sensor feels
        self.rear_gallery_mpa = 0.0
        self._ports = 0.0, 0.0, 0.0, 0.0
        self._branches = [(0.0, 0.0, 0.0, 0.0, 0.0)] * 4

    @property
    def accumulator_mpa(self) -> float:
        return self.supply.pressure_mpa

    @property
    def master_mpa(self) -> float:
        booster = self.booster
        return min(booster.master_mpa, self.front_gallery_mpa) if booster.bottomed else booster.master_mpa

    @property
    def regulator_mpa(self) -> float:
        return self.booster.regulator_mpa

    @property
    def pedal_stroke_mm(self) -> float:
        return self.booster.stroke_mm

    def step(self, dt_s: float, pedal: float, solenoids: Sequence[float], pump_drive: float) -> None:
        """Advance. The pedal effort and the pump drive run from 0 to 1; `Valves` explains the drives."""
        self.valves.drive(solenoids)
        openings = self.valves.openings
        booster, supply = self.booster, self.supply
        if not (pedal or booster.effort_mpa or openings[design.SLA] or self._pressurised()):
            supply.step(dt_s, pump_drive, 0.0)
            return
        boost_ml = booster.step(dt_s, pedal, supply.pressure_mpa, openings[design.SSC] > 0.5)
        supply.reservoir_ml += boost_ml  # the booster chamber is small, and empties into the reservoir
        h = dt_s / self.substeps
        for _ in range(self.substeps):
            supply.step(h, pump_drive, self._flow(h, openings) + boost_ml / self.substeps)

    def _pressurised(self) -> bool:
        return bool(self.front_gallery_mpa or self.rear_gallery_mpa or any(self.wheel_pressures_mpa))

    def _flow(self, h: float, openings: list[float]) -> float:
        """One implicit step of the network, and the fluid that it drew from the accumulator.

        The galleries hold next to nothing, which would make an explicit step unstable. When a valve makes
        one jump, the orifices are linearised again around its new pressure.
        """
        front_mpa, rear_mpa = self.front_gallery_mpa, self.rear_gallery_mpa
        for _ in range(_MOST_PASSES):
            assumed_front_mpa, assumed_rear_mpa = front_mpa, rear_mpa
            front_mpa, rear_mpa = self._solve(h, openings, front_mpa, rear_mpa)
            if abs(front_mpa - assumed_front_mpa) + abs(rear_mpa - assumed_rear_mpa) < _JUMP_MPA:
                break
        self.front_gallery_mpa = front_mpa if front_mpa > _SETTLED_MPA else 0.0
        self.rear_gallery_mpa = rear_mpa if rear_mpa > _SETTLED_MPA else 0.0

        booster, supply = self.booster, self.supply
        apply, release, regulator, master = self._ports
        from_master_ml = master * (booster.master_mpa - front_mpa)
        booster.displaced_ml = max(booster.displaced_ml + from_master_ml, 0.0)
        from_regulator_ml = regulator * (booster.regulator_mpa - rear_mpa)
        drained_ml = self._fill_cylinders(front_mpa, rear_mpa)
        supply.reservoir_ml += drained_ml + release * rear_mpa - from_master_ml - min(from_regulator_ml, 0.0)
        return apply * (supply.pressure_mpa - rear_mpa) + max(from_regulator_ml, 0.0)

    def _solve(
        self, h: float, openings: list[float], front_mpa: float, rear_mpa: float
    ) -> tuple[float, float]:
        """The galleries' next pressures. Each obeys `weight * pressure = feed + bridge * other gallery`.

        Conductances are in ml per MPa over the step, taken around the given pressures.
        """
        booster, accumulator_mpa = self.booster, self.supply.pressure_mpa
        switching = design.SWITCHING_FLOW * h
        apply = passage(design.SLA_FLOW * h * openings[design.SLA], accumulator_mpa - rear_mpa)
        release = passage(design.SLR_FLOW * h * openings[design.SLR], rear_mpa)
        regulator = passage(switching * openings[design.SRC], booster.regulator_mpa - rear_mpa)
        bridge = passage(switching * openings[design.SCC], front_mpa - rear_mpa)
        leak = passage(self.front_leak * h, front_mpa)
        master = passage(switching * openings[design.SMC], booster.master_mpa - front_mpa)
        if booster.bottomed and booster.master_mpa > front_mpa:
            master = 0.0
        self._ports = apply, release, regulator, master

        front_weight, front_feed = self._axle_load(h, openings, FL, front_mpa)
        rear_weight, rear_feed = self._axle_load(h, openings, RL, rear_mpa)
        front_weight += _GALLERY_ML_PER_MPA + master + leak + bridge
        front_feed += _GALLERY_ML_PER_MPA * self.front_gallery_mpa + master * booster.master_mpa
        rear_weight += _GALLERY_ML_PER_MPA + apply + release + regulator + bridge
        rear_feed += _GALLERY_ML_PER_MPA * self.rear_gallery_mpa + regulator * booster.regulator_mpa
        rear_feed += apply * accumulator_mpa
        determinant = front_weight * rear_weight - bridge * bridge
        return (
            (front_feed * rear_weight + bridge * rear_feed) / determinant,
            (rear_feed * front_weight + bridge * front_feed) / determinant,
        )

    def _axle_load(
        self, h: float, openings: list[float], left: int, gallery_mpa: float
    ) -> tuple[float, float]:
        """What its two wheels add to a gallery's weight and feed."""
        weight = feed = 0.0
        for wheel in left, left + 1:
            cylinder = self.cylinders[wheel]
            pressure_mpa = cylinder.pressure_mpa
            drop_mpa = gallery_mpa - pressure_mpa
            # A check valve beside each holding valve lets the brake off with the pedal.
            opening = 1.0 if drop_mpa < -_CHECK_VALVE_MPA else openings[HOLDING + wheel]
            inlet = passage(HOLDING_FLOW[wheel] * h * opening, drop_mpa)
            outlet = passage(REDUCTION_FLOW[wheel] * h * openings[REDUCTION + wheel], pressure_mpa)
            escape = passage(cylinder.escape_flow * h, pressure_mpa)
            capacity = cylinder.ml_per_mpa()
            total = capacity + inlet + outlet + escape
            following, kept_mpa = inlet / total, capacity * pressure_mpa / total
            self._branches[wheel] = following, kept_mpa, capacity, outlet, escape
            weight += inlet * (1.0 - following)
            feed += inlet * kept_mpa
        return weight, feed

    def _fill_cylinders(self, front_mpa: float, rear_mpa: float) -> float:
        """Move the fluid, and return how much drained to the reservoir."""
        drained_ml = 0.0
        for wheel, cylinder in enumerate(self.cylinders):
            following, kept_mpa, capacity, outlet, escape = self._branches[wheel]
            pressure_mpa = kept_mpa + following * (front_mpa if wheel < RL else rear_mpa)
            drained_ml += outlet * pressure_mpa
            if escape:
                cylinder.bleed(escape * pressure_mpa)
            self.wheel_pressures_mpa[wheel] = cylinder.fill(capacity * (pressure_mpa - cylinder.pressure_mpa))
        return drained_ml
