"""The in-car network. Control units cooperate only through its periodic messages.

A message is a plain object here. It becomes a CAN frame (see `frames`) only when somebody listens.
"""

import math
from collections.abc import Callable
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from msgspec import Struct

from ecu_sim.car.clock import Clock
from ecu_sim.car.electrics import Circuit

_MISSED_PERIODS = 5  # after these, a message counts as missing


class Bits(NamedTuple):
    """How a field lies in a frame: `Annotated[float, Bits(16, 0.01, "km/h")]`. Bools and enums need none."""

    length: int
    scale: float = 1.0
    unit: str = ""
    signed: bool = False


class Message(Struct, frozen=True, gc=False):
    """Subclasses set the three class variables, and declare at most 64 bits of fields."""

    frame_id: ClassVar[int]
    sender: ClassVar[str]
    period_s: ClassVar[float]


M = TypeVar("M", bound=Message)


class _Latest(Generic[M]):
    __slots__ = ("message", "sent_s")

    def __init__(self) -> None:
        self.message: M | None = None
        self.sent_s = -math.inf


class Inbox(Generic[M]):
    """One node's reception of one message."""

    __slots__ = ("_clock", "_latest", "_timeout_s", "_wires")

    def __init__(self, latest: _Latest[M], timeout_s: float, clock: Clock, wires: Circuit) -> None:
        self._latest = latest
        self._timeout_s = timeout_s
        self._clock = clock
        self._wires = wires

    def read(self) -> M | None:
        """The latest message, or None when it has stopped coming."""
        latest = self._latest
        if self._clock.time_s - latest.sent_s <= self._timeout_s and self._wires.intact:
            return latest.message
        return None

    def is_missing(self) -> bool:
        return self.read() is None


class Network:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.latest: dict[type[Message], _Latest[Any]] = {}
        self.listeners: list[Callable[[Message], None]] = []  # called with every message that is sent

    def slot(self, kind: type[M]) -> _Latest[M]:
        if kind not in self.latest:
            self.latest[kind] = _Latest()
        return self.latest[kind]


class Port:
    """A node's connection to the network, through its own pair of wires."""

    __slots__ = ("_network", "wires")

    def __init__(self, network: Network, wires: Circuit) -> None:
        self._network = network
        self.wires = wires

    def inbox(self, kind: type[M]) -> Inbox[M]:
        network = self._network
        return Inbox(network.slot(kind), _MISSED_PERIODS * kind.period_s, network.clock, self.wires)

    def send(self, message: Message) -> None:
        if not self.wires.intact:
            return
        network = self._network
        latest = network.latest.get(type(message)) or network.slot(type(message))
        latest.message = message
        latest.sent_s = network.clock.time_s
        for listener in network.listeners:
            listener(message)
