"""Work left unfinished, which the sensor adaptation cures."""

from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.motion_senses import LEFT_ZERO, RIGHT_ZERO, YAW_SERIAL, YAW_ZERO
from ecu_sim.ecus.esp import memory
from ecu_sim.ecus.esp.hardware import BoosterSensors
from ecu_sim.faults.brakes.new_parts import new_ecu, new_yaw_sensor, remembered
from ecu_sim.faults.fault import Fault, Undo, altered, together
from ecu_sim.sensors.inertial import InertialSensor

_ADAPTATION = "sensor adaptation (esp-sensor-adaptation)"
_NEW_YAW_SENSOR = new_yaw_sensor("esp", (YAW_ZERO, YAW_SERIAL, LEFT_ZERO, RIGHT_ZERO, memory.TESTED_SERIAL))


def _learned(car: SimCar) -> dict[str, float]:
    return car.ecus["esp"].learned


def _yaw_sensor_is_tested(car: SimCar) -> bool:
    return _learned(car).get(memory.TESTED_SERIAL) == car.part(InertialSensor).serial_number


def _fit_booster(car: SimCar) -> Undo:
    travel = car.part(BoosterSensors).travel
    rest_v = 0.9 if travel.offset < 0.7 else 0.45
    return together(remembered("esp", (memory.TRAVEL_ZERO,)), altered(lambda _: travel, offset=rest_v))(car)


def _booster_is_adapted(car: SimCar) -> bool:
    return abs(_learned(car).get(memory.TRAVEL_ZERO, 0.0) - car.part(BoosterSensors).travel.offset) < 0.02


def _lose_steering_range(car: SimCar) -> Undo:
    undo = remembered("esp", (memory.STEERING_INITIALISED,))(car)
    _learned(car).pop(memory.STEERING_INITIALISED, None)
    return undo


def _steering_is_initialised(car: SimCar) -> bool:
    return memory.STEERING_INITIALISED in _learned(car)


FAULTS = (
    Fault(
        "yaw-sensor-replaced",
        "A new yaw rate and acceleration sensor is fitted, and has had no adaptation and no test drive.",
        _ADAPTATION,
        _NEW_YAW_SENSOR,
        is_cured=_yaw_sensor_is_tested,
    ),
    Fault(
        "yaw-sensor-reversed",
        "A new yaw rate sensor is fitted upside down, so it fails the test drive.",
        "mounting of the yaw rate sensor",
        together(_NEW_YAW_SENSOR, altered(lambda car: car.part(InertialSensor).yaw, gain=-1.0)),
    ),
    Fault(
        "booster-replaced",
        "A new brake booster is fitted, and the rest position of its travel sensor has not been learned.",
        _ADAPTATION,
        _fit_booster,
        is_cured=_booster_is_adapted,
    ),
    Fault(
        "steering-sensor-uninitialised",
        "The battery has been flat, and the steering has not been turned from lock to lock since.",
        _ADAPTATION,
        _lose_steering_range,
        is_cured=_steering_is_initialised,
    ),
    Fault(
        "esp-ecu-replaced",
        "A new ESP control module is fitted, and has learned nothing.",
        _ADAPTATION,
        new_ecu("esp"),
        is_cured=lambda car: _yaw_sensor_is_tested(car) and _steering_is_initialised(car),
    ),
)
