"""Monitors: the checks by which a control unit turns its own inputs into trouble codes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from ecu_sim.car.clock import ticks_in
from ecu_sim.ecus.base.dtcs import DtcMemory, StoredDtc

# None: cannot be judged now. False or 0: passes. True: fails. Another number: fails, with that INF code.
Verdict = int | None

_CYCLE_TICKS = 50


@dataclass(slots=True)
class Monitor:
    """Sets `code` once `check` has failed for `detect_s`. Passing for `heal_s` makes it history."""

    code: str
    check: Callable[[], Verdict]
    detect_s: float
    heal_s: float = 1.0
    failure_type: int = 0
    keeps_history: bool = True  # False: the code vanishes when it heals, as test-mode codes do
    second_hand: bool = False  # repeats another unit's code, which a clear may have erased just now
    every_s: float | None = None  # 0.05, 0.1, 0.25 or 0.5; by default it follows from `detect_s`
    tripped: bool = field(default=False, init=False)
    _number: int = field(default=0, init=False)  # among the monitors of the same code
    _contrary_ticks: int = field(default=0, init=False)  # how long the verdict has contradicted `tripped`

    @property
    def period_ticks(self) -> int:
        """Slow monitors run seldom. Each period divides the cycle."""
        if self.every_s:
            return ticks_in(self.every_s)
        return 5 if self.detect_s < 0.5 else 10 if self.detect_s < 2 else 25 if self.detect_s < 10 else 50


class Monitors:
    """Runs a control unit's monitors, spread evenly over the ticks."""

    def __init__(self, dtcs: DtcMemory, freeze_frame: Callable[[], dict[str, float]]) -> None:
        self._dtcs = dtcs
        self._freeze_frame = freeze_frame
        self._all: list[Monitor] = []
        self._due: list[list[Monitor]] = [[] for _ in range(_CYCLE_TICKS)]

    def __iter__(self) -> Iterator[Monitor]:
        return iter(self._all)

    def add(self, *monitors: Monitor) -> None:
        for monitor in monitors:
            monitor._number = sum(other.code == monitor.code for other in self._all)
            period = monitor.period_ticks
            for due in self._due[len(self._all) % period :: period]:
                due.append(monitor)
            self._all.append(monitor)

    def run(self, tick: int) -> None:
        for monitor in self._due[tick % _CYCLE_TICKS]:
            verdict = monitor.check()
            if verdict is None or (not verdict) is not monitor.tripped:
                monitor._contrary_ticks = 0
            else:
                self._count(monitor, verdict)

    def resume(self) -> None:
        """Takes up the stored codes: a current one stays current until its monitor passes."""
        for monitor in self._all:
            dtc = self._dtcs.find(monitor.code, monitor.failure_type)
            monitor.tripped = dtc is not None and monitor._number in dtc.failing
            monitor._contrary_ticks = 0

    def clear(self, is_chosen: Callable[[StoredDtc], bool]) -> None:
        """Erases codes. One whose monitor still sees the fault at first hand is set again at once."""
        was_tripped = [monitor for monitor in self._all if monitor.tripped and not monitor.second_hand]
        self._dtcs.replace_all([dtc for dtc in self._dtcs if not is_chosen(dtc)])
        self.resume()
        for monitor in was_tripped:
            if not monitor.tripped and (verdict := monitor.check()):
                self._trip(monitor, verdict)

    def settle(self) -> None:
        """Runs the monitors that have no detection time now, after a change of mode or memory."""
        for monitor in self._all:
            if monitor.detect_s == 0 and (verdict := monitor.check()) is not None:
                if verdict and not monitor.tripped:
                    self._trip(monitor, verdict)
                elif not verdict and monitor.tripped and monitor.heal_s == 0:
                    self._heal(monitor)

    def _count(self, monitor: Monitor, verdict: int) -> None:
        # The first contrary verdict starts the time, so a code never comes before its detection time.
        if monitor._contrary_ticks < ticks_in(monitor.heal_s if monitor.tripped else monitor.detect_s):
            monitor._contrary_ticks += monitor.period_ticks
        elif verdict:
            self._trip(monitor, verdict)
        else:
            self._heal(monitor)

    def _trip(self, monitor: Monitor, verdict: int) -> None:
        monitor.tripped = True
        monitor._contrary_ticks = 0
        dtc = self._dtcs.find(monitor.code, monitor.failure_type) or StoredDtc(
            monitor.code, monitor.failure_type, freeze_frame=self._freeze_frame()
        )
        dtc.occurrences += not dtc.current
        dtc.failing.append(monitor._number)
        if verdict is not True and verdict not in dtc.inf_codes:
            dtc.inf_codes.append(verdict)
        self._dtcs.put(dtc)

    def _heal(self, monitor: Monitor) -> None:
        monitor.tripped = False
        monitor._contrary_ticks = 0
        dtc = self._dtcs.find(monitor.code, monitor.failure_type)
        assert dtc is not None  # a tripped monitor has its code stored
        dtc.failing.remove(monitor._number)
        if dtc.current or monitor.keeps_history:
            self._dtcs.put(dtc)
        else:
            self._dtcs.remove(dtc)
