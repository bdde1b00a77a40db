"""The air conditioning amplifier, as far as it measures the outside air."""

from typing import Annotated

from ecu_sim.car.network import Bits, Message
from ecu_sim.car.sim_car import SimCar
from ecu_sim.sensors.parking.node import SensorNode

_OPEN_SENSOR_C = -40.0


class ClimateReport(Message, frozen=True):
    frame_id, sender, period_s = 0x3B0, "air-conditioning", 0.2

    outside_c: Annotated[float, Bits(9, 0.5, "degC", signed=True)]
    fault: bool


class AirConditioning(SensorNode):
    def __init__(self, car: SimCar) -> None:
        super().__init__(car, ClimateReport)
        self.outside_c = 20.0  # the true temperature
        self._sensor = car.circuit("outside-temperature-sensor")

    def _report(self) -> ClimateReport:
        intact = self._sensor.intact
        return ClimateReport(self.outside_c if intact else _OPEN_SENSOR_C, not intact)
