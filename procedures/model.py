"""A procedure, and the routes by which it can be done."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from procedures.steps.base import Step

TESTER_ROUTE = "tester"
CHECK_WIRE_ROUTE = "check-wire"


@dataclass(frozen=True)
class Guarded:
    """Once its first step has begun, `teardown` runs however the steps end."""

    steps: Sequence["Step | Guarded"]
    teardown: Sequence[Step] = ()
    if_unfinished: str = ""  # what a run that ends among these steps leaves to do


Steps = list[Step | Guarded]


@dataclass(frozen=True)
class Route:
    steps: Sequence[Step | Guarded]
    name: str = TESTER_ROUTE

    def __iter__(self) -> Iterator[Step]:
        return flattened(self.steps)


@dataclass(frozen=True)
class Procedure:
    """A run takes the first of `routes` that the car allows. Several may share a name."""

    name: str
    title: str
    routes: Sequence[Route]
    summary: str = ""  # when a technician needs it
    ecu: str = ""  # the ECU that it is about

    @property
    def route_names(self) -> list[str]:
        return list(dict.fromkeys(route.name for route in self.routes))


def titled(part: str, steps: Sequence[Step | Guarded]) -> list[Step | Guarded]:
    """The steps of one procedure, as a named part of a longer one."""

    def rename(step: Step) -> Step:
        return replace(step, title=f"{part}: {step.title}")

    return [
        Guarded(titled(part, step.steps), [rename(each) for each in step.teardown], step.if_unfinished)
        if isinstance(step, Guarded)
        else rename(step)
        for step in steps
    ]


def flattened(steps: Sequence[Step | Guarded]) -> Iterator[Step]:
    for step in steps:
        if isinstance(step, Guarded):
            yield from flattened([*step.steps, *step.teardown])
        else:
            yield step
