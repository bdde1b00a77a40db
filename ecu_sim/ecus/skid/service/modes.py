"""The skid control unit's service modes and utilities. Every mode ends with the ignition."""

from __future__ import annotations

from enum import IntEnum
from functools import partial
from typing import TYPE_CHECKING

from ecu_sim.car.controls import Controls
from ecu_sim.ecus.base.ecu import ConditionsNotMet, Utility
from ecu_sim.ecus.base.progress import Progress
from ecu_sim.ecus.skid import memory
from ecu_sim.ecus.skid.service.brake_learning import BrakeLearning
from ecu_sim.ecus.skid.service.check_wire import CheckWire
from ecu_sim.ecus.skid.service.signal_check import SignalCheck
from ecu_sim.ecus.skid.service.valves import OPEN_A, all_off, isolated
from ecu_sim.ecus.skid.service.zero_points import ZeroPointLearning
from ecu_sim.hydraulics.toyota.design import HOLDING, SLA, SLR
from ecu_sim.physics.parameters import FL, FR

if TYPE_CHECKING:
    from ecu_sim.ecus.skid.ecu import SkidEcu

_WIRE_ENTRY_AFTER_S = 0.2  # the other units must have spoken
_DRAINED_MPA = 0.5
_DRAINING_LIFT_A = 0.25
_BLEEDING_MPA = 2.0
_BLEEDING_LIFT_A = 0.08
_BLEEDING_S = 30.0


class Mode(IntEnum):
    """The data list sends these numbers."""

    NORMAL = 0
    TEST = 1
    ZERO_DOWN = 2
    ECB_INVALID = 3
    AIR_BLEEDING = 4


class Service:
    def __init__(self, ecu: SkidEcu, controls: Controls) -> None:
        self._ecu, self._controls = ecu, controls
        self.mode = Mode.NORMAL
        self.is_drained = False
        self.check_wire = CheckWire(controls)
        self.zero_learning = ZeroPointLearning(ecu)
        self.brake_learning = BrakeLearning(ecu)
        self.signal_check = SignalCheck(ecu)
        self._entered_s = 0.0
        for name, keys in (
            ("reset-memory", memory.ZERO_POINTS + memory.BRAKE_INITIALISATION),
            ("clear-zero-points", memory.ZERO_POINTS),
            ("clear-brake-learning", memory.BRAKE_INITIALISATION),
            ("clear-steering-zero", (memory.STEERING_ZERO,)),
        ):
            ecu.utilities[name] = Utility(partial(self._erase, keys))
        for name, mode in (
            ("test-mode", Mode.TEST),
            ("zero-down", Mode.ZERO_DOWN),
            ("ecb-invalid", Mode.ECB_INVALID),
            ("air-bleeding", Mode.AIR_BLEEDING),
        ):
            ecu.utilities[name] = Utility(partial(self._enter, mode), partial(self._leave, mode))

    @property
    def has_the_valves(self) -> bool:
        return self.mode > Mode.TEST or self.brake_learning.progress is Progress.RUNNING

    def power_up(self) -> None:
        self.check_wire = CheckWire(self._controls)
        self.zero_learning.reset()
        self.brake_learning.reset()

    def power_down(self) -> None:
        self._leave(self.mode)

    def watch(self) -> None:
        self._watch_the_wire()
        self.zero_learning.watch()
        if self.mode is Mode.TEST:
            self.signal_check.watch()
        elif self.mode is not Mode.NORMAL:
            bled_enough = (
                self.mode is Mode.AIR_BLEEDING and self._ecu.clock.time_s - self._entered_s > _BLEEDING_S
            )
            if bled_enough or not self._is_secured():
                self._leave(self.mode)

    def drive(self, drives: list[float], pump: bool) -> tuple[list[float], bool]:
        """The solenoids and the pump in this mode, given what the controller wants."""
        if self.mode is Mode.ZERO_DOWN:
            return self._drain(), False
        if self.mode is Mode.AIR_BLEEDING:
            return self._feed_the_rear(), pump
        if self.mode is Mode.ECB_INVALID:
            return all_off(), pump
        if self.brake_learning.progress is Progress.RUNNING:
            self.brake_learning.step()
            return self.brake_learning.drives, pump
        return drives, pump

    def _watch_the_wire(self) -> None:
        ecu, wire = self._ecu, self.check_wire
        if wire.asks_for_test_mode and ecu.uptime_s > _WIRE_ENTRY_AFTER_S:
            wire.asks_for_test_mode = False
            self._switch_to(Mode.TEST)
        if wire.asks_to_erase_memory(ecu.clock.time_s) and ecu.senses.is_standing:
            wire.has_erased = True
            self._erase(memory.ZERO_POINTS + memory.BRAKE_INITIALISATION)
        if wire.asks_to_clear_codes(ecu.senses.pedal_pressed, ecu.clock.time_s) and ecu.senses.is_standing:
            ecu.clear_dtcs()

    def _is_secured(self) -> bool:
        senses = self._ecu.senses
        return senses.is_standing and senses.is_in_park and senses.inputs.parking_brake

    def _erase(self, keys: tuple[str, ...]) -> None:
        ecu = self._ecu
        if not ecu.senses.is_standing:
            raise ConditionsNotMet("the car is moving")
        self._leave(Mode.TEST)
        for key in keys:
            ecu.learned.pop(key, None)
        if memory.STEERING_ZERO in keys:
            ecu.steering_zero.start_trip()
        if memory.YAW_ZERO in keys:
            self.zero_learning.note_erased()
        if memory.STROKE_ZERO in keys:
            self.brake_learning.reset()

    def _enter(self, mode: Mode) -> None:
        if not (self._ecu.senses.is_standing if mode is Mode.TEST else self._is_secured()):
            raise ConditionsNotMet("the car is not secured")
        self._switch_to(mode)

    def _switch_to(self, mode: Mode) -> None:
        self._leave(self.mode)
        self._ecu.release_all()
        self.mode, self._entered_s = mode, self._ecu.clock.time_s
        if mode is Mode.TEST:
            self.zero_learning.start()
            self.brake_learning.start()
            self.signal_check.start()

    def _leave(self, mode: Mode) -> None:
        if self.mode is mode:
            self.mode, self.is_drained = Mode.NORMAL, False
            self.zero_learning.abandon()
            self.brake_learning.abandon()
            self.signal_check.stop()

    def _drain(self) -> list[float]:
        """From the accumulator through SLA and SLR to the reservoir, past the wheels."""
        inputs = self._ecu.senses.inputs
        self.is_drained |= inputs.accumulator_mpa < _DRAINED_MPA
        if self.is_drained:
            return all_off()
        drives = isolated()
        drives[HOLDING : HOLDING + 4] = [1.0] * 4
        drives[SLA], drives[SLR] = inputs.sla_opening_a + _DRAINING_LIFT_A, OPEN_A
        return drives

    def _feed_the_rear(self) -> list[float]:
        inputs = self._ecu.senses.inputs
        drives = isolated()
        drives[HOLDING + FL] = drives[HOLDING + FR] = 1.0
        if inputs.wheel_cylinder_mpa < _BLEEDING_MPA:
            drives[SLA] = inputs.sla_opening_a + _BLEEDING_LIFT_A
        return drives
