"""Flow through a valve."""

from math import sqrt

LAMINAR_MPA = 0.05  # below this drop, flow is proportional to it


def passage(flow: float, drop_mpa: float) -> float:
    """An orifice as a linear conductance around its present drop."""
    return flow / sqrt(abs(drop_mpa) + LAMINAR_MPA) if flow else 0.0
