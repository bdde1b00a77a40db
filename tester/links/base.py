"""The contract between the request layer and every kind of adapter."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from dtc_db.definitions.address import Address
from tester.clock import Clock
from tester.errors import SafetyError

FUNCTIONAL_11_BIT = 0x7DF
FUNCTIONAL_29_BIT = 0x18DB33F1
MAX_MESSAGE_BYTES = 4095
# For adapters that cannot carry a whole bus: the id and mask that let diagnostics through, by `is_29_bit`.
DIAGNOSTIC_FILTERS = {False: (0x600, 0x600), True: (0x18DA_0000, 0x1FFE_0000)}


class Frame(NamedTuple):
    time_s: float
    can_id: int
    data: bytes
    sent: bool = False  # by the tester


@dataclass(frozen=True, slots=True)
class Message:
    """A whole message from an ECU."""

    address: Address
    payload: bytes


@dataclass(frozen=True, slots=True)
class CutOff:
    """A message that began and did not finish. `payload` holds only bytes that arrived in order."""

    address: Address
    payload: bytes
    announced_bytes: int | None
    reason: str


@dataclass(frozen=True, slots=True)
class SendFailed:
    """The request did not reach the ECU whole: no flow control, an overflow, or too long for the adapter."""

    address: Address
    reason: str


@dataclass(frozen=True, slots=True)
class Silence:
    """The adapter stopped listening, so no further answer to the last request can arrive."""

    address: Address


Event = Message | CutOff | SendFailed | Silence


def physical_address(response_id: int) -> Address:
    """The usual address of the ECU that answers a functional request on `response_id`."""
    if response_id > 0x7FF:
        target, source = response_id >> 8 & 0xFF, response_id & 0xFF
        return Address(response_id & 0x1FFF0000 | source << 8 | target, response_id)
    return Address(response_id - 8, response_id)


class Link(ABC):
    """Carries whole messages. One thread at a time uses it. Trouble with the adapter raises `LinkError`."""

    clock: Clock
    description: str  # for people, such as "socketcand://127.0.0.1:29536/sim0"
    is_simulated = False  # the link itself knows that the car is not real
    one_at_a_time = False  # the adapter serves one request at a time, whatever the ECU
    latency_s = 0.0  # what the adapter adds to every answer

    def __init__(self) -> None:
        # Each is told of every frame seen or sent. Adapters that hide frames report equivalent ones.
        self.frame_listeners: list[Callable[[Frame], None]] = []

    @abstractmethod
    def send(self, address: Address, payload: bytes, wait_s: float) -> None:
        """Start sending a request. `wait_s` tells an adapter with its own time-out how long to listen."""

    @abstractmethod
    def send_functional(self, can_id: int, payload: bytes, wait_s: float) -> None:
        """Ask every ECU at once, in one frame. Answers carry the `physical_address` of their sender."""

    @abstractmethod
    def poll(self, timeout_s: float) -> list[Event]:
        """Wait at most `timeout_s` for events. It may return early with none."""

    def is_busy(self, address: Address) -> bool:
        """Whether a transfer to or from the ECU is under way. It must end, in an event if it fails."""
        return False

    @property
    def has_transfers(self) -> bool:
        """Whether `is_busy` holds for any ECU."""
        return False

    def listen(self, seconds: float) -> None:
        """Send nothing, and tell `frame_listeners` of all the traffic on the bus."""
        raise SafetyError(f"{self.description} cannot listen to the bus, so it cannot search it safely.")

    def probe(self, request_id: int, sub_address: int | None, payload: bytes, wait_s: float) -> None:
        """Send one frame to an ECU that may not exist, and tell `frame_listeners` what follows on any id.

        It returns after `wait_s`, and sends no flow control: the ECU's address is not known yet.
        """
        raise SafetyError(f"{self.description} cannot search the bus.")

    @abstractmethod
    def close(self) -> None: ...
