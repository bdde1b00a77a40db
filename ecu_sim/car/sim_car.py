"""The whole simulated car, advanced in ticks of 10 ms."""

from collections.abc import Callable, Iterable
from random import Random
from typing import Any, TypeVar

from dtc_db.errors import unknown_name
from ecu_sim.car.clock import Clock, ticks_in
from ecu_sim.car.controls import Controls
from ecu_sim.car.design import Design
from ecu_sim.car.electrics import Battery, Circuit
from ecu_sim.car.network import Network, Port
from ecu_sim.ecus.base.ecu import Ecu
from ecu_sim.faults.fault import Alterations, Fault, Undo
from ecu_sim.physics.chassis import Chassis

P = TypeVar("P")


class SimCar:
    """Work `controls`, then `step` or `run`. The same seed and the same inputs give the same results."""

    def __init__(self, design: Design, seed: int = 0, without: Iterable[str] = ()) -> None:
        self.design = design
        self.vin = design.vin
        self.seed = seed
        self.without = frozenset(without)  # controls that are switched off for a comparison, such as "abs"
        self.clock = Clock()
        self.controls = Controls()
        self.battery = Battery(self.controls)
        self.network = Network(self.clock)
        self.circuits: dict[str, Circuit] = {}
        self.ecus: dict[str, Ecu] = {}
        self.traits: dict[str, tuple[object, str]] = {}  # see `keep`
        self.alterations = Alterations()
        self._parts: dict[type, Any] = {}
        self._steps: list[Callable[[], None]] = []
        self._injected: dict[str, tuple[Fault, Undo]] = {}
        for system in design.systems:
            system.fit(self)

    @property
    def time_s(self) -> float:
        return self.clock.time_s

    @property
    def chassis(self) -> Chassis:
        """The true state of the body and wheels, and the `road` under them."""
        return self.part(Chassis)

    def step(self) -> None:
        self.clock.advance()
        for step in self._steps:
            step()

    def run(self, seconds: float) -> None:
        for _ in range(ticks_in(seconds)):
            self.step()

    def add(self, part: P, *, stepped: bool = True) -> P:
        """Fits a part or a control unit. Its `step()`, if it has one, runs each tick, in order of fitting."""
        for kind in type(part).__mro__[:-1]:
            self._parts[kind] = part
        if isinstance(part, Ecu) and part.diagnosable:
            self.ecus[part.name] = part
        if stepped and (step := getattr(part, "step", None)):
            self._steps.append(step)
        return part

    def part(self, kind: type[P]) -> P:
        """The fitted part of this class."""
        part: P = self._parts[kind]
        return part

    def has(self, kind: type) -> bool:
        return kind in self._parts

    def keep(self, name: str, part: object, *attributes: str) -> None:
        """Makes these numbers of a fitted part, such as a sensor's offset, part of the saved state."""
        self.traits.update({f"{name}.{attribute}": (part, attribute) for attribute in attributes})

    def circuit(self, name: str) -> Circuit:
        """The circuit of this name, which is laid when first asked for."""
        return self.circuits.setdefault(name, Circuit())

    def port(self, node: str) -> Port:
        return Port(self.network, self.circuit(f"{node}-can"))

    def random(self, purpose: str) -> Random:
        """A generator of its own for each purpose, so that a new part leaves the others' noise as it was."""
        return Random(f"{self.seed}/{purpose}")

    @property
    def faults(self) -> list[str]:
        """The names of the faults that the car has now."""
        return [
            name
            for name, (fault, _) in self._injected.items()
            if not (fault.is_cured and fault.is_cured(self))
        ]

    def find_fault(self, name: str) -> Fault:
        known = self.design.faults
        if name.lower() not in known:
            way_out = f"`tester sim faults --vehicle {self.design.name}` lists them."
            raise unknown_name("fault", name, known, way_out)
        return known[name.lower()]

    def inject(self, name: str) -> None:
        """Causes a fault. Its codes come when the monitors have seen it."""
        fault = self.find_fault(name)
        if fault.name not in self.faults:
            self._injected[fault.name] = (fault, fault.cause(self))

    def repair(self, name: str) -> None:
        """Undoes a fault, if the car has it. Its codes stay as history until they are cleared."""
        fault = self.find_fault(name)
        if fault.name in self.faults:
            self._injected.pop(fault.name)[1]()
