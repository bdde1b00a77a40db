"""An active test with the live data that shows whether it worked."""

from dataclasses import dataclass, field

from dtc_db.definitions.checks import split_reference
from dtc_db.definitions.model import ActiveTest, Signal
from tester.live_data.recording import Row
from tester.vehicle.actuation import Actuation
from tester.vehicle.car import Car
from tester.vehicle.ecu import Ecu

_PERIOD_S = 0.2
_SETTLE_S = 0.5


def proof_signals(car: Car, ecu: Ecu, test: ActiveTest) -> dict[str, Signal]:
    """The signals that the test names, by reference, less those that may not be sent to this car."""
    signals = {}
    for reference in test.watch:
        owner_name, name = split_reference(reference, ecu.name)
        owner = ecu if owner_name == ecu.name else car[owner_name]
        signal = owner.definition.signals[name]
        if owner.peer.may_be_sent(signal) or owner.is_simulated:
            signals[reference] = signal
    return signals


@dataclass
class Proof:
    signals: dict[str, Signal]
    before: Row | None = None
    during: list[Row] = field(default_factory=list)
    after: Row | None = None

    def run(self, car: Car, ecu: Ecu, actuation: Actuation) -> None:
        """Run the test to its time limit. What was sampled stays here if it fails."""
        self.before = self._sample(car, ecu, car.clock.now())
        with actuation:
            start_s = car.clock.now()
            while actuation.remaining_s > 0:
                car.wait(min(_PERIOD_S, actuation.remaining_s / 2))
                row = self._sample(car, ecu, start_s)
                if actuation.is_active:
                    self.during.append(row)
                if actuation.remaining_s < _PERIOD_S:
                    break
            actuation.wait()
        car.wait(_SETTLE_S)
        self.after = self._sample(car, ecu, start_s)

    def _sample(self, car: Car, ecu: Ecu, start_s: float) -> Row:
        time_s = round(car.clock.now() - start_s, 3)
        values = ecu.sample(list(self.signals)).values
        return Row(time_s, {reference: values.get(reference) for reference in self.signals})
