"""What N47-5 drives and reads by wire: coils and pumps, the stop lamp circuit, the booster's sensors."""

from ecu_sim.car.clock import TICK_S
from ecu_sim.car.electrics import Relay
from ecu_sim.car.motion import Motion
from ecu_sim.car.sim_car import SimCar
from ecu_sim.hydraulics.mercedes.booster import BasBooster
from ecu_sim.hydraulics.mercedes.design import OUTPUTS, VALVES
from ecu_sim.hydraulics.mercedes.unit import HydraulicUnit
from ecu_sim.sensors.analogue import PressureSensor
from ecu_sim.sensors.channel import Channel

# An output's circuit and its active test share this name.
OUTPUT_NAMES = (*(f"solenoid-{valve}" for valve in VALVES), "pump-front", "pump-rear", "bas-valve")
TRAVEL_V_PER_MM = 0.1

_SWITCHES_AT_MM = 1.5


class TractionUnit:
    """The electrical side of A7/3 and of valve y1. Only the twelve valves hang on `valve-supply`."""

    def __init__(self, car: SimCar) -> None:
        self.hydraulics = car.add(HydraulicUnit(), stepped=False)
        self.circuits = tuple(car.circuit(name) for name in OUTPUT_NAMES)
        self.valve_supply = car.circuit("valve-supply")
        self.wanted_drives = [0.0] * len(OUTPUTS)  # as the control unit switches them
        self.drives = self.wanted_drives  # as they reach the coils and motors
        self._controls = car.controls
        car.part(Motion).wheel_pressures_mpa = self.hydraulics.wheel_pressures_mpa

    def step(self) -> None:
        self.drives = self._powered_drives() if any(self.wanted_drives) else self.wanted_drives
        self.hydraulics.step(TICK_S, self._controls.pedal, self.drives)

    def _powered_drives(self) -> list[float]:
        drives = [
            drive if circuit.intact else 0.0
            for drive, circuit in zip(self.wanted_drives, self.circuits, strict=True)
        ]
        if not self.valve_supply.intact:
            drives[: len(VALVES)] = [0.0] * len(VALVES)
        return drives


class StopLampCircuit:
    """Switch S9/1 follows the pedal, whoever moves it. Relay K55 cuts the feed of its lamp contact."""

    def __init__(self, car: SimCar) -> None:
        self.k55 = Relay()
        self.k55_coil = car.circuit("relay-k55")
        self.lamp_contact = car.circuit("stop-light-switch")
        self.second_contact = car.circuit("stop-light-switch-nc")
        self.stuck_pressed = False
        self._booster = car.part(HydraulicUnit).booster

    def drive_k55(self, on: bool) -> None:
        self.k55.driven = on and self.k55_coil.intact

    @property
    def lit(self) -> bool:
        """The normally open contact passes current, to the lamps and to the control unit."""
        return self._is_pressed() and self.lamp_contact.intact and not self.k55.closed

    @property
    def second_contact_closed(self) -> bool:
        return self.second_contact.intact and not self._is_pressed()

    def _is_pressed(self) -> bool:
        return self.stuck_pressed or self._booster.travel_mm > _SWITCHES_AT_MM


class BoosterSensors:
    """Pressure sensor B34 and travel sensor b1 on their shared supply, and release switch s1."""

    def __init__(self, car: SimCar) -> None:
        random = car.random("booster-travel-sensor")
        self.supply = car.circuit("sensor-supply")
        self.pressure = PressureSensor(car, "master-pressure-sensor")
        self.travel = Channel(random, resolution=0.002, noise=0.002, offset=random.uniform(0.55, 0.65))
        self.travel_circuit = car.circuit("booster-travel-sensor")
        self.release_circuit = car.circuit("release-switch")
        self.release_stuck = False
        self._booster: BasBooster = car.part(HydraulicUnit).booster
        car.keep("booster-travel-sensor", self.travel, "offset")

    def read_v(self) -> tuple[float, float]:
        """The pressure and the travel."""
        if not self.supply.intact:
            return 0.0, 0.0
        travel_v = self.travel.measure(self._booster.travel_mm * TRAVEL_V_PER_MM)
        return self.pressure.read_v(self._booster.master_mpa), travel_v if self.travel_circuit.intact else 0.0

    @property
    def release_switch(self) -> bool:
        return self.release_circuit.intact and (self.release_stuck or self._booster.is_pushed)
