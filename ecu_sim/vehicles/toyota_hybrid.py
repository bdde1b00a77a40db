"""The training car: a hybrid with by-wire brakes."""

from ecu_sim.car.design import Design
from ecu_sim.car.motion import body
from ecu_sim.ecus.clearance.system import PARKING_SUPPORT
from ecu_sim.ecus.driving_support.system import pre_crash_system
from ecu_sim.ecus.driving_support.variants import HYBRID_PCS
from ecu_sim.ecus.eps.ecu import STEERING
from ecu_sim.ecus.meter.ecu import METER
from ecu_sim.ecus.power.ecu import power_system
from ecu_sim.ecus.power.powertrain import HYBRID
from ecu_sim.ecus.skid.system import BRAKES
from ecu_sim.physics.parameters import PRIUS

DESIGN = Design(
    "toyota-hybrid",
    "SIMTHYBR1D0000001",
    [
        body(PRIUS),
        power_system(HYBRID),
        BRAKES,
        STEERING,
        METER,
        pre_crash_system(HYBRID_PCS),
        PARKING_SUPPORT,
    ],
)

DEMO_FAULTS = ("wheel-speed-fr-open", "yaw-sensor-replaced", "eps-torque-sensor-open")
DEMO_PAST_FAULTS = ("brake-fluid-low",)
