"""What the brake, power and steering units say on the network, and what other systems may ask of them.

The identifiers and layouts are ours, and match no real car.
"""

from enum import Enum
from typing import Annotated

from ecu_sim.car.controls import Lever
from ecu_sim.car.network import Bits, Message

NO_DRIVE_LIMIT_N = 32_766.0

Speed = Annotated[float, Bits(15, 0.01, "km/h")]
Force = Annotated[float, Bits(14, 2.0, "N")]
Deceleration = Annotated[float, Bits(10, 0.02, "m/s2")]
Torque = Annotated[float, Bits(12, 0.01, "Nm", signed=True)]

_BLINK_S = 0.25


class Lamp(Enum):
    OFF = "off"
    ON = "on"
    BLINKING = "blinking"

    @staticmethod
    def when(lit: object) -> "Lamp":
        return Lamp.ON if lit else Lamp.OFF

    def is_lit(self, time_s: float) -> bool:
        """What the eye sees at this instant."""
        return self is Lamp.ON or (self is Lamp.BLINKING and time_s % (2 * _BLINK_S) < _BLINK_S)


class WheelSpeeds(Message, frozen=True):
    frame_id, sender, period_s = 0x0AA, "skid", 0.02

    fl_kmh: Speed
    fr_kmh: Speed
    rl_kmh: Speed
    rr_kmh: Speed
    valid: bool  # all four


class VehicleMotion(Message, frozen=True):
    """Left is positive. The speed has no sign: the lever in `PowerStatus` gives the direction."""

    frame_id, sender, period_s = 0x0B4, "skid", 0.02

    speed_kmh: Speed
    yaw_rate_dps: Annotated[float, Bits(14, 0.02, "deg/s", signed=True)]
    steering_deg: Annotated[float, Bits(15, 0.1, "deg", signed=True)]
    longitudinal_mps2: Annotated[float, Bits(12, 0.01, "m/s2", signed=True)]
    speed_valid: bool
    yaw_valid: bool
    steering_valid: bool
    acceleration_valid: bool


class BrakeStatus(Message, frozen=True):
    frame_id, sender, period_s = 0x224, "skid", 0.02

    pedal_pressed: bool
    master_mpa: Annotated[float, Bits(12, 0.01, "MPa")]
    parking_brake: bool
    stop_lights: bool
    abs_active: bool
    trc_active: bool
    vsc_active: bool
    assist_active: bool
    braking_on_request: bool
    accepts_requests: bool  # False: a fault stops it from braking for another unit
    vsc_off: bool  # by the driver's switch
    skidding: bool  # this and the next ask for the seat belts
    sudden_braking: bool
    stop_light_relay_fault: bool
    buzzer_fault: bool


class DriveRequest(Message, frozen=True):
    frame_id, sender, period_s = 0x226, "skid", 0.01

    drive_limit_n: Force
    regen_request_n: Force
    steering_assist_nm: Torque


class BrakeLamps(Message, frozen=True):
    frame_id, sender, period_s = 0x3B7, "skid", 0.05

    abs: Lamp
    brake: Lamp  # red
    ecb: Lamp  # yellow
    slip: Lamp
    vsc_off: bool
    master_warning: bool
    buzzer: bool
    signalling: bool  # the lamps carry blink codes or a test, so the meter leaves out its lamp check


class PowerStatus(Message, frozen=True):
    frame_id, sender, period_s = 0x245, "power", 0.01

    ready: bool
    lever: Lever
    accelerator: Annotated[float, Bits(8, 0.005)]
    drive_force_n: Force  # as delivered, in the direction of the gear
    regen_available_n: Force
    regen_n: Force
    engine_fault: bool
    hybrid_fault: bool
    regen_fault: bool  # the battery cannot take a charge
    vehicle_code: Annotated[int, Bits(8)]  # which model this is


class EngineGauges(Message, frozen=True):
    frame_id, sender, period_s = 0x3D3, "power", 0.5

    coolant_c: Annotated[float, Bits(10, 0.5, "degC", signed=True)]


class SteeringStatus(Message, frozen=True):
    frame_id, sender, period_s = 0x262, "eps", 0.05

    assist_nm: Torque  # in answer to `DriveRequest`
    fault: bool


class SupportRequest(Message, frozen=True):
    """Radar cruise and pre-crash. The strongest request wins when `ClearanceRequest` asks too."""

    frame_id, sender, period_s = 0x283, "driving-support", 0.02

    deceleration_mps2: Deceleration = 0.0
    pre_crash: bool = False  # the source: pre-crash brakes at once, cruise gently
    assist_standby: bool = False
    buzzer: bool = False  # the skid control buzzer
    drive_force_n: Force = 0.0  # cruise: drive at least this hard
    drive_limit_n: Force = NO_DRIVE_LIMIT_N


class ClearanceRequest(Message, frozen=True):
    """The parking support brake."""

    frame_id, sender, period_s = 0x285, "clearance", 0.02

    deceleration_mps2: Deceleration = 0.0
    drive_limit_n: Force = NO_DRIVE_LIMIT_N
