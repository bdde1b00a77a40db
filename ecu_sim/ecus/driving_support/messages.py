"""What the units of the pre-crash system say to each other. The identifiers and layouts are ours."""

from enum import Enum, IntEnum
from typing import Annotated

from ecu_sim.car.network import Bits, Message
from ecu_sim.ecus.messages import Speed

CYCLE_TICKS = 5
CYCLE_S = 0.05
INITIAL_CHECK_S = 3.0

Distance = Annotated[float, Bits(12, 0.05, "m")]


class Readiness(Enum):
    CHECKING = "checking"
    READY = "ready"
    UNAVAILABLE = "unavailable"  # for now, and with no code
    FAULT = "fault"


class Risk(IntEnum):
    """Of a collision."""

    NONE = 0
    HIGH = 1
    HIGHER = 2
    UNAVOIDABLE = 3


class RadarReport(Message, frozen=True):
    """The target that matters most, and the radar's own state."""

    frame_id, sender, period_s = 0x2E0, "radar", CYCLE_S

    track: Annotated[int, Bits(4)] = 0  # changes with the target; 0: there is none
    distance_m: Distance = 0.0
    closing_mps: Annotated[float, Bits(12, 0.05, "m/s", signed=True)] = 0.0
    left_m: Annotated[float, Bits(11, 0.05, "m", signed=True)] = 0.0  # of its middle
    width_m: Annotated[float, Bits(8, 0.1, "m")] = 0.0
    leftward_mps: Annotated[float, Bits(9, 0.1, "m/s", signed=True)] = 0.0
    dirty: bool = False
    fault: bool = False
    axis_off: bool = False
    axis_missing: bool = False
    link_lost: bool = False
    buzzer_fault: bool = False


class RadarCommand(Message, frozen=True):
    frame_id, sender, period_s = 0x2E1, "driving-support", CYCLE_S

    speed_kmh: Speed
    curvature_per_m: Annotated[float, Bits(16, 1e-5, "1/m", signed=True)]  # of the predicted path
    buzzer: bool


class CameraReport(Message, frozen=True):
    frame_id, sender, period_s = 0x2E2, "camera", 0.1

    lanes_seen: bool = False
    obstacle_m: Distance = 0.0  # the nearest between the markings; 0: there is none
    fault: bool = False


class SupportStatus(Message, frozen=True):
    """For the meter and the seat belts."""

    frame_id, sender, period_s = 0x411, "driving-support", CYCLE_S

    readiness: Readiness
    risk: Risk
    brake_cancelled: bool  # by either of the driver's switches
    cruising: bool


class BeltStatus(Message, frozen=True):
    frame_id, sender, period_s = 0x412, "seat-belt", CYCLE_S

    readiness: Readiness
