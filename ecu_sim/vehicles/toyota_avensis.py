"""A petrol estate with no regeneration, whose pre-crash system has a lane camera."""

from dataclasses import replace

from ecu_sim.car.design import Design
from ecu_sim.car.motion import body
from ecu_sim.ecus.driving_support.system import pre_crash_system
from ecu_sim.ecus.driving_support.variants import AVENSIS_PCS
from ecu_sim.ecus.eps.ecu import STEERING
from ecu_sim.ecus.meter.ecu import METER
from ecu_sim.ecus.power.ecu import power_system
from ecu_sim.ecus.power.powertrain import PETROL
from ecu_sim.ecus.skid.system import BRAKES
from ecu_sim.physics.parameters import PRIUS

AVENSIS = replace(
    PRIUS,
    mass_kg=1540.0,
    yaw_inertia_kgm2=2650.0,
    cg_height_m=0.54,
    length_m=4.77,
    width_m=1.81,
    front_overhang_m=0.98,
    drag_area_m2=0.66,
    front=replace(PRIUS.front, track_m=1.56, brake_nm_per_mpa=225.0),
    rear=replace(PRIUS.rear, track_m=1.55, brake_nm_per_mpa=95.0),
)

DESIGN = Design(
    "toyota-avensis",
    "SIMTAVEN1D0000002",
    [body(AVENSIS), power_system(PETROL), BRAKES, STEERING, METER, pre_crash_system(AVENSIS_PCS)],
)

DEMO_FAULTS = ("belt-motor-rh-open", "radar-silent")
DEMO_PAST_FAULTS = ("skid-buzzer-open",)
