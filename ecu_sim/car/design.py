"""A vehicle is a short list of systems. Each brings its own parts, messages and faults."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ecu_sim.car.network import Message
    from ecu_sim.car.sim_car import SimCar
    from ecu_sim.faults.fault import Fault


@dataclass(frozen=True, slots=True)
class System:
    fit: Callable[[SimCar], object]  # adds its parts and control units; earlier systems are already there
    messages: Sequence[type[Message]] = ()  # those that it sends
    faults: Sequence[Fault] = ()


@dataclass(frozen=True)
class Design:
    name: str  # the same as its definition's
    vin: str
    systems: Sequence[System]
    stand_ins: Mapping[str, str] = field(default_factory=dict)  # for the usual sender of a shared message

    @property
    def faults(self) -> dict[str, Fault]:
        return {fault.name: fault for system in self.systems for fault in system.faults}

    @property
    def messages(self) -> list[type[Message]]:
        return [kind for system in self.systems for kind in system.messages]
