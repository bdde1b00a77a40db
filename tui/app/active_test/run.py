"""One run of an active test, from the thread that makes it to the page that shows it."""

import threading

from dtc_db.definitions.model import ActiveTest, Signal
from tester.errors import SafetyError
from tester.live_data.proof import Proof
from tester.vehicle.actuation import Actuation
from tester.vehicle.car import Car
from tui.app.state.activity import Activity


class TestRun:
    __test__ = False  # pytest would collect it by its name

    def __init__(
        self, system: str, test: ActiveTest, seconds: float, value: float | None, signals: dict[str, Signal]
    ) -> None:
        self.system, self.test, self.seconds, self.value = system, test, seconds, value
        self.proof = Proof(signals)
        self.actuation: Actuation | None = None
        self.activity = Activity(test.label or test.name, self._abort, self._progress)
        self._handing_over = threading.Lock()

    @property
    def is_over(self) -> bool:
        return self.activity.ended.is_set()

    @property
    def remaining_s(self) -> float | None:
        """None unless the actuator is on."""
        return self.actuation.remaining_s if self.actuation and self.actuation.is_active else None

    def carry_out(self, car: Car, *, confirm: bool) -> None:
        ecu = car[self.system]
        with self._handing_over:
            if self.activity.is_stopping:
                raise SafetyError(f"{self.test.name} was stopped before it started.")
            self.actuation = ecu.actuate(self.test.name, self.seconds, self.value, confirm=confirm)
        try:
            self.proof.run(car, ecu, self.actuation)
        finally:
            if self.actuation.ending and not self.actuation.is_released:
                self.activity.left_to_do = [str(self.actuation.error)]

    def _abort(self) -> None:
        with self._handing_over:
            actuation = self.actuation
        if actuation:
            actuation.stop()

    def _progress(self) -> str:
        if (remaining_s := self.remaining_s) is not None:
            return f"ON, {remaining_s:.1f} s left"
        return "releasing" if self.actuation and self.actuation.ending else "starting"
