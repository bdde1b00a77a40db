"""The parking support brake as it is fitted to a car, after the meter."""

from ecu_sim.car.design import System
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.clearance.ecu import ClearanceEcu
from ecu_sim.ecus.clearance.messages import ClearanceStatus, MenuSelection
from ecu_sim.ecus.clearance.panel import ParkingPanel
from ecu_sim.ecus.messages import ClearanceRequest
from ecu_sim.faults.parking import FAULTS
from ecu_sim.sensors.parking.climate import AirConditioning, ClimateReport
from ecu_sim.sensors.parking.rear_view import (
    BlindSpotLeft,
    BlindSpotRadars,
    BlindSpotRight,
    RearCamera,
    RearCameraReport,
)
from ecu_sim.sensors.parking.sonar import Sonars


def _fit(car: SimCar) -> None:
    for part in AirConditioning, Sonars, BlindSpotRadars, RearCamera, ParkingPanel, ClearanceEcu:
        car.add(part(car))


PARKING_SUPPORT = System(
    _fit,
    (
        *(ClearanceRequest, ClearanceStatus, MenuSelection),
        *(BlindSpotLeft, BlindSpotRight, RearCameraReport, ClimateReport),
    ),
    FAULTS,
)
