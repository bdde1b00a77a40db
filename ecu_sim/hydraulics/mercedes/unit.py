"""The whole brake system, from the pedal to the four wheel cylinders."""

from collections.abc import Sequence

from ecu_sim.hydraulics.mercedes.booster import BasBooster
from ecu_sim.hydraulics.mercedes.circuit import AxleCircuit
from ecu_sim.hydraulics.mercedes.design import BAS_VALVE, NORMALLY_OPEN, OUTPUTS


class HydraulicUnit:
    def __init__(self) -> None:
        self.booster = BasBooster()
        self.circuits = AxleCircuit(0), AxleCircuit(1)
        self.wheel_pressures_mpa = [0.0] * 4
        self.stuck: dict[str, float] = {}  # name: 0 (at rest) or 1 (pulled in), whatever the drive
        self._drives: Sequence[float] = [0.0] * len(OUTPUTS)

    @property
    def master_mpa(self) -> float:
        return self.booster.master_mpa

    def step(self, dt_s: float, pedal: float, drives: Sequence[float]) -> None:
        """The pedal effort runs from 0 to 1, and the drives are in the order of `design.OUTPUTS`."""
        if self.stuck:
            drives = [self.stuck.get(name, drive) for name, drive in zip(OUTPUTS, drives, strict=True)]
        self._drives = drives
        self.booster.step(dt_s, pedal, drives[BAS_VALVE])
        for circuit in self.circuits:
            circuit.step(dt_s, self.booster.master_mpa, drives, self.wheel_pressures_mpa)

    def positions(self) -> dict[str, float]:
        """Each output, 0 (at rest) or 1 (pulled in), as the step began, which is when a pulse opens it."""
        return {
            name: float(drive == 1.0 if output in NORMALLY_OPEN else drive > 0.0)
            for output, (name, drive) in enumerate(zip(OUTPUTS, self._drives, strict=True))
        }
