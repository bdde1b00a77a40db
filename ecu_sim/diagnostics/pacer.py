"""Ties simulated time to the wall clock."""

import time

from ecu_sim.diagnostics.connector import Connector

IDLE_PERIOD_S = 0.04  # with nobody listening, the car runs several ticks at each waking

_LONGEST_CATCH_UP_S = 0.5  # after a suspend or on an overloaded machine, the car loses the rest


class Pacer:
    def __init__(self, connector: Connector) -> None:
        self._connector = connector
        self._caught_up_at_s = time.perf_counter()

    def catch_up(self) -> None:
        now_s = time.perf_counter()
        passed_s, self._caught_up_at_s = now_s - self._caught_up_at_s, now_s
        self._connector.advance_to(self._connector.agenda.now_s + min(passed_s, _LONGEST_CATCH_UP_S))

    @property
    def idle_s(self) -> float:
        """How long the caller may sleep before it catches up again."""
        connector, agenda = self._connector, self._connector.agenda
        wake_s = connector.next_tick_s if connector.has_traffic else agenda.now_s + IDLE_PERIOD_S
        lag_s = time.perf_counter() - self._caught_up_at_s
        return max(min(wake_s, agenda.next_due_s) - agenda.now_s - lag_s, 0.0)
