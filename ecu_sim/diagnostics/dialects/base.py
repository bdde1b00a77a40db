"""What every dialect has: a table of services, a session, and the definition's tests and utilities."""

from collections.abc import Callable
from typing import ClassVar

from dtc_db.definitions.model import ActiveTest, EcuDefinition, Utility
from dtc_db.definitions.templates import Started, match
from ecu_sim.diagnostics.agenda import Agenda, Timer
from ecu_sim.diagnostics.dialects.answers import Nrc, Refusal, negative, positive
from ecu_sim.ecus.base.ecu import ConditionsNotMet, Ecu

SESSION_TIMEOUT_S = 5.0  # S3

# A service gives its answer, several, or none. It raises Refusal for a negative one.
Service = Callable[[bytes], list[bytes]]

_ROUTINE_STEPS = (b"\x31\x01", b"\x31\x02", b"\x31\x03")
_ECHOED_BYTES = {0x2E: 2}
_IO_CONTROL, _ADJUST = 0x2F, b"\x03"


def _accepted(request: bytes) -> bytes:
    if request[0] == _IO_CONTROL:  # the answer ends with the output's state, without which udsoncan fails
        return positive(request, 3, request[4:] if request[3:4] == _ADJUST else b"\x00")
    has_routine_id = request.startswith(_ROUTINE_STEPS)
    return positive(request, 3 if has_routine_id else _ECHOED_BYTES.get(request[0], 1))


class DiagnosticServer:
    """A subclass fills `services`."""

    unknown_identifier: ClassVar[Nrc] = Nrc.SUB_FUNCTION_NOT_SUPPORTED
    wrong_session: ClassVar[Nrc] = Nrc.NOT_IN_THIS_MODE

    def __init__(self, ecu: Ecu, definition: EcuDefinition, agenda: Agenda) -> None:
        self.ecu = ecu
        self.services: dict[int, Service] = {}
        self.memory_changes = 0  # counts the clears and utilities
        self.session: bytes | None = None  # the request that opened it; None is the default session
        self.control_session = bytes.fromhex(definition.session) if definition.session else None
        self._definition = definition
        self._session_timer = Timer(agenda)
        entries: list[ActiveTest | Utility] = [*definition.tests.values(), *definition.utilities.values()]
        requests = [text for entry in entries for text in (entry.start, entry.stop) if text]
        self._control_services = {int(text.strip()[:2], 16) for text in requests}

    def answer(self, request: bytes, is_functional: bool = False) -> list[bytes]:
        try:
            return self._serve(request, is_functional)
        except Refusal as refusal:
            return [] if is_functional else [negative(request, refusal.nrc)]
        except ConditionsNotMet:
            return [negative(request, Nrc.CONDITIONS_NOT_CORRECT)]
        finally:
            if self.session:
                self._session_timer.start(SESSION_TIMEOUT_S, self.end_session)

    def end_session(self) -> None:
        self._session_timer.stop()
        self.session = None
        self.ecu.release_all()

    def clear(self, code: str | None = None, *, history_only: bool = False) -> None:
        self.ecu.clear_dtcs(code, history_only=history_only)
        self.memory_changes += 1

    def _serve(self, request: bytes, is_functional: bool) -> list[bytes]:
        is_control = request[0] in self._control_services and not is_functional
        if is_control and (self._stop(request) or self._start(request)):
            return [_accepted(request)]
        if service := self.services.get(request[0]):
            return service(request)
        raise Refusal(self.unknown_identifier if is_control else Nrc.SERVICE_NOT_SUPPORTED)

    def _stop(self, request: bytes) -> bool:
        """A stop is obeyed in any session. Several tests may share one."""
        definition = self._definition
        tests = [name for name, test in definition.tests.items() if bytes.fromhex(test.stop) == request]
        utilities = [
            name for name, each in definition.utilities.items() if bytes.fromhex(each.stop or "") == request
        ]
        for name in tests:
            self.ecu.release(name)
        for name in utilities:
            self.ecu.stop_utility(name)
            self.memory_changes += 1
        return bool(tests or utilities)

    def _start(self, request: bytes) -> bool:
        for test in self._definition.tests.values():
            if started := match(test, request):
                self._start_test(test, started)
                return True
        for name, utility in self._definition.utilities.items():
            if bytes.fromhex(utility.start) == request:
                self._require_session()
                self.ecu.start_utility(name)
                self.memory_changes += 1
                return True
        return False

    def _start_test(self, test: ActiveTest, started: Started) -> None:
        self._require_session()
        value = 1.0 if started.value is None else started.value
        if setting := test.setting:
            rounding = setting.scale / 2
            if not setting.min - rounding <= value <= setting.max + rounding:
                raise Refusal(Nrc.OUT_OF_RANGE)
        self.ecu.force(test.name, min(started.seconds or test.max_seconds, test.max_seconds), value)

    def _require_session(self) -> None:
        if self.control_session and self.session != self.control_session:
            raise Refusal(self.wrong_session)
