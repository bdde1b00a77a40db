"""Simulated time."""

TICK_S = 0.01


def ticks_in(seconds: float) -> int:
    return round(seconds / TICK_S)


class Clock:
    """Counts whole ticks, so that time does not drift over hours."""

    __slots__ = ("ticks", "time_s")

    def __init__(self) -> None:
        self.ticks = 0
        self.time_s = 0.0

    def advance(self) -> None:
        self.ticks += 1
        self.time_s = self.ticks * TICK_S
