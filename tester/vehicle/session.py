"""What the operations on one connected car share."""

import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar

from msgspec.structs import replace

from dtc_db.definitions.address import Address
from dtc_db.definitions.model import EcuDefinition, Evidence, Protocol, Signal, VehicleDefinition
from dtc_db.errors import unknown_name
from tester.errors import SafetyError
from tester.links.base import FUNCTIONAL_11_BIT, FUNCTIONAL_29_BIT
from tester.protocol.peer import Peer
from tester.protocol.requests.channel import Channel, Timing
from tester.protocol.requests.scheduler import Scheduler
from tester.protocol.requests.steps import Reply
from tester.vehicle.interrupts import interrupts_deferred
from tester.vehicle.journal import Journal

if TYPE_CHECKING:
    from tester.vehicle.actuation import Actuation

T = TypeVar("T")
Confirm = bool | Callable[[str], bool]


def find_ecu(vehicle: VehicleDefinition, name: str) -> EcuDefinition:
    """By name or by address. An ECU given by address has its dialect detected."""
    if ":" not in name:
        if found := vehicle.ecus.get(name.strip().lower().replace("_", "-")) or vehicle.ecus.get(name):
            return found
        raise unknown_name(
            "ECU", name, vehicle.ecus, "Or give REQUEST:RESPONSE in hex, or another --vehicle."
        )
    address = Address.parse(name)
    for ecu in vehicle.ecus.values():
        if ecu.can_address == address:
            return replace(ecu, protocol=None)
    return EcuDefinition(name=str(address), address=str(address), evidence=Evidence.USER)


def find_signal(ecu: EcuDefinition, name: str) -> Signal:
    if found := ecu.signals.get(name) or ecu.signals.get(name.strip().lower().replace("-", "_")):
        return found
    raise unknown_name(
        f"signal of {ecu.name}:", name, ecu.signals, f"`tester data {ecu.name} --list` shows all."
    )


def find_entry(kind: str, name: str, ecu: EcuDefinition, entries: Mapping[str, T]) -> T:
    """An active test or a utility."""
    if found := entries.get(name) or entries.get(name.strip().lower().replace("_", "-")):
        return found
    way_out = f"`tester actuate {ecu.name}` lists its tests." if entries else "Its definition has none."
    raise unknown_name(f"{kind} of {ecu.name}:", name, entries, way_out)


@dataclass
class Session:
    vehicle: VehicleDefinition
    scheduler: Scheduler
    journal: Journal
    timing: Timing
    confirm: Confirm
    actuations: list["Actuation"] = field(default_factory=list)  # those not yet known to be released
    cleanup: ExitStack = field(default_factory=ExitStack)
    _peers: dict[tuple[str, Protocol | None, bool], Peer] = field(default_factory=dict)
    _channels: dict[Address, Channel] = field(default_factory=dict)
    _creating: threading.Lock = field(default_factory=threading.Lock)

    def __post_init__(self) -> None:
        self.scheduler.shield = lambda: interrupts_deferred() if self.actuations else nullcontext()

    @property
    def is_simulated(self) -> bool:
        return self.scheduler.link.is_simulated or any(peer.is_ours for peer in list(self._peers.values()))

    def peer(self, name: str, protocol: Protocol | None = None) -> Peer:
        definition = find_ecu(self.vehicle, name)
        if protocol:
            definition = replace(definition, protocol=protocol)
        key = definition.name, definition.protocol, protocol is not None
        with self._creating:  # two threads must never get two channels to one ECU
            if key not in self._peers:
                channel = self._channel(definition)
                self._peers[key] = Peer(definition, channel, protocol_is_fixed=protocol is not None)
            return self._peers[key]

    def make_of(self, peer: Peer) -> str:
        """An ECU that the definition does not know may be from any car."""
        return self.vehicle.make if peer.name in self.vehicle.ecus else ""

    def require_confirmation(self, peers: Sequence[Peer], action: str, confirmed: bool) -> bool:
        """Returns whether it asked. `peers` must have been identified just now: ours need none."""
        for peer in peers:
            if peer.channel.address.request_id in (FUNCTIONAL_11_BIT, FUNCTIONAL_29_BIT):
                raise SafetyError(
                    f"Every ECU listens at {peer.channel.address}, so nothing is changed through it. "
                    "Give the ECU's own request id, as in 7E0:7E8."
                )
        self.journal.note_car(simulated=self.is_simulated)
        if confirmed or self.confirm is True or all(peer.is_ours for peer in peers):
            return False
        if not (self.confirm and self.confirm(f"{action[0].upper()}{action[1:]} on a real car?")):
            raise SafetyError(
                f"Not confirmed, so nothing was changed. To {action} on a real car, pass --yes "
                "(in Python, confirm=True)."
            )
        return True

    def change(self, peer: Peer, action: str, request: bytes, *, repeat_if_busy: bool = True) -> Reply:
        """Send a confirmed state-changing request, with its entry in the audit log."""
        audit_id = self.journal.announce(peer.name, action, request)
        reply = self.scheduler.run(peer.channel.change(request, repeat_if_busy=repeat_if_busy))
        self.journal.conclude(audit_id, reply.describe())
        return reply

    def _channel(self, definition: EcuDefinition) -> Channel:
        address = definition.can_address
        if address not in self._channels:
            channel = self._channels[address] = Channel(definition, self.scheduler.clock, self.timing)
            self.scheduler.stray_listeners[address] = channel.take_stray
        return self._channels[address]
