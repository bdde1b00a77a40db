"""The actuator's modes, as the manual's valve tables give them."""

from collections.abc import Sequence

from ecu_sim.control.signals import ControlInputs
from ecu_sim.control.toyota.actuator.linear_valves import FULLY_OPEN_A, LinearValves
from ecu_sim.control.toyota.actuator.wheel_valves import WheelValves
from ecu_sim.hydraulics.toyota.design import SRC, SSC

# SSC, SCC, SMC and SRC.
_OFF = (0.0, 0.0, 0.0, 0.0)
_IDLE = (1.0, 1.0, 0.0, 0.0)
_BY_WIRE = (1.0, 1.0, 1.0, 1.0)

_RELEASED_MPA = 0.1


class ActuatorDriver:
    """Call `observe` and then one mode each period."""

    def __init__(self, solenoids: list[float]) -> None:
        self._solenoids = solenoids
        self._linear = LinearValves(solenoids)
        self._wheels = WheelValves(solenoids)
        self._switching = _OFF
        self.pressures_mpa = self._wheels.pressures_mpa

    @property
    def released(self) -> bool:
        """Nothing is left that would flow back into the master cylinder."""
        return self._switching is not _BY_WIRE or max(self.pressures_mpa) < _RELEASED_MPA

    def observe(self, inputs: ControlInputs) -> None:
        if self._switching is _BY_WIRE:
            self._wheels.observe(max(inputs.wheel_cylinder_mpa, 0.0))
        elif inputs.wheel_cylinder_mpa > _RELEASED_MPA:
            self._wheels.observe(inputs.wheel_cylinder_mpa)
        elif any(self.pressures_mpa):
            self._wheels.observe(0.0)

    def switch_off(self) -> None:
        """Fail-safe: the booster brakes the wheels directly."""
        self._rest(_OFF)

    def idle(self) -> None:
        self._rest(_IDLE)

    def brake(self, inputs: ControlInputs, line_mpa: float, targets_mpa: Sequence[float]) -> None:
        """The linear valves make the line pressure, and the wheel valves hold single wheels below it."""
        self._switch(_BY_WIRE)
        self._wheels.track(targets_mpa, line_mpa, drain=True)
        self._linear.track(inputs, line_mpa, self._wheels)

    def brake_single_wheels(self, inputs: ControlInputs, targets_mpa: Sequence[float]) -> None:
        """TRC and VSC: the gallery is open to the accumulator, and the wheel valves do all the metering."""
        self._switch(_BY_WIRE)
        self._linear.set(FULLY_OPEN_A, 0.0)
        self._wheels.track(targets_mpa, max(inputs.accumulator_mpa, max(targets_mpa) + 0.5), drain=False)

    def dump(self) -> None:
        """The end of hill-start assist."""
        self._switch(_BY_WIRE)
        self._linear.set(0.0, FULLY_OPEN_A)
        self._wheels.rest()

    def _rest(self, switching: tuple[float, float, float, float]) -> None:
        if self._switching is not switching:
            self._switch(switching)
            self._linear.set(0.0, 0.0)
            self._wheels.rest()

    def _switch(self, switching: tuple[float, float, float, float]) -> None:
        self._switching = switching
        self._solenoids[SSC : SRC + 1] = switching
