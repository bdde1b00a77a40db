"""What N47-5 gives up for each current code."""

from ecu_sim.control.signals import Control

CONTROLS = frozenset({Control.ABS, Control.EBD, Control.BA, Control.TRC, Control.VSC})

WHEEL_CODES = ("C1100", "C1101", "C1102", "C1103")
# In the order of the unit's outputs: hold, reduce, switchover and inlet valves, the pumps, and y1.
OUTPUT_CODES = (
    *("C1300", "C1302", "C1304", "C1306"),
    *("C1301", "C1303", "C1305", "C1307"),
    *("C1308", "C1309", "C1310", "C1311"),
    *("C1401", "C1401", "C1332"),
)
MOTION_CODES = frozenset({"C1035", "C1037", "C1040", "C1120", "C1140", "C1142", "C1504"})

_SELF_BRAKING = frozenset({Control.TRC, Control.VSC})

_LOSSES = (
    ({"C1000", "C1010", "C1012", "C1018", "C1141", "C1314", *OUTPUT_CODES[:-1]}, CONTROLS),
    (set(WHEEL_CODES), CONTROLS - {Control.EBD}),
    ({"C1185", "C1200", "C1202", "C1332", "C1340"}, _SELF_BRAKING | {Control.BA}),
    ({*MOTION_CODES, "C1020", "C1024", "C1038", "C1047"}, _SELF_BRAKING),
    ({"C1512"}, frozenset({Control.TRC})),
)


def lost_controls(codes: frozenset[str]) -> frozenset[Control]:
    if len(codes.intersection(WHEEL_CODES)) > 1:
        return CONTROLS
    return frozenset(control for causes, loss in _LOSSES if not codes.isdisjoint(causes) for control in loss)
