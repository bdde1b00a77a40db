"""Faults of the skid control unit's supplies, relays, coils, switches and analogue sensors."""

from collections.abc import Iterator

from ecu_sim.car.electrics import Wire
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.skid.ecu import SkidEcu
from ecu_sim.ecus.skid.hardware import BrakeActuator
from ecu_sim.ecus.skid.senses import Senses
from ecu_sim.faults.fault import Fault, altered, together, wiring
from ecu_sim.faults.provocations import drive, press_pedal, wait
from ecu_sim.hydraulics.toyota.design import SOLENOIDS
from ecu_sim.sensors.analogue import StrokeSensor

_ACTUATOR = "brake actuator"
_ECU = "skid control ECU"
_STROKE = "brake pedal stroke sensor"


def _senses(car: SimCar) -> Senses:
    return car.part(SkidEcu).senses


def _open(circuit: str, what: str, part: str = "") -> Fault:
    return Fault(f"{circuit}-open", f"The circuit of the {what} is open.", part or what, wiring(circuit))


def _short(circuit: str, what: str, state: Wire, part: str = "") -> Fault:
    to = "ground" if state is Wire.SHORT_TO_GROUND else "the battery"
    return Fault(f"{circuit}-short", f"The {what} is shorted to {to}.", part or what, wiring(circuit, state))


def _main_relay_faults(number: int) -> Iterator[Fault]:
    for name, closed, what in ("open", False, "burnt, and do not close"), ("welded", True, "welded together"):
        yield Fault(
            f"main-relay-{number}-{name}",
            f"The contacts of main relay {number}, which feeds solenoids, are {what}.",
            _ECU,
            altered(lambda car: car.part(BrakeActuator).main_relays[number - 1], stuck=closed),
        )


FAULTS = (
    *(_open(f"solenoid-{name}", f"{name.upper()} coil", _ACTUATOR) for name in SOLENOIDS),
    _short("solenoid-sla", "SLA coil", Wire.SHORT_TO_GROUND, _ACTUATOR),
    _short("solenoid-slr", "SLR coil", Wire.SHORT_TO_BATTERY, _ACTUATOR),
    *_main_relay_faults(1),
    *_main_relay_faults(2),
    Fault(
        "pump-relay-open",
        "The contacts of pump motor relay 2 are burnt, so the pump runs slowly on relay 1.",
        _ECU,
        altered(lambda car: car.part(BrakeActuator).motor_relays[1], stuck=False),
        press_pedal(3, then_s=1.5),
    ),
    Fault(
        "pump-relay-welded",
        "The contacts of pump motor relay 1 are welded, so the pump runs against the relief valve.",
        _ECU,
        altered(lambda car: car.part(BrakeActuator).motor_relays[0], stuck=True),
    ),
    Fault(
        "wheel-speed-rear-harness-open",
        "The harness of both rear speed sensors is unplugged, so the other ECUs lose the vehicle speed.",
        "rear speed sensor harness",
        together(wiring("wheel-speed-rl"), wiring("wheel-speed-rr")),
    ),
    _open("master-pressure-sensor", "master cylinder pressure sensor", _ACTUATOR),
    Fault(
        "master-pressure-sensor-stuck",
        "The port of the master cylinder pressure sensor is blocked, so it reads 0.",
        _ACTUATOR,
        altered(lambda car: _senses(car).master_sensor.channel, gain=0.0),
        press_pedal(1, held_s=1.5),
    ),
    _open("wheel-pressure-sensor", "wheel cylinder pressure sensor", _ACTUATOR),
    _open("accumulator-sensor", "accumulator pressure sensor", _ACTUATOR),
    _short("accumulator-sensor", "accumulator pressure sensor", Wire.SHORT_TO_BATTERY, _ACTUATOR),
    Fault(
        "accumulator-sensor-reads-low",
        "The accumulator pressure sensor reads 30 % low, so the pump never stops.",
        _ACTUATOR,
        altered(lambda car: _senses(car).accumulator_sensor.channel, gain=0.7),
        wait(176),
    ),
    _open("stroke-sensor", _STROKE),
    _short("stroke-sensor", _STROKE, Wire.SHORT_TO_BATTERY),
    Fault(
        "stroke-sensor-worn",
        "One track of the stroke sensor is worn, and disagrees with the other.",
        _STROKE,
        altered(lambda car: car.part(StrokeSensor).tracks[1], gain=0.85),
    ),
    _open("reservoir-switch", "fluid level switch"),
    Fault(
        "stop-light-switch-open",
        "The stop light switch does not close.",
        "stop light switch",
        wiring("stop-light-switch"),
        press_pedal(1, held_s=2.6),
    ),
    _open("stop-light-relay", "stop light relay"),
    _open("skid-buzzer", "skid control buzzer"),
    _open("skid-ig2", "skid control ECU's second ignition feed", "IG2 fuse"),
    Fault(
        "skid-supply-corroded",
        "A corroded terminal takes 5 V from the skid control ECU's ignition feed.",
        "skid control ECU connector",
        altered(_senses, ig1_drop_v=5.0),
        drive(15, 11),
    ),
    Fault(
        "skid-silent",
        "The skid control ECU has lost its supply.",
        "skid control ECU fuse",
        wiring("skid-supply"),
    ),
    Fault(
        "skid-can-open",
        "The skid control ECU is cut off from the bus. Its own code can be read only after the repair.",
        "CAN branch of the skid control ECU",
        wiring("skid-can"),
    ),
    Fault(
        "skid-ecu-internal",
        "The skid control ECU's program memory fails its checksum.",
        _ECU,
        altered(lambda car: car.part(SkidEcu), memory_is_sound=False),
    ),
)
