"""What the skid control unit learns, as the keys of its non-volatile memory."""

YAW_ZERO = "yaw_zero_dps"
YAW_SERIAL = "yaw_serial_number"  # of the sensor that the zero points belong to
LEFT_ZERO = "left_zero_mps2"
RIGHT_ZERO = "right_zero_mps2"
STEERING_ZERO = "steering_zero_deg"
STROKE_ZERO = "stroke_zero_v"
SLA_OPENING = "sla_opening_a"
SLR_OPENING = "slr_opening_a"
VEHICLE_CODE = "vehicle_code"

# These are erased together.
ZERO_POINTS = (YAW_ZERO, YAW_SERIAL, LEFT_ZERO, RIGHT_ZERO, STEERING_ZERO)
BRAKE_INITIALISATION = (STROKE_ZERO, SLA_OPENING, SLR_OPENING, VEHICLE_CODE)
