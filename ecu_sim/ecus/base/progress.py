"""How a piece of learning stands. The data list sends these numbers."""

from enum import IntEnum


class Progress(IntEnum):
    IDLE = 0
    RUNNING = 1
    DONE = 2
    FAILED = 3


class Obstacle(IntEnum):
    NONE = 0
    NOT_IN_PARK = 1
    MOVING = 2
    PEDAL_PRESSED = 3
    PARKING_BRAKE_OFF = 4
    BATTERY_LOW = 5
    SENSOR_FAULT = 6
    OUT_OF_RANGE = 7
    NO_PRESSURE = 8
