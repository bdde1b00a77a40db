"""The G-Class brake system as it leaves the factory: hydraulics, sensors and an adapted control unit."""

from ecu_sim.car.design import System
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.motion_senses import factory_zero_points
from ecu_sim.ecus.esp import memory
from ecu_sim.ecus.esp.cluster import EspLamps, InstrumentCluster
from ecu_sim.ecus.esp.ecu import EspEcu
from ecu_sim.ecus.esp.hardware import BoosterSensors, StopLampCircuit, TractionUnit
from ecu_sim.ecus.messages import DriveRequest
from ecu_sim.faults.mercedes import adaptations, parts
from ecu_sim.sensors.inertial import AccelerationReport, InertialSensor, YawReport
from ecu_sim.sensors.steering import SteeringReport, SteeringSensor
from ecu_sim.sensors.wheel_speed import WheelSpeedSensors


def _fit(car: SimCar) -> None:
    unit = car.add(TractionUnit(car), stepped=False)
    for part in WheelSpeedSensors, InertialSensor, SteeringSensor, StopLampCircuit, BoosterSensors:
        car.add(part(car))
    esp = car.add(EspEcu(car))
    car.add(unit)  # after the control unit, so that the valves act in the tick in which they are switched
    car.add(InstrumentCluster(car))
    esp.learned.update(
        {
            **factory_zero_points(car),
            memory.TRAVEL_ZERO: car.part(BoosterSensors).travel.offset,
            memory.CODING: esp.vehicle_code,
            memory.TESTED_SERIAL: car.part(InertialSensor).serial_number,
            memory.STEERING_INITIALISED: 1.0,
        }
    )


ESP = System(
    _fit,
    (EspLamps, DriveRequest, YawReport, AccelerationReport, SteeringReport),
    (*parts.FAULTS, *adaptations.FAULTS),
)
