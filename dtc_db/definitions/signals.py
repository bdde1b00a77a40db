"""Between the data bytes of an answer and physical values."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache

from dtc_db.definitions.model import EcuDefinition, Signal
from dtc_db.results import Reading

_MOST_DECIMALS = 3


def signals_of(ecu: EcuDefinition, request: bytes) -> list[Signal]:
    return [signal for signal in ecu.signals.values() if bytes.fromhex(signal.request) == request]


def data_length(ecu: EcuDefinition, request: bytes) -> int | None:
    """How many data bytes answer `request`; None if the definition does not know."""
    for known, length in ecu.data_lengths.items():
        if bytes.fromhex(known) == request:
            return length
    signals = signals_of(ecu, request)
    if any(signal.formula for signal in signals):
        return None
    return max((_extent(signal)[0] for signal in signals), default=None)


def decode(signal: Signal, data: bytes) -> float | None:
    """The signal's value in `data`, the bytes after the echo. None if they do not hold it."""
    if signal.formula:
        try:
            value = _formula(signal.formula)(data)
        except (IndexError, ArithmeticError, ValueError):
            return None
        return round(value, 6) if math.isfinite(value) else None
    end, shift = _extent(signal)
    if len(data) < end:
        return None
    raw = int.from_bytes(data[signal.byte : end], "little" if signal.little_endian else "big")
    raw = raw >> shift & (1 << signal.bits) - 1
    if signal.signed and raw >> signal.bits - 1:
        raw -= 1 << signal.bits
    return round(raw * signal.scale + signal.offset, 6) + 0.0  # adding 0.0 turns -0.0 into 0.0


def encode_answer(ecu: EcuDefinition, request: bytes, values: Mapping[str, float]) -> bytes:
    """The data bytes that hold `values`, each clamped to its field."""
    data = bytearray(data_length(ecu, request) or 0)
    for signal in signals_of(ecu, request):
        lowest = -(1 << signal.bits - 1) if signal.signed else 0
        raw = round((values[signal.name] - signal.offset) / signal.scale)
        raw = min(max(raw, lowest), lowest + (1 << signal.bits) - 1) & (1 << signal.bits) - 1
        end, shift = _extent(signal)
        field = (raw << shift).to_bytes(end - signal.byte, "little" if signal.little_endian else "big")
        for index, byte in enumerate(field, signal.byte):
            data[index] |= byte
    return bytes(data)


def format_value(signal: Signal, value: float) -> str:
    """The value as a person reads it, without its unit, to the precision that the ECU sends."""
    if signal.states or signal.bits == 1:
        names = signal.states or {0: "off", 1: "on"}
        return names.get(round((value - signal.offset) / signal.scale), f"{value:g}")
    if signal.formula:
        return f"{round(value, _MOST_DECIMALS):g}"
    decimals = math.ceil(-math.log10(abs(signal.scale)) - 1e-9) if signal.scale % 1 else 0
    return f"{value:z.{min(max(decimals, int(signal.scale % 1 > 0)), _MOST_DECIMALS)}f}"


def is_normal(signal: Signal, value: float) -> bool:
    return signal.normal is None or signal.normal[0] <= value <= signal.normal[1]


def reading(signal: Signal, value: float) -> Reading:
    text = f"{format_value(signal, value)} {signal.unit}".strip()
    return Reading(signal.name, signal.label or signal.name, value, signal.unit, text)


def _extent(signal: Signal) -> tuple[int, int]:
    """The index past the signal's last byte, and the unused bits at the bottom of that byte."""
    end_bit = signal.byte * 8 + 7 - signal.bit + signal.bits
    return -(-end_bit // 8), -end_bit % 8


@lru_cache(maxsize=1024)
def _formula(text: str) -> Callable[[bytes], float]:
    from dtc_db.definitions.formula import compile_formula

    return compile_formula(text)
