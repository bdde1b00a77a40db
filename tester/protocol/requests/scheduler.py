"""The request layer: many ECUs at once, one request in flight to each.

Any thread may run operations. Whichever is waiting drives the link for all of them.
"""

import logging
import math
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Generic, TypeVar

from dtc_db.definitions.address import Address
from tester.errors import LinkError
from tester.links.base import CutOff, Event, Link, Message
from tester.protocol.requests.exchange import Broadcast, Exchange
from tester.protocol.requests.steps import Ask, AskAll, Operation, Race, Reply, Sleep

T = TypeVar("T")

_log = logging.getLogger(__name__)
_LONGEST_POLL_S = 0.02  # on a real link: how long another thread's request may have to wait


class Task(Generic[T]):
    value: T

    def __init__(self, operation: Operation[T], parent: "Task[Any] | None" = None) -> None:
        self.operation = operation
        self.parent = parent
        self.children: list[Task[Any]] = []
        self.wants_first = False
        self.is_done = False
        self.error: BaseException | None = None


class Scheduler:
    def __init__(self, link: Link) -> None:
        self.link = link
        self.clock = link.clock
        # Told of each message that answers no open request: late, repeated or unasked.
        self.stray_listeners: dict[Address, Callable[[Message | CutOff], None]] = {}
        # Covers each turn: an interrupt inside one could lose any task, a release among them.
        # It gives the interrupts that it holds back, or None if it holds none back.
        self.shield: Callable[[], AbstractContextManager[Sequence[int] | None]] = nullcontext
        self._turn = threading.Condition()
        self._driver: int | None = None
        self._cancelled: deque[Task[Any]] = deque()
        self._ready: deque[tuple[Task[Any], Any]] = deque()
        self._sleeping: dict[Task[Any], float] = {}
        self._queued: list[tuple[Task[Any], Ask | AskAll]] = []
        # A functional request is kept under None, and has the link to itself.
        self._in_flight: dict[Address | None, tuple[Task[Any], Ask | AskAll, Exchange | Broadcast]] = {}

    def run(self, operation: Operation[T]) -> T:
        return self.wait(self.start(operation))

    def start(self, operation: Operation[T]) -> Task[T]:
        """The operation advances whenever a thread is waiting, for it or for another."""
        task = Task(operation)
        self._ready.append((task, None))
        return task

    def cancel(self, task: Task[Any]) -> None:
        self._cancelled.append(task)

    def wait(self, task: Task[T]) -> T | Any:
        """The task's result; None if it was cancelled. An interrupt cancels it."""
        try:
            while not task.is_done:
                with self.shield() as held_back:
                    self._take_turn(task)
                    # Raising a shield is costly, so it stays up until an interrupt waits behind it.
                    while held_back is not None and not held_back and not task.is_done:
                        self._take_turn(task)
        except BaseException:
            self.cancel(task)
            raise
        if task.error:
            raise task.error
        return getattr(task, "value", None)

    def _take_turn(self, task: Task[Any]) -> None:
        thread = threading.get_ident()
        if self._driver == thread:
            raise RuntimeError("A callback of the tester may not itself talk to the car.")
        try:
            with self._turn:
                if self._driver is not None:
                    if not task.is_done:
                        self._turn.wait(_LONGEST_POLL_S)
                    return
                self._driver = thread
            self._drive(task)
        finally:
            with self._turn:
                if self._driver == thread:
                    self._driver = None
                    self._turn.notify_all()

    def _drive(self, until: Task[Any]) -> None:
        try:
            self._advance()
            if until.is_done:
                return
            # Deadlines are judged as of before the poll, so a slow computer never looks like a silent ECU.
            now_s = self.clock.now()
            for event in self.link.poll(self._longest_wait_s(now_s)):
                self._dispatch(event)
            self._check_time(now_s)
            self._advance()
        except LinkError as error:
            tasks = [*self._sleeping, *(entry[0] for entry in self._queued)]
            tasks += [entry[0] for entry in self._in_flight.values()]
            for task in tasks:  # all that wait on the link share its fate
                self._finish(task, error)
            raise

    def _longest_wait_s(self, now_s: float) -> float:
        deadlines = [*self._sleeping.values(), *(entry[2].deadline_s for entry in self._in_flight.values())]
        wait_s = max(min(deadlines, default=now_s + _LONGEST_POLL_S) - now_s, 0.0)
        return min(wait_s, _LONGEST_POLL_S) if self.clock.is_real_time else wait_s

    def _advance(self) -> None:
        while self._cancelled:
            self._finish(self._cancelled.popleft())
        while self._ready:
            task, value = self._ready.popleft()
            if not task.is_done:
                self._resume(task, value)
        for entry in sorted(self._queued, key=lambda entry: not _is_urgent(entry[1])):
            if not entry[0].is_done and self._make_way(entry[1]):
                self._send(*entry)

    def _resume(self, task: Task[Any], value: Any) -> None:
        try:
            step = task.operation.send(value)
        except StopIteration as end:
            task.value = end.value
            self._finish(task)
        except BaseException as error:
            self._finish(task, error)
            if not isinstance(error, Exception):
                raise
        else:
            if isinstance(step, Sleep):
                self._sleeping[task] = self.clock.now() + step.seconds
            elif isinstance(step, Ask | AskAll):
                # Turning a serial adapter to another ECU is slow, so an operation there keeps its turn.
                keeps_turn = self.link.one_at_a_time and isinstance(value, Reply)
                self._queued.insert(0 if keeps_turn else len(self._queued), (task, step))
            else:
                task.wants_first = isinstance(step, Race)
                task.children = [Task(operation, task) for operation in step.operations]
                self._ready.extend((child, None) for child in task.children)
                if not task.children:
                    self._ready.append((task, []))

    def _make_way(self, ask: Ask | AskAll) -> bool:
        """Whether the request can be sent now."""
        if isinstance(ask, AskAll):
            return not self._in_flight
        keys = list(self._in_flight) if self.link.one_at_a_time else [ask.address, None]
        for key in keys:
            if ask.urgent and key in self._in_flight and not _is_urgent(self._in_flight[key][1]):
                # The displaced request is not sent again: it ends with what it has.
                self._in_flight[key][2].check_time(math.inf)
                self._collect(key)
        return not any(key in self._in_flight for key in keys)

    def _send(self, task: Task[Any], ask: Ask | AskAll) -> None:
        try:
            if isinstance(ask, Ask):
                self._in_flight[ask.address] = task, ask, Exchange(ask, self.link)
            else:
                self._in_flight[None] = task, ask, Broadcast(ask, self.link)
        except BaseException as error:  # it may have gone out, so it must not stay queued
            self._finish(task, error)
            if isinstance(error, LinkError) or not isinstance(error, Exception):
                raise
        else:
            self._queued.remove((task, ask))

    def _dispatch(self, event: Event) -> None:
        for key in (event.address, None):
            if key in self._in_flight and self._in_flight[key][2].take(event):
                self._collect(key)
                return
        if isinstance(event, Message | CutOff):
            _log.debug("%s: %s answers no open request", event.address, event.payload.hex(" "))
            if listener := self.stray_listeners.get(event.address):
                listener(event)

    def _check_time(self, now_s: float) -> None:
        for key, (_, _, exchange) in list(self._in_flight.items()):
            exchange.check_time(now_s)
            self._collect(key)
        for task, wake_at_s in list(self._sleeping.items()):
            if wake_at_s <= now_s:
                del self._sleeping[task]
                self._ready.append((task, None))

    def _collect(self, key: Address | None) -> None:
        task, _, exchange = self._in_flight[key]
        if exchange.result is not None:
            del self._in_flight[key]
            self._ready.append((task, exchange.result))

    def _finish(self, task: Task[Any], error: BaseException | None = None) -> None:
        """A request already sent stays in flight, so that its answer is not taken for another's."""
        if task.is_done:
            return
        task.error, task.is_done = error, True
        task.operation.close()
        self._sleeping.pop(task, None)
        self._queued = [entry for entry in self._queued if entry[0] is not task]
        self._drop_children(task)
        parent = task.parent
        if parent is None or task not in parent.children:
            return
        if error or not hasattr(task, "value"):
            self._finish(parent, error)
        elif parent.wants_first:
            self._drop_children(parent)
            self._ready.append((parent, task.value))
        elif all(child.is_done for child in parent.children):
            self._ready.append((parent, [child.value for child in parent.children]))

    def _drop_children(self, task: Task[Any]) -> None:
        children, task.children = task.children, []
        for child in children:
            self._finish(child)


def _is_urgent(ask: Ask | AskAll) -> bool:
    return isinstance(ask, Ask) and ask.urgent
