"""An active test or utility, from its interlocks to its release.

A guard runs beside the caller's own code and lets go at the time limit, or when an interlock breaks or
cannot be read. On a real link the guard has a thread, so it works while the caller sleeps or hangs.
"""

import threading
from collections.abc import Sequence
from contextlib import suppress
from enum import StrEnum
from itertools import filterfalse, takewhile
from typing import Any, Self

from dtc_db.definitions.model import ActiveTest, Condition, Utility
from tester.errors import EcuError, LinkError, SafetyError, TesterError
from tester.protocol.peer import Peer
from tester.protocol.requests.scheduler import Task
from tester.protocol.requests.steps import Operation, Race, Reply, Sleep, Status
from tester.protocol.services import NRCS_SESSION_LOST, NRCS_UNSUPPORTED
from tester.vehicle import interlocks
from tester.vehicle.interrupts import interrupts_deferred, unwinding_on_termination
from tester.vehicle.release import is_confirmation, release
from tester.vehicle.session import Session

_WATCH_PERIOD_S = 0.1
_LONGEST_BLIND_S = 1.0  # without a reading of the interlocks
_CONDITIONS_NOT_CORRECT = (0x22, 0x88)


class Ending(StrEnum):
    TIME_UP = "time up"
    STOPPED = "stopped"
    INTERLOCK = "interlock"
    FAILED = "failed"


class Actuation:
    """Use it in a `with` block. Leaving the block releases, and raises if the guard had to step in."""

    def __init__(
        self,
        session: Session,
        peer: Peer,
        entry: ActiveTest | Utility,
        request: bytes,
        seconds: float,
        *,
        confirmed: bool = False,
        watches_interlocks: bool = True,
        stops: Sequence[str] = (),
    ) -> None:
        """`stops` replace the entry's one, where the request may switch on several outputs."""
        self.entry = entry
        self.seconds = seconds
        self.reply: Reply | None = None  # to the start
        self.ending: Ending | None = None
        self.error: TesterError | None = None
        self.is_released = False
        self._session = session
        self._scheduler = session.scheduler
        self._peer = peer
        self._request = request
        self._stops = [bytes.fromhex(stop) for stop in stops or [entry.stop or ""] if stop]
        self._confirmed = confirmed
        self._watches_interlocks = watches_interlocks
        self._ends_at_s: float | None = None
        self._tasks: list[Task[Any]] = []  # the start, the guard, and its stand-in
        self._stop_replies: list[Reply] = []
        self._open_audit_ids: list[int] = []
        self._checked_at_s = 0.0
        self._is_wound_up = False
        self._winding_up = threading.Lock()
        self._only_start = threading.Lock()

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        self._wind_up()
        # An actuator that may still be on matters more than whatever else went wrong.
        if error_type is None or not self.is_released:
            self._raise_any_error()

    @property
    def is_active(self) -> bool:
        return self._ends_at_s is not None and self.ending is None

    @property
    def remaining_s(self) -> float:
        if self._ends_at_s is None or self.ending:
            return 0.0
        return max(self._ends_at_s - self._scheduler.clock.now(), 0.0)

    @property
    def _start_reply(self) -> Reply | None:
        """Known to the guard before `reply` is set by the caller's thread."""
        return getattr(self._tasks[0], "value", None) if self._tasks else None

    def start(self) -> Self:
        if not self._only_start.acquire(blocking=False) or self.ending:
            raise SafetyError(f"{self.entry.name} has been run or stopped. It is never repeated by itself.")
        session = self._session
        if not session.actuations:
            session.cleanup.enter_context(unwinding_on_termination())
        try:
            session.actuations.append(self)  # from here on, "stop everything" reaches it
            self._pass_safety_rules()
            action = f"start {self.entry.name}"
            self._open_audit_ids.append(session.journal.announce(self._peer.name, action, self._request))
            # Once more, since the question and the database may have taken any time.
            self.reply = self._scheduler.wait(self._launch(self._check_interlocks()))
            if self.reply is None or not self.reply.is_positive:
                raise self._refusal()
        except BaseException:
            self._wind_up()
            self._conclude_start()
            self._leave_session()
            if self.error and not self.is_released:
                raise self.error from None
            raise
        return self

    def wait(self) -> None:
        """Let it run to its time limit."""
        try:
            if self._tasks:
                self._scheduler.wait(self._tasks[1])
        except LinkError as error:
            self._end(Ending.FAILED, error)
        except Exception:
            if not self.error:  # else the guard has made it ours
                raise
        finally:
            self._wind_up()
        self._raise_any_error()

    def stop(self) -> None:
        """Release now. It raises only if the ECU does not confirm that."""
        self._wind_up()
        if not self.is_released:
            self._raise_any_error()

    def call_off(self) -> None:
        """Begin the release without waiting for it. `stop` must follow."""
        if not self.ending:
            self._end(Ending.STOPPED)
            for task in self._tasks:
                self._scheduler.cancel(task)

    def _raise_any_error(self) -> None:
        self._leave_session()
        if self.error:
            raise self.error

    def _conclude_start(self) -> None:
        """Only after the release: a thread that waits for a locked database does not see Ctrl-C."""
        unanswered = "no answer was seen" if self._tasks else "not sent"
        with suppress(IndexError):
            result = self._start_reply.describe() if self._start_reply else unanswered
            self._session.journal.conclude(self._open_audit_ids.pop(), result)

    def _leave_session(self) -> None:
        with suppress(ValueError):
            self._session.actuations.remove(self)

    def _pass_safety_rules(self) -> None:
        session, peer, entry = self._session, self._peer, self.entry
        for other in takewhile(lambda other: other is not self, list(session.actuations)):
            is_same = (other.entry.name, other._peer.channel) == (entry.name, peer.channel)
            if is_same and isinstance(entry, ActiveTest) and not other.is_released:
                raise SafetyError(f"{entry.name} is running already. Stop it first.")
        self._scheduler.run(peer.identify())
        peer.check_may_be_sent(entry)
        self._check_interlocks()
        session.require_confirmation([peer], f"run {entry.name} on {peer.name}", self._confirmed)
        if peer.definition.session:
            reply = session.change(peer, "enter session", bytes.fromhex(peer.definition.session))
            # An ECU that has no such session may not need one; if it does, it refuses the start.
            if not (reply.is_positive or reply.nrc in NRCS_UNSUPPORTED or reply.status is Status.SILENT):
                raise EcuError(f"{entry.name} was not started: {peer.name} {reply.describe()}.")

    def _launch(self, conditions: list[Condition]) -> Task[Reply]:
        """Queue the start together with its guard."""
        scheduler = self._scheduler
        with interrupts_deferred(), self._winding_up:
            if self.ending:
                raise SafetyError(f"{self.entry.name} was stopped before it started.")
            self._ends_at_s = scheduler.clock.now() + self.seconds
            starting = scheduler.start(self._peer.channel.change(self._request))
            self._tasks = [starting, scheduler.start(self._guard(conditions))]
            if scheduler.clock.is_real_time:
                threading.Thread(target=self._keep_guard, name=f"guard of {self.entry.name}").start()
        return starting

    def _check_interlocks(self) -> list[Condition]:
        checks = self._scheduler.run(
            interlocks.check_before(self._session, self._peer, self.entry.conditions)
        )
        if unmet := interlocks.first_unmet(checks):
            raise SafetyError(f"{self.entry.name} was not started: {unmet.describe()}.")
        return [check.condition for check in checks]

    def _refusal(self) -> TesterError:
        if self.reply is None or (self.error and self.reply.status is not Status.REFUSED):
            return self.error or EcuError(f"{self._peer.name} did not answer the start of {self.entry.name}.")
        kind = SafetyError if self.reply.nrc in _CONDITIONS_NOT_CORRECT else EcuError
        return kind(f"{self.entry.name} did not start: {self._peer.name} {self.reply.describe()}.")

    def _guard(self, conditions: list[Condition]) -> Operation[None]:
        watchers = [self._time_limit(), self._keep_alive()]
        if self._watches_interlocks:
            self._checked_at_s = self._scheduler.clock.now()
            watchers += [self._watch(conditions), self._blindness()]
        try:
            yield Race(watchers)
            self._scheduler.cancel(self._tasks[0])  # a start that is still queued must not follow the release
            yield from self._release()
        finally:
            if error := self._tasks[1].error:
                self._stand_in_for_guard(error)

    def _stand_in_for_guard(self, error: BaseException) -> None:
        """Whatever fells the guard, the release follows at once."""
        if isinstance(error, Exception):
            failure = TesterError(f"{self.entry.name} was stopped by an error: {error!r}.")
            self._end(Ending.FAILED, error if isinstance(error, TesterError) else failure)
        self._end(Ending.STOPPED)
        self._scheduler.cancel(self._tasks[0])
        self._tasks.append(self._scheduler.start(self._release()))

    def _time_limit(self) -> Operation[None]:
        yield Sleep(self.remaining_s)
        self._end(Ending.TIME_UP)

    def _watch(self, conditions: list[Condition]) -> Operation[None]:
        while True:
            yield Sleep(_WATCH_PERIOD_S)
            checks = yield from interlocks.check(self._session, self._peer, conditions)
            self._checked_at_s = self._scheduler.clock.now()
            if unmet := interlocks.first_unmet(checks):
                self._end(
                    Ending.INTERLOCK, SafetyError(f"{self.entry.name} was stopped: {unmet.describe()}.")
                )
                return

    def _blindness(self) -> Operation[None]:
        """A read that hangs is no better than one that fails."""
        allowed_s = (
            _LONGEST_BLIND_S + self._peer.channel.pace.brief_wait_s + 8 * self._scheduler.link.latency_s
        )
        while (left_s := self._checked_at_s + allowed_s - self._scheduler.clock.now()) > 1e-6:
            yield Sleep(left_s)
        self._end(
            Ending.INTERLOCK, SafetyError(f"{self.entry.name} was stopped: its interlocks cannot be read.")
        )

    def _keep_alive(self) -> Operation[None]:
        while True:
            yield Sleep(self._peer.definition.keep_alive_s)
            reply = yield from self._peer.channel.read(self._peer.keep_alive, tries=1, brief=True)
            if reply.nrc in NRCS_SESSION_LOST:
                self._end(
                    Ending.FAILED, EcuError(f"{self._peer.name} {reply.describe()}. Start the test again.")
                )
                return

    def _release(self) -> Operation[None]:
        self._stop_replies = yield from release(self._peer.channel, self._stops, self._start_reply)
        self.is_released = all(map(is_confirmation, self._stop_replies))

    def _end(self, ending: Ending, error: TesterError | None = None) -> None:
        if self.ending is None:
            self.ending, self.error = ending, error

    def _keep_guard(self) -> None:
        with suppress(BaseException):  # whatever felled the guard, the release follows
            self._scheduler.wait(self._tasks[1])
        self._wind_up()

    def _wind_up(self) -> None:
        """Make sure of the release, once, from whichever thread comes first."""
        with interrupts_deferred(), self._winding_up:
            if self._is_wound_up:
                return
            self._is_wound_up = True
            if self._tasks:
                self._dismiss_guard()
                self._confirm_release()
            else:
                self.ending, self.is_released = Ending.STOPPED, True
            if self.is_released:  # otherwise it stays, until somebody has been told
                self._leave_session()

    def _dismiss_guard(self) -> None:
        if self.ending:  # it has begun the release
            with suppress(BaseException):  # its own error was raised where it happened
                self._scheduler.wait(self._tasks[-1])
        self._end(Ending.STOPPED)
        for task in self._tasks:
            self._scheduler.cancel(task)

    def _confirm_release(self) -> None:
        name, ecu = self.entry.name, self._peer.name
        advice = f"{name} may be on until the ECU's own time-out: switch the ignition off."
        try:
            if not self.is_released:
                self._scheduler.run(self._release())
        except LinkError as error:
            results = dict.fromkeys(self._stops, "the link was lost")
            self.error = LinkError(f"{error} {advice}")
        else:
            results = {reply.request: reply.describe() for reply in self._stop_replies}
            if failed := next(filterfalse(is_confirmation, self._stop_replies), None):
                problem = f"The release is not confirmed: {ecu} {failed.describe()}. {advice}"
                self.error = type(self.error)(f"{self.error} {problem}") if self.error else EcuError(problem)
        self._conclude_start()
        for stop, result in results.items():
            self._session.journal.log_release(ecu, f"stop {name}", stop, result)
