"""The brake controller of N47-5: one period from sensor values to the drives of A7/3, y1 and K55."""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from math import inf

from ecu_sim.control.mercedes.assist import BoosterAssist
from ecu_sim.control.mercedes.axle_valves import AxleValves, Phase
from ecu_sim.control.signals import PERIOD_S, Control, ControlInputs
from ecu_sim.control.stability.arbiter import WheelArbiter
from ecu_sim.control.stability.estimator import MotionEstimator
from ecu_sim.hydraulics.mercedes.design import BAS_VALVE, OUTPUTS, PRIMARY_DRIVE, PRIMARY_MPA
from ecu_sim.physics.parameters import KMH_PER_MPS, VehicleParameters

_PRIMES_FROM_MPS = 20 / KMH_PER_MPS
_ESP_OFF_BRAKING_UP_TO_MPS = 60 / KMH_PER_MPS
_LEAST_LINE_MPA = 0.05
_BOOSTER_RETURNS_S = 0.15


@dataclass(slots=True)
class DriverInputs:
    travel_mm: float = 0.0  # of the booster's diaphragm
    release_switch: bool = False  # a foot pushes the pedal
    esp_off: bool = False


class EspController:
    """Fill in `inputs` and `driver`, call `step` every 10 ms, and read the other attributes."""

    def __init__(self, car: VehicleParameters) -> None:
        self.inputs = ControlInputs()
        self.driver = DriverInputs()
        self.motion = MotionEstimator(car)
        self.arbiter = WheelArbiter(car)
        self.drives = [0.0] * len(OUTPUTS)
        self.axles = AxleValves(0, self.drives), AxleValves(1, self.drives)
        self.pressures_mpa = [0.0] * 4  # estimates
        self.suppresses_stop_lamps = False
        self.drive_limit_n = inf
        self.active: set[Control] = set()
        self._assist = BoosterAssist()
        self._returning_s = 0.0
        self._brake_nm_per_mpa = [axle.brake_nm_per_mpa for axle in car.axles]

    @property
    def works_the_booster(self) -> bool:
        """Valve y1 is open, or has been so lately that the pedal may still be pulled in."""
        return self._returning_s > 0.0

    def step(self, permitted: Set[Control]) -> None:
        inputs = self.inputs
        master_mpa = inputs.master_mpa if inputs.master_mpa > _LEAST_LINE_MPA else 0.0
        for axle in self.axles:
            axle.model.step(PERIOD_S, master_mpa, self.drives, self.pressures_mpa)
        self.motion.update(inputs, self.pressures_mpa)
        if self.motion.speed_mps or master_mpa or self.active or self.works_the_booster or any(self.drives):
            self._control(master_mpa, permitted)

    def _control(self, master_mpa: float, permitted: Set[Control]) -> None:
        driver, motion, arbiter = self.driver, self.motion, self.arbiter
        # Pressure beyond the primary one is the driver's, even if the release switch has failed.
        is_drivers = driver.release_switch or not self.works_the_booster or master_mpa > 2 * PRIMARY_MPA
        line_mpa = master_mpa if is_drivers else 0.0
        if driver.esp_off and not (line_mpa and motion.speed_mps <= _ESP_OFF_BRAKING_UP_TO_MPS):
            permitted = permitted - {Control.VSC}
        self._assist.update(
            driver.travel_mm, driver.release_switch, motion.speed_mps, Control.BA in permitted
        )
        arbiter.update(self.inputs, motion, self.pressures_mpa, line_mpa, line_mpa > 0.0, permitted)
        self.drive_limit_n = inf if driver.esp_off else arbiter.drive_limit_n

        targets_mpa = self._targets_mpa()
        esp_alone = not (line_mpa or arbiter.trc.active)
        for axle in self.axles:
            axle.track(targets_mpa, line_mpa, master_mpa, esp_alone)
        self._work_the_booster(bool(line_mpa))
        self._report(bool(line_mpa) and Control.ABS in permitted)

    def _targets_mpa(self) -> Sequence[float]:
        """With the engine left alone, ASR only evens out the wheels, and does not brake against it."""
        targets_mpa = self.arbiter.targets_mpa
        if not (self.driver.esp_off and self.arbiter.trc.active):
            return targets_mpa
        wheels = list(zip(targets_mpa, self._brake_nm_per_mpa, strict=True))
        common_nm = min(target_mpa * nm_per_mpa for target_mpa, nm_per_mpa in wheels)
        return [max(target_mpa - common_nm / nm_per_mpa, 0.0) for target_mpa, nm_per_mpa in wheels]

    def _work_the_booster(self, braking: bool) -> None:
        front, rear = self.axles
        primes = Phase.BUILD_UP in (front.phase, rear.phase) and self.motion.speed_mps >= _PRIMES_FROM_MPS
        self.drives[BAS_VALVE] = drive = 1.0 if self._assist.active else PRIMARY_DRIVE if primes else 0.0
        self._returning_s = _BOOSTER_RETURNS_S if drive else max(self._returning_s - PERIOD_S, 0.0)
        self.suppresses_stop_lamps = self.works_the_booster and not (self.driver.release_switch or braking)
        if self.suppresses_stop_lamps:
            front.shield()
            rear.shield()

    def _report(self, braking_with_abs: bool) -> None:
        """ESP limits the slip of the wheels that it brakes, which is not ABS at work."""
        arbiter = self.arbiter
        acting = (
            (Control.ABS, braking_with_abs and arbiter.abs.active),
            (Control.EBD, arbiter.ebd.active),
            (Control.BA, self._assist.active),
            (Control.TRC, arbiter.trc.active),
            (Control.VSC, arbiter.vsc.active),
        )
        self.active = {control for control, acts in acting if acts}
