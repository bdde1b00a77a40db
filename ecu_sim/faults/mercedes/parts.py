"""Faults of wires, sensors, switches and valves. A part that the Toyota has too keeps its fault's name."""

from dataclasses import replace

from ecu_sim.car.electrics import Wire
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.esp.ecu import EspEcu
from ecu_sim.ecus.esp.hardware import BoosterSensors, StopLampCircuit
from ecu_sim.faults.brakes import motion_sensors, wheel_sensors
from ecu_sim.faults.fault import Fault, Undo, altered, wiring
from ecu_sim.faults.provocations import drive, press_pedal
from ecu_sim.hydraulics.mercedes.design import VALVES
from ecu_sim.hydraulics.mercedes.unit import HydraulicUnit

_UNIT = "hydraulic unit A7/3"
_BOOSTER = "BAS brake booster A7/7"
_SWITCH = "stop lamp switch S9/1"
_PRESSURE_SENSOR = "brake pressure sensor B34"
_K55 = "stop lamp suppression relay K55"
_MODULE = "ESP control module N47-5"
_FIRM_PRESS = press_pedal(1, held_s=1.5)

_SHARED = {fault.name: fault for fault in motion_sensors.FAULTS}
_MOTION_SENSORS = (
    *(
        replace(_SHARED[name], provoke=None)
        for name in ("yaw-sensor-internal", "yaw-sensor-silent", "yaw-sensor-supply-low")
    ),
    replace(_SHARED["yaw-sensor-drifting"], description="The yaw rate sensor has drifted by 4 deg/s."),
    *(replace(_SHARED[f"acceleration-sensor-{name}"], provoke=None) for name in ("silent", "drifting")),
    *(
        replace(_SHARED[f"steering-sensor-{name}"], part="steering angle sensor N49 and its supplies")
        for name in ("internal", "silent", "backup-open")
    ),
    _SHARED["steering-wheel-off-centre"],
)


def _open(circuit: str, what: str, part: str = "") -> Fault:
    return Fault(f"{circuit}-open", f"The circuit of the {what} is open.", part or what, wiring(circuit))


def _stuck(name: str, valve: str, position: float, description: str) -> Fault:
    def cause(car: SimCar) -> Undo:
        stuck = car.part(HydraulicUnit).stuck
        stuck[valve] = position
        return lambda: stuck.__delitem__(valve)

    return Fault(f"valve-{valve}-{name}", f"{description} Only an active test shows it.", _UNIT, cause)


FAULTS = (
    *wheel_sensors.FAULTS,
    *_MOTION_SENSORS,
    *(_open(f"solenoid-{valve}", f"coil of valve {valve}", _UNIT) for valve in VALVES),
    _open("pump-front", "front axle pump p1", _UNIT),
    _open("pump-rear", "rear axle pump p2", _UNIT),
    _open("valve-supply", "valves' supply", "valve fuse"),
    _stuck("stuck-open", "y6", 0.0, "The front left hold valve does not close."),
    _stuck("stuck-open", "y18", 0.0, "The front switchover valve does not close."),
    _stuck("stuck-closed", "y23", 0.0, "The rear inlet valve does not open."),
    Fault(
        "pump-worn",
        "The front axle pump gives a fifth of its flow. Only an active test shows it.",
        _UNIT,
        altered(lambda car: car.part(HydraulicUnit).circuits[0], pump_efficiency=0.2),
    ),
    _open("bas-valve", "BAS valve y1", _BOOSTER),
    _open("booster-travel-sensor", "diaphragm travel sensor b1", _BOOSTER),
    replace(_open("release-switch", "release switch s1", _BOOSTER), provoke=_FIRM_PRESS),
    Fault(
        "release-switch-stuck",
        "The release switch stays actuated, as if a foot were on the pedal.",
        _BOOSTER,
        altered(lambda car: car.part(BoosterSensors), release_stuck=True),
    ),
    _open("master-pressure-sensor", _PRESSURE_SENSOR),
    Fault(
        "master-pressure-sensor-stuck",
        f"The port of the {_PRESSURE_SENSOR} is blocked, so it reads 0.",
        _PRESSURE_SENSOR,
        altered(lambda car: car.part(BoosterSensors).pressure.channel, gain=0.0),
        _FIRM_PRESS,
    ),
    Fault(
        "sensor-supply-short",
        "The 5 V supply of the pressure and travel sensors is shorted to ground.",
        "wiring of the pressure and travel sensors",
        wiring("sensor-supply", Wire.SHORT_TO_GROUND),
    ),
    replace(_open("stop-light-switch", "stop lamp switch's lamp contact", _SWITCH), provoke=_FIRM_PRESS),
    _open("stop-light-switch-nc", "stop lamp switch's normally closed contact", _SWITCH),
    Fault(
        "stop-light-switch-stuck",
        "The stop lamp switch stays in its pressed position, and the stop lamps stay on.",
        _SWITCH,
        altered(lambda car: car.part(StopLampCircuit), stuck_pressed=True),
    ),
    _open("relay-k55", _K55),
    Fault(
        "relay-k55-stuck",
        "Relay K55 stays pulled in, so the stop lamps never light.",
        _K55,
        altered(lambda car: car.part(StopLampCircuit).k55, stuck=True),
        _FIRM_PRESS,
    ),
    Fault(
        "brake-pedal-binding",
        "The brake pedal does not return, so the brakes drag and overheat.",
        "brake pedal pivot",
        altered(lambda car: car.part(HydraulicUnit).booster, binding_pedal=0.15),
        drive(70, 28),
    ),
    Fault("esp-silent", f"The {_MODULE} has lost its supply.", "ESP fuse", wiring("esp-supply")),
    Fault(
        "esp-can-open",
        f"The {_MODULE} is cut off from the bus. Its own code can be read only after the repair.",
        f"CAN branch of the {_MODULE}",
        wiring("esp-can"),
    ),
    Fault(
        "esp-ecu-internal",
        f"The program memory of the {_MODULE} fails its checksum.",
        _MODULE,
        altered(lambda car: car.part(EspEcu), memory_is_sound=False),
    ),
)
