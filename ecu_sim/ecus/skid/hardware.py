"""What the skid control unit drives: relays, coils and the pump, the stop lights and its own buzzer."""

from ecu_sim.car.clock import TICK_S
from ecu_sim.car.controls import Ignition
from ecu_sim.car.electrics import Relay
from ecu_sim.car.motion import Motion
from ecu_sim.car.sim_car import SimCar
from ecu_sim.hydraulics.toyota.design import HOLDING, SOLENOIDS
from ecu_sim.hydraulics.toyota.supply import RESERVOIR_FULL_ML
from ecu_sim.hydraulics.toyota.system import BrakeHydraulics
from ecu_sim.physics.parameters import WHEELS

_STOP_SWITCH_N = 5.0
_ONE_RELAY_DRIVE = 0.6  # the motor then runs through a resistor
_BACKUP_BELOW_MPA = 15.0


class BrakeActuator:
    """Main relay 1 feeds the linear and switching valves, and main relay 2 those of the wheels.

    Motor relays 1 and 2 run the pump. A backup circuit works relay 3 when the control unit is out of action.
    """

    def __init__(self, car: SimCar) -> None:
        self.hydraulics = hydraulics = car.add(BrakeHydraulics(), stepped=False)
        self.main_relays = (Relay(), Relay())
        self.motor_relays = (Relay(), Relay(), Relay())
        self.coils = tuple(car.circuit(f"solenoid-{name}") for name in SOLENOIDS)
        self.pump_motor = car.circuit("pump-motor")
        self.wanted_drives = [0.0] * len(SOLENOIDS)  # as the control unit switches them
        self.drives = self.wanted_drives  # as they reach the coils
        self.pump_drive = 0.0
        self.is_supervised = False  # the control unit's watchdog is being served
        self._controls, self._clock = car.controls, car.clock
        car.part(Motion).wheel_pressures_mpa = hydraulics.wheel_pressures_mpa
        car.controls.switches.update({f"bleeder-{wheel}": False for wheel in WHEELS}, **{"top-up": False})
        car.keep("actuator", self, "accumulator_mpa")
        car.keep("actuator", hydraulics.supply, "reservoir_ml")
        for wheel, cylinder in zip(WHEELS, hydraulics.cylinders, strict=True):
            car.keep(f"cylinder-{wheel}", cylinder, "air_ml")

    @property
    def accumulator_mpa(self) -> float:
        return self.hydraulics.accumulator_mpa

    @accumulator_mpa.setter
    def accumulator_mpa(self, pressure_mpa: float) -> None:
        self.hydraulics.supply.charge_to(pressure_mpa)

    def step(self) -> None:
        if self._clock.ticks % 10 == 0:
            self._follow_the_technician()
        self.drives = self._powered_drives()
        self.pump_drive = self._pump_drive()
        self.hydraulics.step(TICK_S, self._controls.pedal, self.drives, self.pump_drive)

    def _powered_drives(self) -> list[float]:
        first, second = self.main_relays[0].closed, self.main_relays[1].closed
        if first and second:
            for coil in self.coils:
                if not coil.intact:
                    break
            else:
                return self.wanted_drives
        return [
            drive if coil.intact and (first if valve < HOLDING else second) else 0.0
            for valve, (drive, coil) in enumerate(zip(self.wanted_drives, self.coils, strict=True))
        ]

    def _pump_drive(self) -> float:
        if self._controls.ignition is Ignition.OFF or not self.pump_motor.intact:
            return 0.0
        first, second, backup = self.motor_relays
        if not self.is_supervised:
            backup.driven = self.accumulator_mpa < _BACKUP_BELOW_MPA + backup.driven
        closed = first.closed + second.closed + backup.closed
        return 0.0 if not closed else _ONE_RELAY_DRIVE if closed == 1 else 1.0

    def _follow_the_technician(self) -> None:
        switches = self._controls.switches
        for wheel, cylinder in zip(WHEELS, self.hydraulics.cylinders, strict=True):
            cylinder.bleeder_open = switches[f"bleeder-{wheel}"]
        if switches["top-up"]:
            self.hydraulics.supply.reservoir_ml = RESERVOIR_FULL_ML


class StopLights:
    """Lit by the pedal's switch, or by the relay when the car brakes by itself."""

    def __init__(self, car: SimCar) -> None:
        self.switch_circuit = car.circuit("stop-light-switch")
        self.relay_circuit = car.circuit("stop-light-relay")
        self.relay_driven = False
        self._controls = car.controls

    @property
    def switch_on(self) -> bool:
        return self._controls.pedal_force_n > _STOP_SWITCH_N and self.switch_circuit.intact

    @property
    def lit(self) -> bool:
        return self.switch_on or (self.relay_driven and self.relay_circuit.intact)


class SkidBuzzer:
    def __init__(self, car: SimCar) -> None:
        self.circuit = car.circuit("skid-buzzer")
        self.driven = self.driven_by_radar = False

    @property
    def sounding(self) -> bool:
        return (self.driven or self.driven_by_radar) and self.circuit.intact
