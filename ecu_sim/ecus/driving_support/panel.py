"""The meter's part of the pre-crash system: the PCS light, the master warning, the display and the buzzer."""

from math import inf

from ecu_sim.ecus.base.monitors import Monitor
from ecu_sim.ecus.driving_support.messages import BeltStatus, Readiness, Risk, SupportStatus
from ecu_sim.ecus.driving_support.variants import Variant
from ecu_sim.ecus.messages import Lamp
from ecu_sim.ecus.meter.ecu import MeterEcu

_WAKING_S = 0.5  # for the other units to speak
_CHIME_S = 0.5
_MESSAGES = {Readiness.FAULT: "Check PCS system", Readiness.UNAVAILABLE: "PCS temporarily not available"}
_SILENT = SupportStatus(Readiness.FAULT, Risk.NONE, False, False)


class PreCrashPanel:
    def __init__(self, meter: MeterEcu, variant: Variant) -> None:
        self._meter, self._variant = meter, variant
        self._support, self._belts = meter.port.inbox(SupportStatus), meter.port.inbox(BeltStatus)
        self._fault_since_s = inf
        meter.add_lamp("pcs", self._lamp)
        meter.add_lamp("cruise", lambda: Lamp.when(self._status().cruising))
        meter.add_lamp("master-warning", lambda: Lamp.when(self._readiness() is Readiness.FAULT))
        meter.add_display(self._message)
        meter.add_buzzer(self._chimes)
        meter.monitors.add(Monitor("U0104", self._support.is_missing, 2.0))

    def _status(self) -> SupportStatus:
        return self._support.read() or _SILENT

    def _readiness(self) -> Readiness:
        if self._meter.uptime_s < _WAKING_S:
            return Readiness.CHECKING
        belts = self._belts.read()
        return Readiness.FAULT if belts is None else self._status().readiness

    def _lamp(self) -> Lamp:
        readiness, status = self._readiness(), self._status()
        if readiness is not Readiness.READY:
            return Lamp.BLINKING if readiness is Readiness.FAULT else Lamp.ON
        if status.risk >= (Risk.HIGHER if self._variant.warns_in_two_stages else Risk.HIGH):
            return Lamp.BLINKING
        if status.brake_cancelled:
            return Lamp.ON if self._variant.switch_cancels_all else Lamp.BLINKING
        return Lamp.OFF

    def _message(self) -> str:
        risk = self._status().risk
        if not risk:
            return _MESSAGES.get(self._readiness(), "")
        blinks = risk is Risk.HIGH and self._variant.warns_in_two_stages
        return "" if blinks and not Lamp.BLINKING.is_lit(self._meter.clock.time_s) else "BRAKE!"

    def _chimes(self) -> bool:
        """Once, when a fault appears."""
        time_s = self._meter.clock.time_s
        has_fault = self._readiness() is Readiness.FAULT
        self._fault_since_s = min(self._fault_since_s, time_s) if has_fault else inf
        return has_fault and time_s - self._fault_since_s < _CHIME_S
