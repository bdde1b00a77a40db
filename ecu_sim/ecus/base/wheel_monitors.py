"""The checks that any brake control unit makes of a wheel speed sensor."""

from collections import deque
from collections.abc import Callable, Iterator

from ecu_sim.car.clock import Clock
from ecu_sim.ecus.base.monitors import Monitor, Verdict
from ecu_sim.ecus.base.motion_senses import MotionSenses
from ecu_sim.physics.parameters import KMH_PER_MPS

_PULSES_FROM_KMH = 10.0
_MOST_DROPOUTS = 255
_NOISE_FROM_KMH = 20.0
_MOST_SPIKES = 75
_WINDOW_S = 5.0


class WheelChecks:
    def __init__(
        self, senses: MotionSenses, clock: Clock, index: int, is_braking: Callable[[], bool]
    ) -> None:
        self._senses, self._clock, self._is_braking = senses, clock, is_braking
        self._signal = senses.wheels[index]
        self._others = [wheel for wheel in senses.wheels if wheel is not self._signal]
        self._dropouts_judged = self._dropouts_seen = 0
        self._spike_counts: deque[tuple[float, int]] = deque()

    def monitors(self, code: str, noise_code: str) -> Iterator[Monitor]:
        yield Monitor(code, self.is_open, 0.5)
        yield Monitor(code, self.gives_no_pulses, 1.0)
        yield Monitor(code, self.drops_out, 0.0, heal_s=_WINDOW_S, every_s=0.5)
        yield Monitor(noise_code, self.is_noisy, 0.0, heal_s=_WINDOW_S, every_s=0.5)

    def is_open(self) -> Verdict:
        return self._signal.is_open

    def gives_no_pulses(self) -> Verdict:
        """Not judged under braking, when the wheel may really be locked."""
        signal = self._signal
        if signal.speed_mps:
            return False
        if signal.is_open or min(wheel.speed_mps for wheel in self._others) * KMH_PER_MPS < _PULSES_FROM_KMH:
            return None
        return None if self._is_braking() else True

    def drops_out(self) -> Verdict:
        dropouts = self._signal.dropouts
        is_quiet, self._dropouts_seen = dropouts == self._dropouts_seen, dropouts
        if dropouts - self._dropouts_judged >= _MOST_DROPOUTS:
            self._dropouts_judged = dropouts
            return True
        return False if is_quiet and self._signal.speed_mps else None

    def is_noisy(self) -> Verdict:
        counts, time_s = self._spike_counts, self._clock.time_s
        if self._senses.speed_kmh < _NOISE_FROM_KMH:
            counts.clear()
            return None
        counts.append((time_s, self._signal.spikes))
        while time_s - counts[0][0] > _WINDOW_S + 1e-6:
            counts.popleft()
        return self._signal.spikes - counts[0][1] >= _MOST_SPIKES
