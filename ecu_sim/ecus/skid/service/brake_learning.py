"""Learning the stroke sensor's zero point, the linear valves' opening currents and the vehicle's identity."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

from ecu_sim.car.clock import TICK_S, ticks_in
from ecu_sim.ecus.base.progress import Obstacle, Progress
from ecu_sim.ecus.skid import memory
from ecu_sim.ecus.skid.service.valves import OPEN_A, isolated
from ecu_sim.hydraulics.toyota.design import SLA, SLR

if TYPE_CHECKING:
    from ecu_sim.ecus.skid.ecu import SkidEcu

STROKE_REST_V = (0.7, 1.3)

_ROUNDS = 3
_LOWEST_BATTERY_V = 11.0
_WORKING_MPA = 2.0  # the slack is taken up here, so a little flow shows at once
_NOTICED_MPA = 0.05
_RAMP_FROM_A, _RAMP_TO_A, _RAMP_A_PER_S = 0.2, 1.0, 0.1
_NOTICED_LATE_A = 0.01
_FILLING_A, _MOST_PULSES = 0.9, 20
_BLOCKING_CODES = frozenset({"C1211", "C1212", "C1246", "C1247", "C1364", "C1365"})


class _Failed(Exception):
    def __init__(self, obstacle: Obstacle) -> None:
        self.obstacle = obstacle


class BrakeLearning:
    """Ramps each valve's current until the wheel pressure moves. Nothing is stored unless all works."""

    def __init__(self, ecu: SkidEcu) -> None:
        self._ecu = ecu
        self._steps: Iterator[None] = iter(())
        self.reset()

    def reset(self) -> None:
        self.progress, self.obstacle = Progress.IDLE, Obstacle.NONE
        self.percent = 0.0
        self.drives = isolated()

    def start(self) -> None:
        self.reset()
        if not all(key in self._ecu.learned for key in memory.BRAKE_INITIALISATION):
            self.progress = Progress.RUNNING
            self._steps = self._learn()

    def abandon(self) -> None:
        if self.progress is Progress.RUNNING:
            self.reset()

    def step(self) -> None:
        try:
            self._check_conditions()
            next(self._steps, None)
        except _Failed as failure:
            self.progress, self.obstacle = Progress.FAILED, failure.obstacle

    def _check_conditions(self) -> None:
        ecu = self._ecu
        senses = ecu.senses
        for holds, obstacle in (
            (senses.is_standing, Obstacle.MOVING),
            (senses.is_in_park, Obstacle.NOT_IN_PARK),
            (senses.inputs.parking_brake, Obstacle.PARKING_BRAKE_OFF),
            (senses.is_pedal_free, Obstacle.PEDAL_PRESSED),
            (ecu.battery.voltage_v > _LOWEST_BATTERY_V, Obstacle.BATTERY_LOW),
            (senses.stroke_readable and _BLOCKING_CODES.isdisjoint(ecu.dtcs.current), Obstacle.SENSOR_FAULT),
        ):
            if not holds:
                raise _Failed(obstacle)

    def _learn(self) -> Iterator[None]:
        ecu = self._ecu
        rest_v = yield from self._measure_rest_v()
        yield from self._await_accumulator()
        sla_a = slr_a = 0.0
        for done in range(_ROUNDS):
            yield from self._fill()
            sla_a += yield from self._find_opening_a(SLA)
            slr_a += yield from self._find_opening_a(SLR)
            self.percent = 100 * (done + 1) / (_ROUNDS + 1)
        self.drives[SLR] = OPEN_A
        yield from _pause(0.5)
        assert ecu.senses.power is not None  # it has just reported P
        values = (rest_v, sla_a / _ROUNDS, slr_a / _ROUNDS, ecu.senses.power.vehicle_code)
        ecu.learned.update(zip(memory.BRAKE_INITIALISATION, values, strict=True))
        self.progress, self.percent = Progress.DONE, 100.0
        ecu.monitors.settle()

    def _measure_rest_v(self) -> Generator[None, None, float]:
        samples = []
        for _ in range(ticks_in(2.0)):
            samples.append(self._ecu.senses.stroke_v)
            yield
        rest_v = sum(samples) / len(samples)
        if not STROKE_REST_V[0] <= rest_v <= STROKE_REST_V[1]:
            raise _Failed(Obstacle.OUT_OF_RANGE)
        return rest_v

    def _await_accumulator(self) -> Iterator[None]:
        """It may still be recharging after a zero down."""
        for _ in range(ticks_in(20.0)):
            if not self._ecu.pressure_low:
                return
            yield
        raise _Failed(Obstacle.NO_PRESSURE)

    def _fill(self) -> Iterator[None]:
        """In pulses, because the sensor runs ahead of the wheels while fluid flows."""
        for _ in range(_MOST_PULSES):
            if self._ecu.senses.inputs.wheel_cylinder_mpa > _WORKING_MPA:
                return
            self.drives[SLA] = _FILLING_A
            yield from _pause(0.02)
            self.drives[SLA] = 0.0
            yield from _pause(0.08)
        raise _Failed(Obstacle.NO_PRESSURE)

    def _find_opening_a(self, valve: int) -> Generator[None, None, float]:
        inputs = self._ecu.senses.inputs
        yield from _pause(0.3)
        start_mpa, current_a = inputs.wheel_cylinder_mpa, _RAMP_FROM_A
        direction = 1 if valve == SLA else -1
        while (moved_mpa := (inputs.wheel_cylinder_mpa - start_mpa) * direction) < _NOTICED_MPA:
            current_a += _RAMP_A_PER_S * TICK_S
            if current_a > _RAMP_TO_A or moved_mpa < -_WORKING_MPA / 4:
                raise _Failed(Obstacle.NO_PRESSURE)
            self.drives[valve] = current_a
            yield
        self.drives[valve] = 0.0
        return current_a - _NOTICED_LATE_A


def _pause(seconds: float) -> Iterator[None]:
    for _ in range(ticks_in(seconds)):
        yield
