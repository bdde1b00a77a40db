"""One measured quantity, with the errors of a real sensor."""

from random import Random


class Channel:
    """Reads `true * gain + offset`, plus noise of up to `noise` either way, in steps of `resolution`."""

    __slots__ = ("_random", "_resolution", "frozen_at", "gain", "noise", "offset")

    def __init__(self, random: Random, resolution: float, noise: float, offset: float = 0.0) -> None:
        self._random = random.random
        self._resolution = resolution
        self.noise = noise
        self.offset = offset
        self.gain = 1.0
        self.frozen_at: float | None = None

    def measure(self, true: float) -> float:
        if self.frozen_at is not None:
            return self.frozen_at
        value = true * self.gain + self.offset + (self._random() - 0.5) * 2 * self.noise
        return (value / self._resolution + 0.5) // 1 * self._resolution
