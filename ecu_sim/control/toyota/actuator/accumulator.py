"""Keeps the accumulator charged."""

PUMP_ON_MPA = 16.5
PUMP_OFF_MPA = 19.5


def pump_wanted(running: bool, accumulator_mpa: float) -> bool:
    return accumulator_mpa < (PUMP_OFF_MPA if running else PUMP_ON_MPA)
