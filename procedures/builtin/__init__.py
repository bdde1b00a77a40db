"""The procedures that come with the tester, in the order in which they are listed."""

from procedures.builtin.calibration import STROKE_SENSOR_INIT, YAW_ZERO_POINT

BUILT_IN = {each.name: each for each in (YAW_ZERO_POINT, STROKE_SENSOR_INIT)}
