"""What every step has, and how it ends."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, NamedTuple

from msgspec import Meta, Struct

from procedures.running.events import Gauge, Instruction

if TYPE_CHECKING:
    from procedures.running.context import Context

Seconds = Annotated[float, Meta(ge=0, le=3600)]
Text = Annotated[str, Meta(min_length=1, max_length=2000)]


class Need(NamedTuple):
    """An entry of the vehicle's definition that a step uses. With no table, just the ECU."""

    ecu: str
    table: Literal["signals", "tests", "utilities", ""] = ""
    name: str = ""
    optional: bool = False


@dataclass(frozen=True)
class Finding:
    """What a step saw."""

    detail: str = ""
    gauges: Sequence[Gauge] = ()
    was_done: bool = True  # False: nobody waited for its instruction, or there was nothing to read


class StepFailed(Exception):
    def __init__(self, detail: str, gauges: Sequence[Gauge] = (), advice: str = "") -> None:
        super().__init__(detail)
        self.finding = Finding(detail, gauges)
        self.advice = advice


class _Options(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, tag_field="type"):
    advice: str = ""  # what to do when the step fails
    go_on: bool = False  # a failure fails the run, but the later steps are still done
    confirmed: bool = True  # False: no manual that we know of confirms this step or its limits


class Step(_Options, frozen=True):
    title: Text

    changes_state: ClassVar[bool] = False

    @property
    def kind(self) -> str:
        return str(self.__struct_config__.tag)

    def needs(self) -> Iterable[Need]:
        return ()

    def instruction(self) -> Instruction | None:
        return None

    def run(self, context: "Context") -> Finding:
        """Raises `StepFailed` if the car does not do what it should."""
        raise NotImplementedError


class Watch(Step, frozen=True, kw_only=True):
    """A step that watches the car while the technician does `text`, with no key to press."""

    text: str = ""
    actions: Sequence[str] = ()  # the same, for the simulated technician

    def instruction(self) -> Instruction | None:
        return Instruction(self.text, tuple(self.actions), awaited=False) if self.text else None
