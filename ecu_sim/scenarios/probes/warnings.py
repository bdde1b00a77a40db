"""What the car tells its driver, and the codes that it stores."""

from collections.abc import Iterable, Iterator

from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.messages import Lamp
from ecu_sim.ecus.meter.ecu import MeterEcu
from ecu_sim.scenarios.probes.base import Probe

_GLANCE_TICKS = 5  # the messages behind the lamps come no more often


class MeterProbe(Probe):
    _shown: list[str] | None = None

    @classmethod
    def fits(cls, car: SimCar) -> bool:
        return car.has(MeterEcu)

    def conditions(self) -> Iterable[str]:
        if self._shown is None or self.car.clock.ticks % _GLANCE_TICKS == 0:
            self._shown = list(self._read())
        return self._shown

    def _read(self) -> Iterator[str]:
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
