"""The steering angle sensor, a node of its own on the network."""

from typing import Annotated

from ecu_sim.car.controls import Ignition
from ecu_sim.car.network import Bits, Message
from ecu_sim.car.sim_car import SimCar
from ecu_sim.sensors.channel import Channel


class SteeringReport(Message, frozen=True):
    frame_id, sender, period_s = 0x025, "steering-sensor", 0.01

    angle_deg: Annotated[float, Bits(16, 0.1, "deg", signed=True)]
    self_check_failed: bool
    reference_lost: bool  # it counts turns on a permanent supply, and that has been cut


class SteeringSensor:
    """Its circuits are `steering-sensor-supply`, `steering-sensor-backup` and `steering-sensor-can`."""

    def __init__(self, car: SimCar) -> None:
        random = car.random("steering-sensor")
        self.angle = Channel(random, resolution=0.1, noise=0.0, offset=random.uniform(-1.5, 1.5))
        self.gears_agree = True
        self._controls = car.controls
        self._supply = car.circuit("steering-sensor-supply")
        self._backup = car.circuit("steering-sensor-backup")
        self._port = car.port("steering-sensor")
        car.keep("steering-sensor", self.angle, "offset")

    def step(self) -> None:
        if self._controls.ignition is not Ignition.OFF and self._supply.intact:
            angle_deg = self.angle.measure(self._controls.steering_deg)
            self._port.send(SteeringReport(angle_deg, not self.gears_agree, not self._backup.intact))
