"""The yaw rate sensor with its two accelerometers, a node of its own on the network."""

from math import sqrt
from typing import Annotated

from ecu_sim.car.controls import Ignition
from ecu_sim.car.network import Bits, Message
from ecu_sim.car.sim_car import SimCar
from ecu_sim.sensors.channel import Channel

# The accelerometers point 45 degrees to the left and to the right of straight ahead.
DIAGONAL = sqrt(0.5)

_LOWEST_SUPPLY_V = 8.0

Acceleration = Annotated[float, Bits(16, 0.01, "m/s2", signed=True)]


class YawReport(Message, frozen=True):
    frame_id, sender, period_s = 0x024, "yaw-sensor", 0.01

    yaw_rate_dps: Annotated[float, Bits(16, 0.01, "deg/s", signed=True)]
    serial_number: Annotated[int, Bits(16)]
    self_check_failed: bool
    supply_low: bool


class AccelerationReport(Message, frozen=True):
    frame_id, sender, period_s = 0x023, "yaw-sensor", 0.01

    left_mps2: Acceleration
    right_mps2: Acceleration


class InertialSensor:
    """Its circuits are `yaw-sensor-supply` and `yaw-sensor-can`."""

    def __init__(self, car: SimCar) -> None:
        random = car.random("yaw-sensor")
        self.serial_number = 1
        self.yaw = Channel(random, resolution=0.02, noise=0.08, offset=random.uniform(-0.4, 0.4))
        self.left = Channel(random, resolution=0.01, noise=0.03, offset=random.uniform(-0.1, 0.1))
        self.right = Channel(random, resolution=0.01, noise=0.03, offset=random.uniform(-0.1, 0.1))
        self.gyro_resonates = True
        self.accelerometers_report = True
        self.supply_drop_v = 0.0
        self._chassis, self._controls, self._battery = car.chassis, car.controls, car.battery
        self._supply = car.circuit("yaw-sensor-supply")
        self._port = car.port("yaw-sensor")
        car.keep("yaw-sensor", self, "serial_number")
        for name in "yaw", "left", "right":
            car.keep(f"yaw-sensor.{name}", getattr(self, name), "offset")

    def step(self) -> None:
        if self._controls.ignition is Ignition.OFF or not self._supply.intact:
            return
        chassis = self._chassis
        yaw_rate_dps = self.yaw.measure(chassis.yaw_rate_dps if self.gyro_resonates else 0.0)
        supply_low = self._battery.voltage_v - self.supply_drop_v < _LOWEST_SUPPLY_V
        self._port.send(YawReport(yaw_rate_dps, self.serial_number, not self.gyro_resonates, supply_low))
        if self.accelerometers_report:
            forward, leftward = chassis.longitudinal_mps2 * DIAGONAL, chassis.lateral_mps2 * DIAGONAL
            left, right = self.left.measure(forward + leftward), self.right.measure(forward - leftward)
            self._port.send(AccelerationReport(left, right))
