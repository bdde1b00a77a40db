"""Which lamps the skid control unit asks the meter for, and when the meter's buzzer sounds."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ecu_sim.car.controls import Controls
from ecu_sim.control.signals import Control
from ecu_sim.ecus.base.progress import Progress
from ecu_sim.ecus.messages import BrakeLamps, Lamp
from ecu_sim.ecus.skid.blink_codes import BLINK_CODES, is_flashing
from ecu_sim.ecus.skid.service.modes import Mode

if TYPE_CHECKING:
    from ecu_sim.ecus.skid.ecu import SkidEcu

LAMPS = ("abs", "brake", "ecb", "slip")

_BEEP_S = 0.2
_LEARNING_BLINK_S = 1.0


class Lamps:
    def __init__(self, ecu: SkidEcu, controls: Controls) -> None:
        self._ecu, self._controls = ecu, controls
        self.latest = BrakeLamps(Lamp.OFF, Lamp.OFF, Lamp.OFF, Lamp.OFF, False, False, False, False)
        self.silence()

    def silence(self) -> None:
        self.pressure_alarm = False
        self._tones_s: list[tuple[float, float]] = []
        self._tc_since_s: float | None = None

    def beep(self, times: int, length_s: float = _BEEP_S) -> None:
        start_s = self._tones_s[-1][1] + _BEEP_S if self._tones_s else self._ecu.clock.time_s
        for _ in range(times):
            self._tones_s.append((start_s, start_s + length_s))
            start_s += length_s + _BEEP_S

    def update(self) -> BrakeLamps:
        ecu = self._ecu
        self.pressure_alarm = ecu.pressure_low and ecu.service.mode is not Mode.ZERO_DOWN
        signals = self._signals()
        lamps = self._warnings() | signals
        self.latest = BrakeLamps(
            **lamps,
            vsc_off=ecu.vsc_off,
            master_warning=ecu.pressure_low,
            buzzer=self._buzzer_sounds(),
            signalling=bool(signals),
        )
        return self.latest

    def _warnings(self) -> dict[str, Lamp]:
        ecu = self._ecu
        lost, low, senses = ecu.fail_safe.lost, ecu.pressure_low, ecu.senses
        working = Lamp.BLINKING if ecu.controller.outputs.slip_indicator else Lamp.OFF
        return {
            "abs": Lamp.when(low or Control.ABS in lost),
            "brake": Lamp.when(low or Control.EBD in lost or senses.inputs.parking_brake or senses.fluid_low),
            "ecb": Lamp.when(low or ecu.fail_safe.minor_fault),
            "slip": Lamp.ON if low or Control.VSC in lost else working,
        }

    def _signals(self) -> dict[str, Lamp]:
        """The lamps that speak to the technician instead."""
        ecu = self._ecu
        signals = {}
        if ecu.service.mode is Mode.TEST:
            signals = self._test_mode_signals()
        elif ecu.service.mode is not Mode.NORMAL:
            signals = {"ecb": Lamp.BLINKING}
        elif ecu.service.check_wire.has_erased:
            signals = {"slip": Lamp.BLINKING}
        if self._controls.tc_cg:
            signals |= self._blink_codes()
        else:
            self._tc_since_s = None
        if ecu.forced:
            signals |= {lamp: Lamp.BLINKING for lamp in LAMPS if f"{lamp}-lamp" in ecu.forced}
        return signals

    def _test_mode_signals(self) -> dict[str, Lamp]:
        ecu = self._ecu
        service = ecu.service
        speeds_proved = service.signal_check.wheels_proved and not ecu.senses.is_standing
        zero_known = ecu.fail_safe.yaw_valid and ecu.fail_safe.acceleration_valid
        signals = {
            "abs": Lamp.OFF if speeds_proved else Lamp.BLINKING,
            "slip": Lamp.BLINKING if zero_known else Lamp.ON,
        }
        if service.brake_learning.progress is Progress.RUNNING:
            signals["ecb"] = Lamp.when(ecu.clock.time_s % (2 * _LEARNING_BLINK_S) < _LEARNING_BLINK_S)
        elif service.brake_learning.progress is Progress.DONE:
            signals["ecb"] = Lamp.BLINKING
        return signals

    def _blink_codes(self) -> dict[str, Lamp]:
        time_s = self._ecu.clock.time_s
        if self._tc_since_s is None:
            self._tc_since_s = time_s
        codes = [dtc.code for dtc in self._ecu.dtcs]
        elapsed_s = time_s - self._tc_since_s + 1e-6
        return {lamp: Lamp.when(is_flashing(lamp, codes, elapsed_s)) for lamp in BLINK_CODES}

    def _buzzer_sounds(self) -> bool:
        ecu = self._ecu
        time_s, tones_s = ecu.clock.time_s, self._tones_s
        if tones_s and time_s >= tones_s[0][1] + _BEEP_S:
            del tones_s[0]
        beeping = bool(tones_s) and tones_s[0][0] <= time_s < tones_s[0][1]
        return beeping or self.pressure_alarm or ecu.service.is_drained or "buzzer" in ecu.forced
