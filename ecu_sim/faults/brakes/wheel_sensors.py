"""Faults of the wheel speed sensors."""

from collections.abc import Iterator

from ecu_sim.car.electrics import Wire
from ecu_sim.car.sim_car import SimCar
from ecu_sim.faults.fault import Fault, altered, wiring
from ecu_sim.faults.provocations import drive
from ecu_sim.physics.parameters import WHEELS
from ecu_sim.sensors.wheel_speed import WheelSpeedSensor, WheelSpeedSensors

WHEEL_NAMES = ("front left", "front right", "rear left", "rear right")


def _faults_of(wheel: int) -> Iterator[Fault]:
    name, sensor_name = f"wheel-speed-{WHEELS[wheel]}", f"{WHEEL_NAMES[wheel]} speed sensor"

    def sensor(car: SimCar) -> WheelSpeedSensor:
        return car.part(WheelSpeedSensors)[wheel]

    yield Fault(
        f"{name}-open", f"A wire of the {sensor_name} is broken.", f"{sensor_name} wiring", wiring(name)
    )
    yield Fault(
        f"{name}-short",
        f"The wiring of the {sensor_name} has chafed through to the body.",
        f"{sensor_name} wiring",
        wiring(name, Wire.SHORT_TO_GROUND),
    )
    yield Fault(
        f"{name}-no-pulses",
        f"The {sensor_name} has backed out of its bore, and gives no pulses.",
        sensor_name,
        altered(lambda car: sensor(car).channel, frozen_at=0.0),
        drive(20, 1.5),
    )
    yield Fault(
        f"{name}-intermittent",
        f"The connector of the {sensor_name} loses contact as the car moves.",
        f"{sensor_name} connector",
        altered(sensor, dropout_share=0.35),
        drive(20, 13),
    )
    yield Fault(
        f"{name}-debris",
        f"Iron filings on the tip of the {sensor_name} add false pulses.",
        f"{sensor_name} tip and rotor",
        altered(sensor, false_pulse_share=0.35),
        drive(30, 7),
    )


FAULTS = tuple(fault for wheel in range(len(WHEELS)) for fault in _faults_of(wheel))
