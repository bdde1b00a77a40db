"""The pressure sensors, the accumulator and pump, and whether the pressure obeys the valves."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ecu_sim.control.signals import Control
from ecu_sim.ecus.base.monitors import Monitor, Verdict
from ecu_sim.ecus.skid.service.modes import Mode
from ecu_sim.hydraulics.toyota.design import REDUCTION, SLA, SLR
from ecu_sim.hydraulics.toyota.supply import RELIEF_MPA
from ecu_sim.sensors.analogue import SUPPLY_V, is_in_range

if TYPE_CHECKING:
    from ecu_sim.ecus.skid.ecu import SkidEcu

_TREND_S = 1.5
_SETTLING_S = 0.3  # longer than the time between two checks
_RECHARGING_MPA = 0.1
_LEAKING_MPA = 0.15
_WIDE_OPEN_A = 0.12  # above a linear valve's opening current
_ANSWERING_MPA = 0.1
_MODULATING = frozenset({Control.ABS, Control.TRC, Control.VSC})


def hydraulic_monitors(ecu: SkidEcu) -> Iterator[Monitor]:
    senses, pump = ecu.senses, ecu.actuator.motor_relays[0]
    yield Monitor("C1246", lambda: not is_in_range(senses.master_v), 0.5)
    yield Monitor("C1246", lambda: _master_ignores_the_pedal(ecu), 1.0)
    yield Monitor("C1364", lambda: not is_in_range(senses.wheel_cylinder_v), 0.5)
    yield Monitor("C1365", lambda: _range_fault(senses.accumulator_v, low=211, high=212), 0.5)
    yield Monitor("C1247", lambda: _stroke_fault(ecu), 1.2)
    yield Monitor("C1252", lambda: pump.driven and 311, 178.0)
    yield Monitor("C1252", lambda: pump.driven and "C1253" in ecu.dtcs.current and 311, 98.0)
    yield Monitor("C1256", _StaysLow(ecu).check, 2.0)
    yield Monitor("C1391", _Leaks(ecu).check, 2.0)
    yield Monitor("C1214", _IgnoresTheValves(ecu).check, 0.2)


def _range_fault(volts: float, low: int, high: int) -> int:
    return 0 if is_in_range(volts) else low if volts < SUPPLY_V / 2 else high


def _stroke_fault(ecu: SkidEcu) -> Verdict:
    senses = ecu.senses
    return (
        _range_fault(senses.stroke_v, low=211, high=212)
        or _range_fault(senses.stroke_2_v, low=214, high=215)
        or (not senses.stroke_readable and 223)
    )


def _master_ignores_the_pedal(ecu: SkidEcu) -> Verdict:
    inputs = ecu.senses.inputs
    if (inputs.pedal_stroke_mm or 0.0) < 25.0 or not ecu.senses.pressures_readable:
        return None
    if inputs.master_mpa >= 0.3:
        return False
    # Without by-wire, a leak in the front circuit looks the same.
    return True if Control.BY_WIRE in ecu.permitted or "C1246" in ecu.dtcs.current else None


class _Trend:
    """How the accumulator's pressure has moved lately."""

    def __init__(self, ecu: SkidEcu) -> None:
        self._ecu = ecu
        self._samples: deque[tuple[float, float]] = deque()

    def _rise_mpa(self) -> float | None:
        samples, time_s = self._samples, self._ecu.clock.time_s
        if samples and time_s - samples[-1][0] > _TREND_S / 3:
            samples.clear()
        samples.append((time_s, self._ecu.senses.inputs.accumulator_mpa))
        while len(samples) > 1 and time_s - samples[1][0] >= _TREND_S - 1e-6:
            samples.popleft()
        return samples[-1][1] - samples[0][1] if time_s - samples[0][0] >= _TREND_S - 1e-6 else None


class _StaysLow(_Trend):
    def check(self) -> Verdict:
        ecu = self._ecu
        if ecu.service.mode is Mode.ZERO_DOWN:
            return None
        if not ecu.pressure_low:
            return False
        rise_mpa = self._rise_mpa()
        return 341 if rise_mpa is not None and rise_mpa < _RECHARGING_MPA else None


class _Leaks(_Trend):
    """Judged while nothing draws fluid and the pump rests. The last finding holds in between."""

    _is_leaking: bool | None = None

    def check(self) -> Verdict:
        ecu = self._ecu
        in_use = ecu.clock.time_s - ecu.fluid_drawn_s < _SETTLING_S
        relieving = ecu.senses.inputs.accumulator_mpa > RELIEF_MPA - 0.5
        if in_use or relieving or any(relay.closed for relay in ecu.actuator.motor_relays):
            self._samples.clear()
        elif (rise_mpa := self._rise_mpa()) is not None:
            self._is_leaking = rise_mpa < -_LEAKING_MPA
        return self._is_leaking


class _IgnoresTheValves:
    """A linear valve is well open, and the wheel cylinder pressure does not move its way."""

    def __init__(self, ecu: SkidEcu) -> None:
        self._ecu = ecu
        self._before_mpa = 0.0

    def check(self) -> Verdict:
        ecu = self._ecu
        inputs, outputs = ecu.senses.inputs, ecu.controller.outputs
        before_mpa = self._before_mpa
        self._before_mpa = wheel_mpa = inputs.wheel_cylinder_mpa
        drives = outputs.solenoids
        if (
            not (drives[SLA] or drives[SLR])
            or not _MODULATING.isdisjoint(outputs.active)
            or any(drives[REDUCTION:])
        ):
            return None
        if drives[SLA] > inputs.sla_opening_a + _WIDE_OPEN_A and inputs.accumulator_mpa > wheel_mpa + 2.0:
            return wheel_mpa - before_mpa < _ANSWERING_MPA and 431
        if drives[SLR] > inputs.slr_opening_a + _WIDE_OPEN_A and wheel_mpa > 1.0:
            return before_mpa - wheel_mpa < _ANSWERING_MPA and 432
        return None
