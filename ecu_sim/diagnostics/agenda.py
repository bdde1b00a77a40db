"""Things that are due at a simulated time."""

import heapq
import itertools
import math
from collections.abc import Callable


class Agenda:
    """Actions run in order of time, and in order of booking when they are due together."""

    def __init__(self, now_s: float = 0.0) -> None:
        self.now_s = now_s
        self._booked: list[tuple[float, int, Callable[[], None]]] = []
        self._tickets = itertools.count()

    @property
    def next_due_s(self) -> float:
        return self._booked[0][0] if self._booked else math.inf

    def call_later(self, delay_s: float, action: Callable[[], None]) -> None:
        heapq.heappush(self._booked, (self.now_s + delay_s, next(self._tickets), action))

    def run_until(self, time_s: float) -> None:
        while self._booked and self._booked[0][0] <= time_s:
            self.now_s, _, action = heapq.heappop(self._booked)
            action()
        self.now_s = max(self.now_s, time_s)


class Timer:
    """One pending action. Starting the timer again, or stopping it, drops the action before."""

    def __init__(self, agenda: Agenda) -> None:
        self._agenda = agenda
        self._run = 0

    def start(self, delay_s: float, action: Callable[[], None]) -> None:
        self._run = run = self._run + 1
        self._agenda.call_later(delay_s, lambda: action() if run == self._run else None)

    def stop(self) -> None:
        self._run += 1
