"""The actuator as drawn. The ECU knows these nominal figures, but not how a part differs from them."""

SOLENOIDS = ("sla", "slr", "ssc", "scc", "smc", "src", "flh", "frh", "rlh", "rrh", "flr", "frr", "rlr", "rrr")
SLA, SLR, SSC, SCC, SMC, SRC = range(6)
HOLDING = 6  # plus the wheel's index
REDUCTION = 10
NORMALLY_OPEN = frozenset((SMC, SRC, *range(HOLDING, REDUCTION)))

# A linear valve starts to open at one current, and is fully open a span above it.
LINEAR_OPENING_A = 0.5
LINEAR_SPAN_A = 0.8

# Flow through an open valve, in ml/s at a drop of 1 MPa; it grows with the root of the drop.
SLA_FLOW = 22.0
SLR_FLOW = 30.0
SWITCHING_FLOW = 60.0
HOLDING_FLOW = (11.0, 11.0, 5.5, 5.5)
REDUCTION_FLOW = (16.0, 16.0, 8.0, 8.0)

FULL_PEDAL_MPA = 14.0
FULL_STROKE_MM = 110.0

# The stroke simulator's soft spring closes up at the knee, and the stiff one takes over.
_SIMULATOR_KNEE_MPA = 2.0
_SOFT_MM_PER_MPA = 17.0
_STIFF_MM_PER_MPA = 3.0


def simulator_stroke_mm(master_mpa: float) -> float:
    soft_mpa = min(master_mpa, _SIMULATOR_KNEE_MPA)
    return soft_mpa * _SOFT_MM_PER_MPA + (master_mpa - soft_mpa) * _STIFF_MM_PER_MPA


def simulator_pressure_mpa(stroke_mm: float) -> float:
    soft_mm = min(stroke_mm, _SIMULATOR_KNEE_MPA * _SOFT_MM_PER_MPA)
    return soft_mm / _SOFT_MM_PER_MPA + (stroke_mm - soft_mm) / _STIFF_MM_PER_MPA
