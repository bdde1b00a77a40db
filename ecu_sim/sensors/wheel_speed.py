"""Active wheel speed sensors. They count pulses, so they have no sign and read exactly 0 at rest."""

from ecu_sim.car.sim_car import SimCar
from ecu_sim.physics.parameters import WHEELS
from ecu_sim.sensors.channel import Channel

_SLOWEST_MPS = 0.03
_FALSE_PULSE_MPS = 3.0


class WheelSpeedSensor:
    """Its circuit is `wheel-speed-fl` and so on."""

    def __init__(self, car: SimCar, wheel: int) -> None:
        name = f"wheel-speed-{WHEELS[wheel]}"
        random = car.random(name)
        self.circuit = car.circuit(name)
        self.channel = Channel(random, resolution=0.005, noise=0.015)
        self.dropout_share = 0.0  # of the readings of a turning wheel that a loose contact loses
        self.false_pulse_share = 0.0  # of those that debris on the tip spoils
        self._random = random.random
        self._true_mps = car.chassis.wheel_speeds_mps
        self._wheel = wheel

    def read_mps(self) -> float | None:
        """None while the line carries no current, or too much."""
        if not self.circuit.intact:
            return None
        speed_mps = abs(self._true_mps[self._wheel])
        if speed_mps < _SLOWEST_MPS:
            return 0.0
        if self.dropout_share and self._random() < self.dropout_share:
            return None
        if self.false_pulse_share and self._random() < self.false_pulse_share:
            speed_mps += _FALSE_PULSE_MPS
        return abs(self.channel.measure(speed_mps))


class WheelSpeedSensors(list[WheelSpeedSensor]):
    def __init__(self, car: SimCar) -> None:
        super().__init__(WheelSpeedSensor(car, wheel) for wheel in range(len(WHEELS)))
