"""The Toyota actuator, and what its ECU is doing."""

from collections.abc import Iterable, Iterator

from ecu_sim.car.sim_car import SimCar
from ecu_sim.control.signals import Control
from ecu_sim.ecus.skid.ecu import SkidEcu
from ecu_sim.hydraulics.toyota.design import SOLENOIDS
from ecu_sim.hydraulics.toyota.system import BrakeHydraulics
from ecu_sim.physics.parameters import WHEELS
from ecu_sim.scenarios.probes.base import Probe

_EVENTS = {
    Control.REGEN: "regenerative braking",
    Control.ABS: "ABS",
    Control.EBD: "EBD",
    Control.BA: "brake assist",
    Control.TRC: "TRC",
    Control.HAC: "hill-start assist",
    Control.REQUEST: "braking on request",
}


class ToyotaBrakesProbe(Probe):
    columns = (
        *(f"pressure_{wheel}_mpa" for wheel in WHEELS),
        *SOLENOIDS,
        "master_mpa",
        "accumulator_mpa",
        "hydraulic_force_n",
        "demand_force_n",
    )

    @classmethod
    def fits(cls, car: SimCar) -> bool:
        return car.has(BrakeHydraulics)

    def values(self) -> Iterable[float]:
        """The forces are what the pads would give on tyres that grip, and what the pedal asks for."""
        hydraulics, vehicle = self.car.part(BrakeHydraulics), self.car.chassis.parameters
        pressures_mpa = hydraulics.wheel_pressures_mpa
        torque_nm = sum(
            p * axle.brake_nm_per_mpa for p, axle in zip(pressures_mpa, vehicle.axles, strict=True)
        )
        return (
            *pressures_mpa,
            *hydraulics.valves.positions(),
            hydraulics.master_mpa,
            hydraulics.accumulator_mpa,
            torque_nm / vehicle.wheel_radius_m,
            hydraulics.booster.effort_mpa * vehicle.brake_n_per_mpa,
        )

    def conditions(self) -> Iterator[str]:
        if self.car.part(BrakeHydraulics).supply.pump_running:
            yield "pump"
        skid = self.car.part(SkidEcu)
        if not skid.powered:
            return
        outputs = skid.controller.outputs
        yield from (name for control, name in _EVENTS.items() if control in outputs.active)
        if outputs.front_skid:
            yield "VSC front skid"
        if outputs.rear_skid:
            yield "VSC rear skid"
        if outputs.stop_lights:
            yield "stop lights lit by the ECU"
