"""A sensor that is a node of the network."""

from abc import ABC, abstractmethod

from ecu_sim.car.clock import ticks_in
from ecu_sim.car.controls import Ignition
from ecu_sim.car.network import Message
from ecu_sim.car.sim_car import SimCar


class SensorNode(ABC):
    """Sends one message while the ignition is on. Its circuits are `<sender>-supply` and `<sender>-can`."""

    def __init__(self, car: SimCar, kind: type[Message]) -> None:
        self._port = car.port(kind.sender)
        self._supply = car.circuit(f"{kind.sender}-supply")
        self._clock, self._controls = car.clock, car.controls
        self._period_ticks = ticks_in(kind.period_s)

    def step(self) -> None:
        if self._clock.ticks % self._period_ticks:
            return
        if self._supply.intact and self._controls.ignition is not Ignition.OFF:
            self._port.send(self._report())

    @abstractmethod
    def _report(self) -> Message: ...
