"""Work that moves something on the car, and so must be stoppable at any moment."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from tester.errors import TesterError


@dataclass
class Activity:
    """An active test or a procedure. Only one runs at a time."""

    label: str
    abort: Callable[[], None]  # called on another thread, and perhaps before the work has begun
    progress: Callable[[], str]
    is_stopping: bool = False
    ended: threading.Event = field(default_factory=threading.Event)
    error: TesterError | None = None
    left_to_do: list[str] = field(default_factory=list)  # what the user must still put back or switch off
