"""Blocking work, kept off the thread that draws."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")


async def in_thread(work: Callable[[], T]) -> T:
    """Each call has a thread of its own: in a pool, a stop could queue behind the work that it is to stop."""
    future: Future[T] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return await asyncio.wrap_future(future)


class Turns:
    """Any number of threads share the car, or one has it alone."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._users = 0
        self._is_reserved = False

    @contextmanager
    def take(self, *, alone: bool = False) -> Iterator[None]:
        with self._changed:
            self._changed.wait_for(lambda: not self._is_reserved)
            if alone:
                self._is_reserved = True
                self._changed.wait_for(lambda: not self._users)
            self._users += 1
        try:
            yield
        finally:
            with self._changed:
                self._users -= 1
                self._is_reserved &= not alone
                self._changed.notify_all()

    def wait_until_idle(self, timeout_s: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._users, timeout_s)
