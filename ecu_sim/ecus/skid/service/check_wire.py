"""What a technician can tell the skid control unit with a wire in the DLC3, and no tester."""

from collections import deque

from ecu_sim.car.controls import Controls


class _Repeats:
    """Notices that something was switched on and off again often enough within a time."""

    def __init__(self, times: int, within_s: float) -> None:
        self._starts_s: deque[float] = deque(maxlen=times)
        self._within_s = within_s
        self._on = False

    def is_complete(self, on: bool, time_s: float) -> bool:
        starts_s, was_on, self._on = self._starts_s, self._on, on
        if on and not was_on:
            starts_s.append(time_s)
        if on or not was_on or len(starts_s) != starts_s.maxlen or time_s - starts_s[0] > self._within_s:
            return False
        starts_s.clear()
        return True


class CheckWire:
    """New at each ignition on."""

    def __init__(self, controls: Controls) -> None:
        self._controls = controls
        self._joins = _Repeats(times=4, within_s=8.0)
        self._presses = _Repeats(times=8, within_s=5.0)
        self.asks_for_test_mode = controls.ts_cg
        self.has_erased = False

    def asks_to_erase_memory(self, time_s: float) -> bool:
        return self._joins.is_complete(self._controls.ts_cg, time_s)

    def asks_to_clear_codes(self, pedal_pressed: bool, time_s: float) -> bool:
        return self._presses.is_complete(pedal_pressed and self._controls.tc_cg, time_s)
