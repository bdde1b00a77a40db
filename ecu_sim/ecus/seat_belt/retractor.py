"""A front seat belt: its buckle, and the motor that takes up its slack."""

from math import exp

from ecu_sim.car.electrics import Wire
from ecu_sim.car.sim_car import SimCar

SIDES = ("rh", "lh")
CABIN_C = 25.0

_SLACK_MM = 80.0
_STRETCH_MM = 40.0  # beyond the slack, at which a fully driven motor stalls
_FREE_MM_PER_S = 300.0
_FREE_A, _STALL_A = 4.0, 20.0
_HEATING_C_PER_A2S = 0.02
_COOLING_S = 90.0
_TEST_V = 5.0


class Retractor:
    """Its circuits are `belt-motor-<side>` and `buckle-<side>`, and its switch is `buckle-<side>`."""

    def __init__(self, car: SimCar, side: str) -> None:
        self.side = side
        self.motor = car.circuit(f"belt-motor-{side}")
        self.jammed = False
        self.travel_mm = self.current_a = 0.0
        self.temperature_c = CABIN_C
        self._buckle = f"buckle-{side}"
        self._buckle_wire = car.circuit(self._buckle)
        self._switches, self._battery = car.controls.switches, car.battery
        self._switches[self._buckle] = True

    @property
    def buckled(self) -> bool:
        """As the switch in the buckle tells it."""
        return self._switches[self._buckle] and self._buckle_wire.intact

    @property
    def terminals_v(self) -> tuple[float, float]:
        """Plus and minus, under the unit's weak test current, which a sound motor passes on."""
        supply_v = self._battery.voltage_v
        if self.motor.state is Wire.SHORT_TO_BATTERY:
            return supply_v, supply_v
        return (_TEST_V, _TEST_V) if self.motor.intact else (supply_v, 0.0)

    def run(self, drive: float, dt_s: float) -> None:
        """`drive` is from -1 (let out) to 1. Without it, a tight belt unwinds the motor."""
        drive = drive if self.motor.intact else 0.0
        load = max(self.travel_mm - _SLACK_MM, 0.0) / _STRETCH_MM
        if self.jammed:
            self.current_a = _STALL_A * abs(drive)
        else:
            self.travel_mm = max(self.travel_mm + _FREE_MM_PER_S * (drive - load) * dt_s, 0.0)
            self.current_a = max(_FREE_A, _STALL_A * min(load, drive)) if drive else 0.0
        self.temperature_c += _HEATING_C_PER_A2S * self.current_a**2 * dt_s

    def cool(self, seconds: float) -> None:
        self.temperature_c = CABIN_C + (self.temperature_c - CABIN_C) * exp(-seconds / _COOLING_S)
