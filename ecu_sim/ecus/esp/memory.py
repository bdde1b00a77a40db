"""What N47-5 learns beside the zero points of `motion_senses`, as keys of its non-volatile memory."""

TRAVEL_ZERO = "travel_zero_v"
CODING = "vehicle_code"
TESTED_SERIAL = "tested_serial_number"  # of the yaw sensor that has passed the test drive
STEERING_INITIALISED = "steering_initialised"
