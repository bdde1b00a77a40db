"""What the skid control unit gives up for each current code, and so which lamps it lights."""

from dataclasses import dataclass

from ecu_sim.control.signals import ALL_CONTROLS, Control

WHEEL_SENSOR_CODES = ("C0205", "C0200", "C0215", "C0210")  # in the order of the wheels
WHEEL_NOISE_CODES = ("C1236", "C1235", "C1239", "C1238")

YAW_CODES = frozenset({"C1210", "C1234", "C1381", "U0123"})
ACCELERATION_CODES = frozenset({"C1232", "C1243", "C1244", "C1245", "C1336", "C1381", "U0124"})
STEERING_CODES = frozenset({"C1231", "C1290", "C1439", "C1445", "U0126"})
STROKE_CODES = frozenset({"C1247", "C1392"})

_SOLENOID_CODES = {"C1211", "C1212", "C1225", "C1226", "C1227", "C1228", "C1352", "C1353", "C1356", "C1357"}
_SUPPLY_CODES = {"C1241", "C1311", "C1312", "C1313", "C1314"}
_PRESSURE_CODES = {"C1214", "C1246", "C1256", "C1364"}
# These light the yellow lamp, and leave the braking force as it is.
_MINOR_CODES = frozenset({"C1202", "C1242", "C1249", "C1252", "C1253", "C1345", "C1365", "C1368", "C1391"})

MANUAL_BRAKING = frozenset({Control.PUMP})  # every solenoid is off, and the pedal feeds the wheels

_STABILITY = frozenset({Control.TRC, Control.VSC, Control.HAC})
_SLIP_CONTROL = _STABILITY | {Control.ABS, Control.BA, Control.REGEN, Control.REQUEST}

_LOSSES = (
    ({*_SOLENOID_CODES, *_SUPPLY_CODES, *_PRESSURE_CODES}, ALL_CONTROLS - MANUAL_BRAKING),
    ({"C1300"}, ALL_CONTROLS),
    ({*WHEEL_SENSOR_CODES, *WHEEL_NOISE_CODES}, _SLIP_CONTROL),
    ({*YAW_CODES, *ACCELERATION_CODES, *STEERING_CODES, "C1201", "C1203", "U0100"}, _STABILITY),
    ({"C1259", "C1310", "U0073", "U0293"}, _STABILITY | {Control.REGEN}),
    ({*STROKE_CODES, "C1345", "C1368"}, frozenset({Control.REGEN})),
    ({"C1380"}, frozenset({Control.HAC, Control.REQUEST})),
)


@dataclass(frozen=True, slots=True)
class FailSafe:
    lost: frozenset[Control] = frozenset()
    minor_fault: bool = False
    bad_wheels: int = 0
    yaw_valid: bool = True
    acceleration_valid: bool = True
    steering_valid: bool = True
    stroke_valid: bool = True


def fail_safe_for(codes: frozenset[str]) -> FailSafe:
    lost = frozenset(control for causes, loss in _LOSSES if not codes.isdisjoint(causes) for control in loss)
    bad_wheels = sum(
        not codes.isdisjoint(pair) for pair in zip(WHEEL_SENSOR_CODES, WHEEL_NOISE_CODES, strict=True)
    )
    if bad_wheels > 1:  # EBD goes too, and with both gone the whole system is stopped
        lost |= ALL_CONTROLS - MANUAL_BRAKING
    return FailSafe(
        lost=lost,
        minor_fault=Control.REGEN in lost or not codes.isdisjoint(_MINOR_CODES),
        bad_wheels=bad_wheels,
        yaw_valid=codes.isdisjoint(YAW_CODES),
        acceleration_valid=codes.isdisjoint(ACCELERATION_CODES),
        steering_valid=codes.isdisjoint(STEERING_CODES),
        stroke_valid=codes.isdisjoint(STROKE_CODES),
    )
