"""Faults of the yaw rate and acceleration sensor, and of the steering angle sensor."""

from ecu_sim.car.sim_car import SimCar
from ecu_sim.faults.fault import Cause, Fault, altered, together, wiring
from ecu_sim.faults.provocations import drive, stop_and_go, wait
from ecu_sim.sensors.inertial import InertialSensor
from ecu_sim.sensors.steering import SteeringSensor

_YAW = "yaw rate and acceleration sensor"
_STEERING = "spiral cable with steering angle sensor"


def _inertial(car: SimCar) -> InertialSensor:
    return car.part(InertialSensor)


def _steering(car: SimCar) -> SteeringSensor:
    return car.part(SteeringSensor)


def _both_accelerometers(**changes: object) -> Cause:
    return together(
        altered(lambda car: _inertial(car).left, **changes),
        altered(lambda car: _inertial(car).right, **changes),
    )


FAULTS = (
    Fault(
        "yaw-sensor-internal",
        "The yaw rate sensor's element has stopped vibrating, and fails its self-check.",
        _YAW,
        altered(_inertial, gyro_resonates=False),
        drive(10, 1.5),  # for the driving support unit to see it too
    ),
    Fault(
        "yaw-sensor-silent",
        f"The {_YAW} is cut off from the bus.",
        f"{_YAW} wiring",
        wiring("yaw-sensor-can"),
    ),
    Fault(
        "yaw-sensor-supply-low",
        f"A corroded terminal starves the {_YAW}.",
        f"{_YAW} connector",
        altered(_inertial, supply_drop_v=7.0),
        wait(8),
    ),
    Fault(
        "yaw-sensor-drifting",
        "The yaw rate sensor has drifted by 4 deg/s since its calibration. Only the data list shows it.",
        _YAW,
        altered(lambda car: _inertial(car).yaw, offset=4.0),
    ),
    Fault(
        "acceleration-sensor-silent",
        "The sensor still reports the yaw rate, but no acceleration.",
        _YAW,
        altered(_inertial, accelerometers_report=False),
    ),
    Fault(
        "acceleration-sensor-frozen",
        "Both accelerometers repeat one value.",
        _YAW,
        _both_accelerometers(frozen_at=0.0),
        drive(20, 31),
    ),
    Fault(
        "acceleration-sensor-stuck",
        "One accelerometer's mass is stuck: it gives noise, and feels nothing.",
        _YAW,
        altered(lambda car: _inertial(car).left, gain=0.0),
        stop_and_go(33, 16),
    ),
    Fault(
        "acceleration-sensor-drifting",
        "One accelerometer has drifted by 0.7 g.",
        _YAW,
        altered(lambda car: _inertial(car).right, offset=6.9),
        wait(58),
    ),
    Fault(
        "acceleration-sensor-tilted",
        "The sensor's bracket is bent by 25 degrees, so that it feels gravity as acceleration.",
        f"{_YAW} bracket",
        _both_accelerometers(offset=2.9),
        drive(40, 62),
    ),
    Fault(
        "steering-sensor-internal",
        "A tooth is missing from a detection gear of the steering angle sensor.",
        _STEERING,
        altered(_steering, gears_agree=False),
    ),
    Fault(
        "steering-sensor-silent",
        "The steering angle sensor has lost its supply.",
        "steering angle sensor wiring",
        wiring("steering-sensor-supply"),
    ),
    Fault(
        "steering-sensor-backup-open",
        "The steering angle sensor has lost its permanent supply, and with it the centre position.",
        "steering angle sensor fuse",
        wiring("steering-sensor-backup"),
    ),
    Fault(
        "steering-sensor-loose",
        "The steering angle sensor rattles on the column, so that no zero point can be learned.",
        _STEERING,
        altered(lambda car: _steering(car).angle, noise=8.0),
        drive(40, 62),
    ),
    Fault(
        "steering-wheel-off-centre",
        "After a knock, the steering wheel is 25 degrees off centre when the car runs straight.",
        "wheel alignment",
        altered(lambda car: _steering(car).angle, offset=25.0),
        drive(38, 7),
    ),
)
