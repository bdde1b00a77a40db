"""New parts that have not been calibrated. The right calibration cures each; its undo refits the old part."""

from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.skid import memory
from ecu_sim.ecus.skid.ecu import SkidEcu
from ecu_sim.faults.brakes.new_parts import new_ecu, new_yaw_sensor, remembered
from ecu_sim.faults.fault import Fault, Undo, altered, together
from ecu_sim.hydraulics.toyota.design import LINEAR_OPENING_A
from ecu_sim.hydraulics.toyota.system import BrakeHydraulics
from ecu_sim.sensors.analogue import StrokeSensor
from ecu_sim.sensors.inertial import InertialSensor

_WORN_OFFSET_A = 0.25


def _learned(car: SimCar) -> dict[str, float]:
    return car.part(SkidEcu).learned


def _yaw_sensor_is_calibrated(car: SimCar) -> bool:
    learned = _learned(car)
    return (
        memory.LEFT_ZERO in learned and learned[memory.YAW_SERIAL] == car.part(InertialSensor).serial_number
    )


def _fit_stroke_sensor(car: SimCar) -> Undo:
    sensor = car.part(StrokeSensor)
    rest_v = 1.22 if sensor.rest_v < 1.1 else 0.8
    return together(
        remembered("skid", memory.BRAKE_INITIALISATION), altered(lambda _: sensor, rest_v=rest_v, pinned=True)
    )(car)


def _stroke_sensor_is_calibrated(car: SimCar) -> bool:
    return abs(_learned(car).get(memory.STROKE_ZERO, 0.0) - car.part(StrokeSensor).rest_v) < 0.02


def _skid_ecu_is_calibrated(car: SimCar) -> bool:
    return all(key in _learned(car) for key in (memory.LEFT_ZERO, *memory.BRAKE_INITIALISATION))


def _wear_linear_valve(car: SimCar) -> Undo:
    valves = car.part(BrakeHydraulics).valves
    undo = together(
        remembered("skid", (memory.SLA_OPENING,)),
        altered(lambda _: valves, opening_offsets_a=[_WORN_OFFSET_A, 0.0]),
    )(car)
    if memory.SLA_OPENING in _learned(car):
        _learned(car)[memory.SLA_OPENING] = LINEAR_OPENING_A + _WORN_OFFSET_A
    return undo


FAULTS = (
    Fault(
        "yaw-sensor-replaced",
        "A new yaw rate and acceleration sensor is fitted, and its zero points have not been learned.",
        "zero point calibration (yaw-zero-point)",
        new_yaw_sensor("skid", memory.ZERO_POINTS),
        is_cured=_yaw_sensor_is_calibrated,
    ),
    Fault(
        "stroke-sensor-replaced",
        "A new stroke sensor is fitted. Its service pin is unbroken and its zero point has not been learned.",
        "stroke sensor initialisation (stroke-sensor-init)",
        _fit_stroke_sensor,
        is_cured=_stroke_sensor_is_calibrated,
    ),
    Fault(
        "skid-ecu-replaced",
        "A new skid control ECU is fitted, and has learned nothing.",
        "initialisation of the skid control ECU",
        new_ecu("skid"),
        is_cured=_skid_ecu_is_calibrated,
    ),
    Fault(
        "valve-sla-worn",
        "Linear valve SLA needs 0.25 A too much to open, as its last learning found.",
        "brake actuator",
        _wear_linear_valve,
    ),
)
