"""Time is an input: on the in-process simulator it is the simulated car's."""

import time
from typing import Protocol


class Clock(Protocol):
    @property
    def is_real_time(self) -> bool:
        """False when time passes only while the tester waits on the link."""

    def now(self) -> float:
        """Seconds from an arbitrary start."""


class WallClock:
    is_real_time = True

    def now(self) -> float:
        return time.perf_counter()
