"""What the car tells its driver, and the codes that it stores."""

from collections.abc import Iterator

from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.messages import Lamp
from ecu_sim.ecus.meter.ecu import MeterEcu
from ecu_sim.scenarios.probes.base import Probe


class MeterProbe(Probe):
    @classmethod
    def fits(cls, car: SimCar) -> bool:
        return car.has(MeterEcu)

    def conditions(self) -> Iterator[str]:
        meter = self.car.part(MeterEcu)
        for name, lamp in meter.lamps.items():
            if lamp is not Lamp.OFF and name != "ready":
                yield f"{name} lamp {lamp.value}"
        for text in meter.display:
            yield f"display: {text}"
        if meter.buzzer:
            yield "buzzer"


class CodesProbe(Probe):
    def conditions(self) -> Iterator[str]:
        for name, ecu in self.car.ecus.items():
            for code in sorted(ecu.dtcs.current):
                yield f"{name} {code}"
