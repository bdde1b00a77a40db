"""What an operation may wait for.

An operation is a generator that yields these steps and does no I/O, so one thread can run many at once.
"""

from collections.abc import Generator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, TypeVar

from dtc_db.definitions.address import Address
from tester.protocol.matching import echo_of
from tester.protocol.services import describe_nrc, nrc_of, spaced_hex

T = TypeVar("T")


class Status(Enum):
    POSITIVE = auto()
    REFUSED = auto()
    SILENT = auto()
    CUT_OFF = auto()
    STALLED = auto()  # the ECU promised an answer (NRC 78) and gave none


@dataclass(slots=True)
class Reply:
    request: bytes
    status: Status
    payload: bytes = b""
    announced_bytes: int | None = None  # of a cut-off answer
    reason: str = ""
    was_sent: bool = True
    delay_s: float = 0.0  # until the ECU first answered, if only to say "pending"
    duration_s: float = 0.0  # until this answer
    further: list[bytes] = field(default_factory=list)  # where one request has several answers

    @property
    def is_positive(self) -> bool:
        return self.status is Status.POSITIVE

    @property
    def nrc(self) -> int | None:
        return nrc_of(self.payload)

    @property
    def data(self) -> bytes:
        """The bytes after the echo of the request."""
        return self.payload[len(echo_of(self.request)) :]

    def describe(self) -> str:
        """What the ECU did, to follow its name in a sentence."""
        request = spaced_hex(self.request)
        if self.is_positive:
            return f"accepted {request} (answer {spaced_hex(self.payload)})"
        if self.nrc is not None:
            return f"refused {request} ({describe_nrc(self.nrc)})"
        if self.status is Status.CUT_OFF:
            return f"cut off its answer to {request} ({self.reason})"
        return f"did not answer {request} ({self.reason})"


@dataclass(frozen=True, slots=True)
class Ask:
    """One request to one ECU. The operation is resumed with a `Reply`."""

    address: Address
    request: bytes
    wait_s: float  # for the answer to begin
    pending_wait_s: float = 5.0  # after each NRC 78
    limit_s: float = 20.0  # for the whole exchange, however often the ECU says 78
    echoes: bool = True
    multi_reply: bool = False
    urgent: bool = False  # goes before every other request, as the stop of an actuator must


@dataclass(frozen=True, slots=True)
class AskAll:
    """A functional request. The operation is resumed with a `Reply` for each address that answered."""

    can_id: int
    request: bytes
    wait_s: float


@dataclass(frozen=True, slots=True)
class Sleep:
    seconds: float


@dataclass(frozen=True, slots=True)
class Together:
    """Runs operations side by side. The operation is resumed with their results, in order."""

    operations: Sequence["Operation[Any]"]


@dataclass(frozen=True, slots=True)
class Race:
    """Runs operations side by side until one ends. The operation is resumed with its result."""

    operations: Sequence["Operation[Any]"]


Step = Ask | AskAll | Sleep | Together | Race
Operation = Generator[Step, Any, T]


def sleep(seconds: float) -> Operation[None]:
    yield Sleep(seconds)


def together(operations: Sequence[Operation[T]]) -> Operation[list[T]]:
    results: list[T] = yield Together(operations)
    return results
