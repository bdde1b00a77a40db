"""Solenoid patterns that the service modes and the active tests share."""

from ecu_sim.hydraulics.toyota.design import LINEAR_OPENING_A, LINEAR_SPAN_A, SCC, SMC, SOLENOIDS, SRC, SSC

OPEN_A = LINEAR_OPENING_A + LINEAR_SPAN_A


def all_off() -> list[float]:
    """The pedal feeds the wheels: the front through SMC, the rear through SRC."""
    return [0.0] * len(SOLENOIDS)


def isolated() -> list[float]:
    """The pedal is cut off, and only the linear valves move the pressure at all four wheels."""
    drives = all_off()
    drives[SSC] = drives[SCC] = drives[SMC] = drives[SRC] = 1.0
    return drives
