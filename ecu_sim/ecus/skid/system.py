"""The Toyota brake system as it leaves the factory: hydraulics, sensors and a calibrated control unit."""

from ecu_sim.car.design import System
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.motion_senses import factory_zero_points
from ecu_sim.ecus.power.ecu import vehicle_code
from ecu_sim.ecus.skid import broadcast, memory
from ecu_sim.ecus.skid.ecu import SkidEcu
from ecu_sim.ecus.skid.hardware import BrakeActuator, SkidBuzzer, StopLights
from ecu_sim.faults.brakes import electrical, hydraulic, motion_sensors, replacements, wheel_sensors
from ecu_sim.hydraulics.toyota.design import LINEAR_OPENING_A
from ecu_sim.sensors.analogue import StrokeSensor
from ecu_sim.sensors.inertial import AccelerationReport, InertialSensor, YawReport
from ecu_sim.sensors.steering import SteeringReport, SteeringSensor
from ecu_sim.sensors.wheel_speed import WheelSpeedSensors


def _fit(car: SimCar) -> None:
    for part in WheelSpeedSensors, StopLights, SkidBuzzer, InertialSensor, SteeringSensor:
        car.add(part(car))
    stroke = car.add(StrokeSensor(car))
    actuator = car.add(BrakeActuator(car), stepped=False)
    skid = car.add(SkidEcu(car))
    car.add(actuator)  # after the unit, so that the valves act in the tick in which they are switched
    skid.learned.update(
        {
            **factory_zero_points(car),
            memory.STROKE_ZERO: stroke.rest_v,
            memory.SLA_OPENING: LINEAR_OPENING_A,
            memory.SLR_OPENING: LINEAR_OPENING_A,
            memory.VEHICLE_CODE: vehicle_code(car.vin),
        }
    )


BRAKES = System(
    _fit,
    (*broadcast.MESSAGES, YawReport, AccelerationReport, SteeringReport),
    (
        *wheel_sensors.FAULTS,
        *motion_sensors.FAULTS,
        *hydraulic.FAULTS,
        *electrical.FAULTS,
        *replacements.FAULTS,
    ),
)
