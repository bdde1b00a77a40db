"""The base of every simulated control unit, and all that its diagnostic server needs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from msgspec import Struct

from ecu_sim.car.controls import Ignition
from ecu_sim.ecus.base.dtcs import DtcMemory, StoredDtc
from ecu_sim.ecus.base.monitors import Monitors

if TYPE_CHECKING:
    from ecu_sim.car.sim_car import SimCar

Reader = Callable[[], float]

_LOWEST_SUPPLY_V = 6.0
_START_UP_S = 0.3  # monitors wait until the other units have woken and spoken


class ConditionsNotMet(Exception):
    """The unit refuses an active test or a utility as things stand: NRC 22."""


class Utility(NamedTuple):
    start: Callable[[], None]  # may raise ConditionsNotMet
    stop: Callable[[], None] = lambda: None


class EcuMemory(Struct):
    """What survives without power."""

    dtcs: list[StoredDtc] = []
    learned: dict[str, float] = {}


class Ecu:
    """A subclass wires itself to the car in `__init__`, and afterwards sees only sensors and messages.

    It adds to `monitors`, `tests` and `utilities`, and overrides `control`, `data_list` and the `on_` hooks.
    Its circuits are `<name>-supply` and `<name>-can`.
    """

    name: ClassVar[str]
    software_number: ClassVar[str]  # starts with SIM
    diagnosable: ClassVar[bool] = True  # False: no tester reaches it, and `car.ecus` leaves it out
    freeze_frame_signals: ClassVar[tuple[str, ...]] = ()  # list all the signals of an identifier, or none

    def __init__(self, car: SimCar) -> None:
        self.clock = car.clock
        self.battery = car.battery
        self.port = car.port(self.name)
        self.vin = car.vin
        self.powered = False
        self.power_ups = 0  # a server ends its session when this changes
        self.learned: dict[str, float] = {}  # non-volatile
        self.dtcs = DtcMemory(self.on_codes_changed)
        self.monitors = Monitors(self.dtcs, self._freeze_frame)
        self.tests: dict[str, Callable[[], bool]] = {}  # each active test, and whether it may run now
        self.forced: dict[str, float] = {}  # the running tests with their values, which `control` obeys
        self.utilities: dict[str, Utility] = {}
        self._controls = car.controls
        self._supply = car.circuit(f"{self.name}-supply")
        self._forced_until_s: dict[str, float] = {}
        self._powered_at_s = 0.0

    def control(self) -> None:
        """One tick with power: read the inputs, drive the outputs, send the messages that are due."""

    def data_list(self) -> Mapping[str, Reader]:
        """A reader for each signal of the unit's definition, in that signal's unit. Built once."""
        return {}

    def on_power_up(self) -> None:
        """Reset what is volatile."""

    def on_power_down(self) -> None:
        """Let go of every output."""

    def on_codes_changed(self) -> None:
        """Work out the fail-safe from `dtcs.current`."""

    def step(self) -> None:
        has_power = (
            self._controls.ignition is not Ignition.OFF
            and self._supply.intact
            and self.battery.resting_v >= _LOWEST_SUPPLY_V
        )
        if has_power is not self.powered:
            self._switch(has_power)
        if not has_power:
            return
        if self.forced:
            self._supervise_tests()
        self.control()
        if self.clock.time_s - self._powered_at_s >= _START_UP_S:
            self.monitors.run(self.clock.ticks)

    def restart(self) -> None:
        """A reset: the unit starts again on the next tick."""
        if self.powered:
            self._switch(False)

    @property
    def reachable(self) -> bool:
        """Whether a tester's request gets through and is answered."""
        return self.powered and self.port.wires.intact

    @property
    def uptime_s(self) -> float:
        return self.clock.time_s - self._powered_at_s if self.powered else 0.0

    @cached_property
    def signals(self) -> Mapping[str, Reader]:
        return self.data_list()

    def value(self, signal: str) -> float:
        return float(self.signals[signal]())

    def clear_dtcs(self, code: str | None = None, *, history_only: bool = False) -> None:
        """Erases every code, or one. A code whose fault the unit still sees is set again at once."""
        self.monitors.clear(lambda dtc: code in (None, dtc.code) and not (history_only and dtc.current))

    def force(self, test: str, seconds: float, value: float = 1.0) -> None:
        """Starts an active test. It ends after `seconds`, with the power, or when its conditions fail."""
        if not (self.powered and self.tests[test]()):
            raise ConditionsNotMet(test)
        self.forced[test] = value
        self._forced_until_s[test] = self.clock.time_s + seconds

    def release(self, test: str) -> None:
        self.forced.pop(test, None)

    def release_all(self) -> None:
        self.forced.clear()

    def start_utility(self, name: str) -> None:
        if not self.powered:
            raise ConditionsNotMet(name)
        self.utilities[name].start()
        self.monitors.settle()

    def stop_utility(self, name: str) -> None:
        self.utilities[name].stop()
        self.monitors.settle()

    def save_memory(self) -> EcuMemory:
        dtcs = [
            StoredDtc(d.code, d.failure_type, [*d.inf_codes], {**d.freeze_frame}, d.occurrences, [*d.failing])
            for d in self.dtcs
        ]
        return EcuMemory(dtcs, dict(self.learned))

    def load_memory(self, memory: EcuMemory) -> None:
        """Replaces the non-volatile memory, and restarts."""
        self.restart()
        self.learned.clear()
        self.learned.update(memory.learned)
        self.dtcs.replace_all(memory.dtcs)
        self.monitors.resume()

    def _switch(self, on: bool) -> None:
        self.powered = on
        if on:
            self.power_ups += 1
            self._powered_at_s = self.clock.time_s
            self.monitors.resume()
            self.on_power_up()
        else:
            self.release_all()
            self.on_power_down()

    def _supervise_tests(self) -> None:
        for test in list(self.forced):
            if self.clock.time_s > self._forced_until_s[test] + 1e-9 or not self.tests[test]():
                self.release(test)

    def _freeze_frame(self) -> dict[str, float]:
        return {signal: self.value(signal) for signal in self.freeze_frame_signals}
