"""What the skid control unit learns, as the keys of its non-volatile memory."""

from ecu_sim.ecus.base.motion_senses import LEFT_ZERO as LEFT_ZERO
from ecu_sim.ecus.base.motion_senses import RIGHT_ZERO as RIGHT_ZERO
from ecu_sim.ecus.base.motion_senses import STEERING_ZERO as STEERING_ZERO
from ecu_sim.ecus.base.motion_senses import YAW_SERIAL as YAW_SERIAL
from ecu_sim.ecus.base.motion_senses import YAW_ZERO as YAW_ZERO

STROKE_ZERO = "stroke_zero_v"
SLA_OPENING = "sla_opening_a"
SLR_OPENING = "slr_opening_a"
VEHICLE_CODE = "vehicle_code"

# These are erased together.
ZERO_POINTS = (YAW_ZERO, YAW_SERIAL, LEFT_ZERO, RIGHT_ZERO, STEERING_ZERO)
BRAKE_INITIALISATION = (STROKE_ZERO, SLA_OPENING, SLR_OPENING, VEHICLE_CODE)
