"""Sensors that give a voltage from a 5 V supply: pressures and the pedal stroke."""

from ecu_sim.car.electrics import Circuit, Wire
from ecu_sim.car.sim_car import SimCar
from ecu_sim.sensors.channel import Channel

SUPPLY_V = 5.0
PRESSURE_ZERO_V = 0.5
PRESSURE_V_PER_MPA = 1 / 6
STROKE_V_PER_MM = 0.025

_PIN_BREAKS_N = 150.0
_PINNED_V = 0.5


def is_in_range(volts: float) -> bool:
    """A sound sensor stays from 3 % to under 97 % of its supply."""
    return 0.03 * SUPPLY_V <= volts < 0.97 * SUPPLY_V


def pressure_of(volts: float) -> float:
    return (volts - PRESSURE_ZERO_V) / PRESSURE_V_PER_MPA if volts > PRESSURE_ZERO_V else 0.0


def _damaged_v(circuit: Circuit) -> float:
    return SUPPLY_V if circuit.state is Wire.SHORT_TO_BATTERY else 0.0


class PressureSensor:
    """`name` is also its circuit. The channel works in MPa."""

    def __init__(self, car: SimCar, name: str) -> None:
        self.circuit = car.circuit(name)
        self.channel = Channel(car.random(name), resolution=0.005, noise=0.008)

    def read_v(self, true_mpa: float) -> float:
        if not self.circuit.intact:
            return _damaged_v(self.circuit)
        return PRESSURE_ZERO_V + self.channel.measure(true_mpa) * PRESSURE_V_PER_MPA


class StrokeSensor:
    """Two tracks on one lever: the first rises with the stroke and the second falls.

    A service part comes with its lever pinned at the end stop, until a firm press breaks the pin.
    """

    def __init__(self, car: SimCar) -> None:
        random = car.random("stroke-sensor")
        self.rest_v = random.uniform(0.95, 1.05)  # depends on how it sits on the pedal
        self.pinned = False
        self.circuits = (car.circuit("stroke-sensor"), car.circuit("stroke-sensor-2"))
        self.tracks = (Channel(random, 0.001, 0.001), Channel(random, 0.001, 0.001))
        self._controls = car.controls
        car.keep("stroke-sensor", self, "rest_v", "pinned")

    def step(self) -> None:
        if self.pinned and self._controls.pedal_force_n >= _PIN_BREAKS_N:
            self.pinned = False

    def read_v(self, stroke_mm: float) -> tuple[float, float]:
        lever_v = _PINNED_V if self.pinned else self.rest_v + stroke_mm * STROKE_V_PER_MM
        first, second = self.circuits
        return (
            self.tracks[0].measure(lever_v) if first.intact else _damaged_v(first),
            self.tracks[1].measure(SUPPLY_V - lever_v) if second.intact else _damaged_v(second),
        )
