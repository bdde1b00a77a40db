"""What the driver sees and sets: the display, the head-up display, the PKSB OFF indicator and the menu."""

from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.monitors import Monitor
from ecu_sim.ecus.clearance.messages import (
    CYCLE_TICKS,
    ClearanceStatus,
    Health,
    MenuSelection,
    Phase,
    Selection,
)
from ecu_sim.ecus.messages import Lamp
from ecu_sim.ecus.meter.ecu import MeterEcu

SWITCH = "pksb-off"

_BRAKE = "BRAKE !"
# On the multi-information display, and on the head-up display.
_OPERATION = {
    Phase.ACCELERATION_REDUCED: ("Object Detected Acceleration Reduced", ""),
    Phase.TORQUE_RESTRICTED: (_BRAKE, _BRAKE),
    Phase.TORQUE_CUT: (_BRAKE, _BRAKE),
    Phase.BRAKING: (_BRAKE, _BRAKE),
    Phase.HOLDING: ("Switch to Brake", "Release Accelerator and Depress Brake"),
}
_WARNINGS = {
    Health.DIRTY_SENSOR: "Parking Support Brake Unavailable",
    Health.DIRTY_CAMERA: "Parking Support Brake Unavailable Remove the Dirt of Rear Camera",
    Health.MALFUNCTION: "Parking Support Brake Malfunction Visit Your Dealer",
}
_SILENT = ClearanceStatus(health=Health.MALFUNCTION)
_STARTING = ClearanceStatus()
_WAITS_FOR_STATUS_S = 0.3


class ParkingPanel:
    """The meter's part. The switch `pksb-off` is a line of its menu, so it also follows the system."""

    def __init__(self, car: SimCar) -> None:
        self._meter = meter = car.part(MeterEcu)
        self._inbox = meter.port.inbox(ClearanceStatus)
        self._clock, self._switches = car.clock, car.controls.switches
        self._switches[SWITCH] = self._shown_off = False
        meter.add_lamp("pksb-off", self._indicator)
        meter.add_display(self._message)
        meter.add_buzzer(lambda: (status := self._inbox.read()) and status.buzzer)
        meter.monitors.add(Monitor("U0159", self._inbox.is_missing, 2.0))

    @property
    def head_up(self) -> str:
        return _OPERATION.get(self._status().phase, ("", ""))[1] if self._meter.powered else ""

    def step(self) -> None:
        if self._clock.ticks % CYCLE_TICKS or not self._meter.powered:
            return
        selection = Selection.NONE
        if self._switches[SWITCH] != self._shown_off:
            self._shown_off = self._switches[SWITCH]
            selection = Selection.OFF if self._shown_off else Selection.ON
        elif status := self._inbox.read():
            self._switches[SWITCH] = self._shown_off = status.phase.is_off
        self._meter.port.send(MenuSelection(selection))

    def _status(self) -> ClearanceStatus:
        return self._inbox.read() or (_STARTING if self._meter.uptime_s < _WAITS_FOR_STATUS_S else _SILENT)

    def _indicator(self) -> Lamp:
        status = self._status()
        if status.indicator_test:
            return Lamp.ON
        return Lamp.BLINKING if status.health else Lamp.when(status.phase >= Phase.HOLDING)

    def _message(self) -> str:
        status = self._status()
        if status.health:
            return _WARNINGS[status.health]
        if status.pedal_pressed and status.phase is not Phase.HOLDING:
            return ""
        return _OPERATION.get(status.phase, ("", ""))[0]
