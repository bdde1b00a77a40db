"""The procedures that come with the tester, in the order in which they are listed."""

from procedures.builtin.accumulator import ACCUMULATOR_LEAK_DOWN, ACCUMULATOR_ZERO_DOWN
from procedures.builtin.actuator import ACTUATOR_TEST
from procedures.builtin.bleeding import AIR_BLEEDING
from procedures.builtin.calibration import STROKE_SENSOR_INIT, YAW_ZERO_POINT
from procedures.builtin.esp import ESP_SENSOR_ADAPTATION
from procedures.builtin.pre_crash import RADAR_BEAM_AXIS, SEAT_BELT_MOTOR_CHECK
from procedures.builtin.replacement import SKID_ECU_REPLACEMENT
from procedures.builtin.signal_check import SIGNAL_CHECK
from procedures.builtin.steering import STEERING_ZERO

BUILT_IN = {
    each.name: each
    for each in (
        YAW_ZERO_POINT,
        STROKE_SENSOR_INIT,
        STEERING_ZERO,
        SIGNAL_CHECK,
        SKID_ECU_REPLACEMENT,
        ACCUMULATOR_ZERO_DOWN,
        AIR_BLEEDING,
        ACCUMULATOR_LEAK_DOWN,
        ACTUATOR_TEST,
        SEAT_BELT_MOTOR_CHECK,
        RADAR_BEAM_AXIS,
        ESP_SENSOR_ADAPTATION,
    )
}
