"""Metric and US units. Definitions, interlocks and the Python API are metric; this is for display."""

from enum import StrEnum

from msgspec.structs import replace

from dtc_db.definitions.model import Signal


class Units(StrEnum):
    METRIC = "metric"
    US = "us"


# The US unit, and the factor and offset that lead to it.
_US = {
    "km/h": ("mph", 1 / 1.609344, 0.0),
    "km": ("mi", 1 / 1.609344, 0.0),
    "m": ("ft", 1 / 0.3048, 0.0),
    "cm": ("in", 1 / 2.54, 0.0),
    "mm": ("in", 1 / 25.4, 0.0),
    "m/s": ("ft/s", 1 / 0.3048, 0.0),
    "m/s2": ("ft/s2", 1 / 0.3048, 0.0),
    "m/s²": ("ft/s²", 1 / 0.3048, 0.0),
    "MPa": ("psi", 145.037738, 0.0),
    "bar": ("psi", 14.5037738, 0.0),
    "kPa": ("psi", 0.145037738, 0.0),
    "°C": ("°F", 1.8, 32.0),
    "N": ("lbf", 0.224808943, 0.0),
    "Nm": ("lbf·ft", 0.737562149, 0.0),
    "l": ("gal", 1 / 3.785411784, 0.0),
    "l/h": ("gal/h", 1 / 3.785411784, 0.0),
}


def convert(signal: Signal, value: float, units: Units) -> float:
    """A metric value of `signal`, in `units`."""
    if units is Units.METRIC or signal.unit not in _US:
        return value
    _, factor, offset = _US[signal.unit]
    return round(value * factor + offset, 6)


def in_units(signal: Signal, units: Units) -> Signal:
    """The signal with the unit, resolution and normal range that go with `convert`."""
    if units is Units.METRIC or signal.unit not in _US:
        return signal
    unit, factor, _ = _US[signal.unit]
    normal = signal.normal and (
        convert(signal, signal.normal[0], units),
        convert(signal, signal.normal[1], units),
    )
    return replace(
        signal,
        unit=unit,
        scale=signal.scale * factor,
        offset=convert(signal, signal.offset, units),
        normal=normal,
    )
