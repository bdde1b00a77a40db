"""What goes into the brake controller and what comes out. Both structs are filled in place each period."""

from dataclasses import dataclass, field
from enum import StrEnum
from math import inf

from ecu_sim.hydraulics.toyota.design import LINEAR_OPENING_A, SOLENOIDS

PERIOD_S = 0.01


class Control(StrEnum):
    """What a fail-safe or `--without` can take away."""

    BY_WIRE = "by-wire"  # without it every solenoid is off, and only the pump can run
    PUMP = "pump"
    REGEN = "regen"
    ABS = "abs"
    EBD = "ebd"
    BA = "ba"
    TRC = "trc"
    VSC = "vsc"
    HAC = "hac"
    REQUEST = "request"  # braking for another ECU


ALL_CONTROLS = frozenset(Control)


@dataclass(slots=True)
class ControlInputs:
    """Sensor values have their zero points applied. Left is positive."""

    wheel_speeds_mps: list[float] = field(default_factory=lambda: [0.0] * 4)  # unsigned
    yaw_rate_dps: float = 0.0
    steering_deg: float = 0.0
    longitudinal_mps2: float = 0.0
    lateral_mps2: float = 0.0
    inertial_valid: bool = True  # False: the four values above are not to be used
    pedal_stroke_mm: float | None = 0.0  # None: not to be used
    master_mpa: float = 0.0
    wheel_cylinder_mpa: float = 0.0
    accumulator_mpa: float = 0.0
    parking_brake: bool = False
    sla_opening_a: float = LINEAR_OPENING_A  # as learned
    slr_opening_a: float = LINEAR_OPENING_A

    # From the power management ECU.
    shift: str = "P"
    accelerator: float = 0.0  # 0 to 1
    drive_force_n: float = 0.0  # as delivered, in the direction of the gear
    regen_available_n: float = 0.0
    regen_actual_n: float = 0.0  # as delivered in answer to `regen_request_n`

    # From the driving support or clearance ECU.
    requested_deceleration_mps2: float = 0.0
    request_urgent: bool = False  # pre-crash or parking support: no gentle onset
    assist_standby: bool = False


@dataclass(slots=True)
class ControlOutputs:
    # In the order of SOLENOIDS: amps for SLA and SLR; for the others, the share of the period energised.
    solenoids: list[float] = field(default_factory=lambda: [0.0] * len(SOLENOIDS))
    pump: bool = False

    regen_request_n: float = 0.0
    drive_limit_n: float = inf
    steering_assist_nm: float = 0.0  # at the steering wheel
    stop_lights: bool = False  # braking without the pedal
    slip_indicator: bool = False  # it should blink
    beeps: int = 0  # of the meter's buzzer; set for one period only
    skidding: bool = False
    sudden_braking: bool = False

    active: set[Control] = field(default_factory=set)  # those acting now
    front_skid: bool = False
    rear_skid: bool = False
    speed_mps: float = 0.0
    demand_n: float = 0.0  # braking force wanted, hydraulic and regenerative together
    target_mpa: float = 0.0  # for the wheel cylinder pressure sensor, unless TRC or VSC acts
