"""The car's diagnostic connector: frames in, frames out, and the time that both follow."""

from collections.abc import Callable
from typing import Protocol

from dtc_db.definitions.loader import load_vehicle
from dtc_db.definitions.model import VehicleDefinition
from ecu_sim.car.clock import TICK_S
from ecu_sim.car.frames import encode
from ecu_sim.car.network import Message
from ecu_sim.car.sim_car import SimCar
from ecu_sim.diagnostics.agenda import Agenda
from ecu_sim.diagnostics.frames import FRAME_TIME_S, Frame
from ecu_sim.diagnostics.misbehaviour import Misbehaviour
from ecu_sim.diagnostics.node import EcuNode


class Plug(Protocol):
    """Something plugged into the connector. It hears every frame but its own."""

    @property
    def wants_traffic(self) -> bool:
        """Whether it also hears the car's periodic frames, which take time to encode."""

    def hear(self, frame: Frame) -> None: ...


class Connector:
    """It is a part of the car, so sessions time out and answers go on whoever steps the car."""

    def __init__(self, car: SimCar, definition: VehicleDefinition) -> None:
        self.car = car
        self.agenda = Agenda(car.time_s)
        self.plugs: list[Plug] = []
        self._traffic_plugs: list[Plug] = []
        self._nodes = [
            EcuNode(ecu, definition.ecus[name], self.agenda, self._broadcast)
            for name, ecu in car.ecus.items()
            if name in definition.ecus
        ]
        self._nodes_by_id: dict[int, list[EcuNode]] = {}
        for node in self._nodes:
            for can_id in node.listens_on:
                self._nodes_by_id.setdefault(can_id, []).append(node)
        car.network.listeners.append(self._broadcast_traffic)
        car.add(self)

    @classmethod
    def of(cls, car: SimCar) -> "Connector":
        """The car's one connector, fitted when first asked for."""
        return car.part(cls) if car.has(cls) else cls(car, load_vehicle(car.design.name))

    @property
    def next_tick_s(self) -> float:
        return (self.car.clock.ticks + 1) * TICK_S

    @property
    def has_traffic(self) -> bool:
        return bool(self._traffic_plugs)

    @property
    def memory_changes(self) -> int:
        """How many clears and utilities the ECUs have carried out."""
        return sum(node.server.memory_changes for node in self._nodes)

    def misbehave(self, misbehaviour: Misbehaviour) -> None:
        for node in self._nodes:
            node.misbehaviour = misbehaviour

    def send(self, frame: Frame, sender: Plug | None = None) -> None:
        self.agenda.call_later(FRAME_TIME_S, lambda: self._deliver(frame, sender))

    def advance_to(self, time_s: float, is_done: Callable[[], object] = lambda: False) -> None:
        """Run the car and the bus up to `time_s`, or until `is_done`."""
        agenda = self.agenda
        while not is_done():
            tick_s = self.next_tick_s
            if agenda.next_due_s <= time_s and agenda.next_due_s < tick_s:
                agenda.run_until(agenda.next_due_s)
            elif tick_s <= time_s:
                self.car.step()
            else:
                agenda.run_until(time_s)
                return

    def step(self) -> None:
        self.agenda.run_until(self.car.time_s)
        self._traffic_plugs = [plug for plug in self.plugs if plug.wants_traffic]

    def _deliver(self, frame: Frame, sender: Plug | None) -> None:
        self._broadcast(frame, sender)
        for node in self._nodes_by_id.get(frame.can_id, ()):
            node.receive(frame)

    def _broadcast(self, frame: Frame, sender: Plug | None = None) -> None:
        for plug in self.plugs:
            if plug is not sender:
                plug.hear(frame)

    def _broadcast_traffic(self, message: Message) -> None:
        if self._traffic_plugs:
            frame = Frame(message.frame_id, encode(message))
            for plug in self._traffic_plugs:
                plug.hear(frame)
