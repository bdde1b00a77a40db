"""What a fault is, and the common ways to cause one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ecu_sim.car.electrics import Wire

if TYPE_CHECKING:
    from ecu_sim.car.sim_car import SimCar

Undo = Callable[[], None]
Cause = Callable[["SimCar"], Undo]


@dataclass(frozen=True, slots=True)
class Fault:
    name: str
    description: str
    part: str  # what a technician repairs or replaces
    cause: Cause  # changes the car, and returns how to change it back
    # The drive or wait after which monitors have seen it (see `provocations`). None: start-up is enough.
    provoke: Callable[[SimCar], None] | None = None
    # For work left unfinished, such as a new sensor: whether the calibration has since been done.
    is_cured: Callable[[SimCar], bool] | None = None


def wiring(circuit: str, state: Wire = Wire.OPEN) -> Cause:
    """Damages a circuit."""

    def cause(car: SimCar) -> Undo:
        car.circuits[circuit].damage(state)
        return lambda: car.circuits[circuit].mend(state)

    return cause


def altered(find: Callable[[SimCar], object], **changes: object) -> Cause:
    """Changes attributes of the part that `find` returns. Faults on one attribute undo in any order."""

    def cause(car: SimCar) -> Undo:
        part = find(car)
        undos = [car.alterations.apply(part, attribute, value) for attribute, value in changes.items()]
        return _all_of(undos)

    return cause


def together(*causes: Cause) -> Cause:
    return lambda car: _all_of([cause(car) for cause in causes])


def _all_of(undos: list[Undo]) -> Undo:
    def undo_all() -> None:
        for undo in reversed(undos):
            undo()

    return undo_all


class Alterations:
    """Remembers the sound value of each attribute that faults have changed."""

    def __init__(self) -> None:
        self._layers: dict[tuple[int, str], dict[object, object]] = {}

    def apply(self, part: object, attribute: str, value: object) -> Undo:
        key = (id(part), attribute)
        layers = self._layers.setdefault(key, {None: getattr(part, attribute)})
        token = object()
        layers[token] = value
        setattr(part, attribute, value)

        def undo() -> None:
            del layers[token]
            setattr(part, attribute, next(reversed(layers.values())))
            if len(layers) == 1:
                del self._layers[key]

        return undo
