"""What the clearance warning unit and the meter say to each other. The identifiers and layouts are ours."""

from enum import Enum, IntEnum

from ecu_sim.car.network import Message

CYCLE_TICKS = 5
CYCLE_S = 0.05


class Phase(IntEnum):
    """From WATCHING to HOLDING, in the order in which an intervention goes."""

    WATCHING = 0
    ACCELERATION_REDUCED = 1
    TORQUE_RESTRICTED = 2
    TORQUE_CUT = 3
    BRAKING = 4
    HOLDING = 5
    OFF_AFTER_BRAKING = 6
    OFF_BY_DRIVER = 7

    @property
    def is_off(self) -> bool:
        return self >= Phase.OFF_AFTER_BRAKING


class Health(IntEnum):
    SOUND = 0
    DIRTY_SENSOR = 1
    DIRTY_CAMERA = 2
    MALFUNCTION = 3


class Selection(Enum):
    NONE = "none"
    ON = "on"
    OFF = "off"


class ClearanceStatus(Message, frozen=True):
    frame_id, sender, period_s = 0x420, "clearance", CYCLE_S

    phase: Phase = Phase.WATCHING
    health: Health = Health.SOUND
    pedal_pressed: bool = False
    buzzer: bool = False  # the meter's
    indicator_test: bool = False


class MenuSelection(Message, frozen=True):
    """What the driver has just chosen on the meter's settings screen."""

    frame_id, sender, period_s = 0x421, "meter", CYCLE_S

    selection: Selection
