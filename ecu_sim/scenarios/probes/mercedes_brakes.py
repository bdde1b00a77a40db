"""The G-Class hydraulic unit, what N47-5 is doing, and the lamps."""

from collections.abc import Iterable, Iterator

from ecu_sim.car.sim_car import SimCar
from ecu_sim.control.signals import Control
from ecu_sim.ecus.esp.cluster import InstrumentCluster
from ecu_sim.ecus.esp.ecu import EspEcu
from ecu_sim.ecus.esp.hardware import StopLampCircuit
from ecu_sim.ecus.messages import Lamp
from ecu_sim.hydraulics.mercedes.design import OUTPUTS
from ecu_sim.hydraulics.mercedes.unit import HydraulicUnit
from ecu_sim.physics.parameters import WHEELS
from ecu_sim.scenarios.probes.base import Probe

_EVENTS = {Control.ABS: "ABS", Control.EBD: "EBD", Control.BA: "BAS", Control.TRC: "ASR"}


class MercedesBrakesProbe(Probe):
    columns = (
        *(f"pressure_{wheel}_mpa" for wheel in WHEELS),
        *OUTPUTS,
        "k55",
        "stop_lamps",
        "master_mpa",
        "front_circuit_mpa",
        "rear_circuit_mpa",
    )

    @classmethod
    def fits(cls, car: SimCar) -> bool:
        return car.has(HydraulicUnit)

    def values(self) -> Iterable[float]:
        unit, stop_lamps = self.car.part(HydraulicUnit), self.car.part(StopLampCircuit)
        return (
            *unit.wheel_pressures_mpa,
            *unit.positions().values(),
            stop_lamps.k55.closed,
            stop_lamps.lit,
            unit.master_mpa,
            *(circuit.pressure_mpa for circuit in unit.circuits),
        )

    def conditions(self) -> Iterator[str]:
        for name, lamp in self.car.part(InstrumentCluster).lamps.items():
            if lamp is not Lamp.OFF:
                yield f"{name} lamp {lamp.value}"
        esp = self.car.part(EspEcu)
        if not esp.powered:
            return
        controller = esp.controller
        yield from (name for control, name in _EVENTS.items() if control in controller.active)
        if Control.VSC in controller.active:
            yield "ESP oversteer" if controller.arbiter.vsc.rear_skid else "ESP understeer"
        if controller.suppresses_stop_lamps:
            yield "stop lamps suppressed"
