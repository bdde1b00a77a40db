"""Signals must end in a release, and must not interrupt one."""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from types import FrameType

_TERMINATING = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


@contextmanager
def unwinding_on_termination() -> Iterator[None]:
    """Turn signals that would kill the process outright into `SystemExit`, so that clean-up runs."""

    def unwind(number: int, _: FrameType | None) -> None:
        raise SystemExit(128 + number)

    with _handled([number for number in _TERMINATING if signal.getsignal(number) is signal.SIG_DFL], unwind):
        yield


@contextmanager
def interrupts_deferred() -> Iterator[Sequence[int]]:
    """Hold Ctrl-C and termination back until the block is over. It can see the signals that wait."""
    received: list[int] = []
    try:
        with _handled([signal.SIGINT, *_TERMINATING], lambda number, _: received.append(number)):
            yield received
    finally:
        if received:
            signal.raise_signal(received[0])


@contextmanager
def _handled(numbers: Iterable[int], handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    def on_main_thread() -> bool:  # the only one that may set handlers, and the only one they run on
        return threading.current_thread() is threading.main_thread()

    previous = {number: signal.signal(number, handler) for number in numbers} if on_main_thread() else {}
    try:
        yield
    finally:
        for number, earlier in reversed(previous.items()):
            if on_main_thread() and signal.getsignal(number) is handler:
                signal.signal(number, signal.SIG_DFL if earlier is None else earlier)
