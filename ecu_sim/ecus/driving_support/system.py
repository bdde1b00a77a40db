"""A pre-crash system as it leaves the factory. It is fitted after the brakes and the meter."""

from ecu_sim.car.design import System
from ecu_sim.car.network import Message
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.camera.ecu import CameraEcu
from ecu_sim.ecus.driving_support.ecu import VEHICLE_CODE, DrivingSupportEcu
from ecu_sim.ecus.driving_support.messages import (
    BeltStatus,
    CameraReport,
    RadarCommand,
    RadarReport,
    SupportStatus,
)
from ecu_sim.ecus.driving_support.panel import PreCrashPanel
from ecu_sim.ecus.driving_support.variants import Variant
from ecu_sim.ecus.messages import SupportRequest
from ecu_sim.ecus.meter.ecu import MeterEcu
from ecu_sim.ecus.power.ecu import vehicle_code
from ecu_sim.ecus.radar.axis import AXIS
from ecu_sim.ecus.radar.ecu import RadarEcu
from ecu_sim.ecus.seat_belt.ecu import SeatBeltEcu
from ecu_sim.faults.pre_crash import belts, sensing
from ecu_sim.sensors.lane_camera import LaneCamera
from ecu_sim.sensors.radar import RadarSensor


def pre_crash_system(variant: Variant) -> System:
    def fit(car: SimCar) -> None:
        sensor = car.add(RadarSensor(car))
        car.add(RadarEcu(car, drives_buzzer=variant.radar_drives_buzzer)).learned[AXIS] = sensor.aim_deg
        if variant.has_camera:
            car.add(LaneCamera(car))
            car.add(CameraEcu(car))
        car.add(DrivingSupportEcu(car, variant)).learned[VEHICLE_CODE] = vehicle_code(car.vin)
        car.add(SeatBeltEcu(car))
        PreCrashPanel(car.part(MeterEcu), variant)

    messages: list[type[Message]] = [RadarReport, RadarCommand, SupportRequest, SupportStatus, BeltStatus]
    faults = [*sensing.FAULTS, *belts.FAULTS]
    if variant.has_camera:
        messages.append(CameraReport)
        faults += sensing.CAMERA_FAULTS
    return System(fit, messages, faults)
