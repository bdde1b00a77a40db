"""The wheel speed sensors."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ecu_sim.ecus.base.monitors import Monitor, Verdict
from ecu_sim.ecus.skid.fail_safe import WHEEL_NOISE_CODES, WHEEL_SENSOR_CODES
from ecu_sim.physics.parameters import KMH_PER_MPS

if TYPE_CHECKING:
    from ecu_sim.ecus.skid.ecu import SkidEcu

_PULSES_FROM_KMH = 10.0
_MOST_DROPOUTS = 255
_NOISE_FROM_KMH = 20.0
_MOST_SPIKES = 75
_WINDOW_S = 5.0


def wheel_monitors(ecu: SkidEcu) -> Iterator[Monitor]:
    for index, (code, noise_code) in enumerate(zip(WHEEL_SENSOR_CODES, WHEEL_NOISE_CODES, strict=True)):
        wheel = _Wheel(ecu, index)
        yield Monitor(code, wheel.is_open, 0.5)
        yield Monitor(code, wheel.gives_no_pulses, 1.0)
        yield Monitor(code, wheel.drops_out, 0.0, heal_s=_WINDOW_S, every_s=0.5)
        yield Monitor(noise_code, wheel.is_noisy, 0.0, heal_s=_WINDOW_S, every_s=0.5)


class _Wheel:
    def __init__(self, ecu: SkidEcu, index: int) -> None:
        self._ecu = ecu
        self._signal = ecu.senses.wheels[index]
        self._others = [wheel for wheel in ecu.senses.wheels if wheel is not self._signal]
        self._dropouts_judged = self._dropouts_seen = 0
        self._spike_counts: deque[tuple[float, int]] = deque()

    def is_open(self) -> Verdict:
        return self._signal.is_open

    def gives_no_pulses(self) -> Verdict:
        """Not judged under braking, when the wheel may really be locked."""
        signal = self._signal
        if signal.speed_mps:
            return False
        ecu = self._ecu
        if signal.is_open or min(wheel.speed_mps for wheel in self._others) * KMH_PER_MPS < _PULSES_FROM_KMH:
            return None
        braking = (
            ecu.senses.pedal_pressed or ecu.senses.inputs.parking_brake or ecu.controller.outputs.stop_lights
        )
        return None if braking else True

    def drops_out(self) -> Verdict:
        dropouts = self._signal.dropouts
        is_quiet, self._dropouts_seen = dropouts == self._dropouts_seen, dropouts
        if dropouts - self._dropouts_judged >= _MOST_DROPOUTS:
            self._dropouts_judged = dropouts
            return True
        return False if is_quiet and self._signal.speed_mps else None

    def is_noisy(self) -> Verdict:
        counts, time_s = self._spike_counts, self._ecu.clock.time_s
        if self._ecu.senses.speed_kmh < _NOISE_FROM_KMH:
            counts.clear()
            return None
        counts.append((time_s, self._signal.spikes))
        while time_s - counts[0][0] > _WINDOW_S + 1e-6:
            counts.popleft()
        return self._signal.spikes - counts[0][1] >= _MOST_SPIKES
