"""What a run tells whoever watches it. Events come on the thread that runs it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from msgspec import Struct

if TYPE_CHECKING:
    from procedures.running.results import StepResult


class Gauge(Struct, frozen=True):
    """A live value against its limits."""

    signal: str
    label: str
    value: float | None  # None: the ECU did not answer
    unit: str
    min: float | None
    max: float | None
    ok: bool
    text: str  # the value as a person reads it
    limits: str  # likewise, such as "0.7 to 1.3 V"


@dataclass(frozen=True)
class Proof:
    """A sensor or a learned value that is ticked off when its codes have gone."""

    label: str
    codes_left: tuple[str, ...]

    @property
    def is_proved(self) -> bool:
        return not self.codes_left


@dataclass(frozen=True)
class Instruction:
    text: str
    actions: tuple[str, ...] = ()  # the same in the bench's words, for the simulated technician
    is_question: bool = False  # to be answered yes or no
    awaited: bool = True  # False: no key to press, because the tester is watching or the run is over


@dataclass(frozen=True)
class Planned:
    """The route is chosen. Nothing has changed yet."""

    route: str
    steps: Sequence["StepResult"]


@dataclass(frozen=True)
class StepStarted:
    step: "StepResult"


@dataclass(frozen=True)
class Instructed:
    instruction: Instruction


@dataclass(frozen=True)
class Measured:
    gauges: Sequence[Gauge]
    remaining_s: float  # until the step ends or gives up
    proofs: Sequence[Proof] = ()


@dataclass(frozen=True)
class StepEnded:
    step: "StepResult"


Event = Planned | StepStarted | Instructed | Measured | StepEnded
