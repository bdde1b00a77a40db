"""Small steps of signal processing, at the controller's period."""

from ecu_sim.control.signals import PERIOD_S


def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


def lag_gain(time_constant_s: float) -> float:
    """The share of the gap that a first-order lag closes each period."""
    return PERIOD_S / (time_constant_s + PERIOD_S)
