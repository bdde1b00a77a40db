"""One ECU of a connected car."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from dtc_db.definitions.model import ActiveTest, EcuDefinition, Evidence, Signal
from dtc_db.definitions.templates import fill
from dtc_db.results import Dtc, EcuReport
from tester.errors import EcuError, InputError, SafetyError
from tester.protocol.peer import Peer
from tester.protocol.requests.steps import Reply
from tester.vehicle import interlocks
from tester.vehicle.actuation import Actuation
from tester.vehicle.health import read_ecus
from tester.vehicle.raw import parse_request, send_raw
from tester.vehicle.sampling import Sample, take_sample
from tester.vehicle.session import Session, find_entry

if TYPE_CHECKING:
    from tester.vehicle.car import Car

_UTILITY_LIMIT_S = 1800.0


class IncompleteReadError(EcuError):
    """The ECU's whole list of codes is not known. `report` holds the outcome, and the codes that did come."""

    def __init__(self, report: EcuReport) -> None:
        super().__init__(
            f"The codes of {report.name} are not known: {report.outcome} ({'; '.join(report.notes)})."
        )
        self.report = report


class Ecu:
    def __init__(self, car: "Car", session: Session, peer: Peer) -> None:
        self.name = peer.name
        self.peer = peer
        self._car = car
        self._session = session
        self._run = session.scheduler.run

    def __repr__(self) -> str:
        return f"<Ecu {self.name} at {self.peer.channel.address}>"

    @property
    def definition(self) -> EcuDefinition:
        return self.peer.definition

    @property
    def is_simulated(self) -> bool:
        """Whether the ECU identifies itself as one of ours. It is asked if that is not yet known."""
        self._run(self.peer.identify_once())
        return self.peer.is_ours

    def identify(self) -> dict[str, str]:
        identity = self._run(self.peer.identify(with_vin=True))
        if not self.peer.is_identified:
            raise EcuError(f"{self.name} did not answer. Check the ignition, the link and the ECU's supply.")
        return identity

    def report(self, *, details: bool = True) -> EcuReport:
        """The codes with their outcome. Unlike a scan, it is not kept in the job history."""
        return self._run(read_ecus([self.peer], self._session.make_of, details=details))[0]

    def read_dtcs(self) -> list[Dtc]:
        """The stored codes. An empty list means that the ECU said so: anything less raises."""
        return _whole_list(self.report())

    def clear_dtcs(self, *, confirm: bool = False) -> list[Dtc]:
        """Save the codes, clear them, and return those that come back."""
        report = self._car.clear([self], confirm=confirm).after.ecus[0]
        dtcs = _whole_list(report)
        if not report.cleared:
            raise EcuError(f"{self.name}: {'; '.join(report.notes)}.")
        return dtcs

    def read(self, signal: str) -> float:
        return self.read_many([signal])[signal]

    def read_many(self, signals: Sequence[str]) -> dict[str, float]:
        sample = self.sample(signals)
        for name, reason in sample.failures.items():
            raise EcuError(f"Cannot read {name}: {reason}.")
        return sample.values

    def sample(self, signals: Sequence[str]) -> Sample:
        """Like `read_many`, but a signal that cannot be read is listed instead of raised."""
        return self._run(take_sample(self._session, signals, self.peer))

    def available_signals(self) -> list[Signal]:
        """The signals of the definition that this ECU may be asked for, and does answer."""
        signals = self._run(self.peer.supported_signals())
        # Our own ECUs have every built-in signal, but none that a user has added.
        doubtful = [each for each in signals if not self.peer.is_ours or each.evidence is Evidence.USER]
        _, failures = self._run(self.peer.read_signals(doubtful, brief=True))
        return [signal for signal in signals if signal.name not in failures]

    def find_test(self, name: str) -> ActiveTest:
        return find_entry("active test", name, self.definition, self.definition.tests)

    def check_conditions(self, test: str) -> list[interlocks.Check]:
        """The interlocks of an active test as they stand now."""
        return self._run(interlocks.check_before(self._session, self.peer, self.find_test(test).conditions))

    def actuate(
        self, test: str, seconds: float | None = None, value: float | None = None, *, confirm: bool = False
    ) -> Actuation:
        """An active test, which starts when its `with` block is entered."""
        entry = self.find_test(test)
        seconds = entry.seconds if seconds is None else seconds
        if not seconds > 0:
            raise InputError("The time of an active test must be above 0 seconds.")
        if seconds > entry.max_seconds:
            raise SafetyError(f"{entry.name} may run for {entry.max_seconds:g} s at most. Ask for less.")
        if value is not None:
            if not (setting := entry.setting):
                raise InputError(f"{entry.name} is either on or off, and takes no value.")
            if not setting.min <= value <= setting.max:
                raise InputError(f"{entry.name} takes {setting.min:g} to {setting.max:g} {setting.unit}.")
        request = fill(entry, seconds, value)
        return Actuation(self._session, self.peer, entry, request, seconds, confirmed=confirm)

    def utility(self, name: str, *, may_drive: bool = False, confirm: bool = False) -> Actuation:
        """A mode or memory request, held for its `with` block. `may_drive` interlocks only its start."""
        entry = find_entry("utility", name, self.definition, self.definition.utilities)
        return Actuation(
            self._session,
            self.peer,
            entry,
            bytes.fromhex(entry.start),
            _UTILITY_LIMIT_S,
            confirmed=confirm,
            watches_interlocks=not may_drive,
        )

    def raw(self, request: bytes | str, *, confirm: bool = False) -> Reply:
        request = parse_request(request if isinstance(request, str) else request.hex())
        return send_raw(self._session, self.peer, request, confirm)


def _whole_list(report: EcuReport) -> list[Dtc]:
    if not report.outcome.is_complete:
        raise IncompleteReadError(report)
    return report.dtcs
