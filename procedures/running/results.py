"""How a run ended. These objects are the public JSON."""

from enum import StrEnum
from typing import Any

from msgspec import Struct

from procedures.running.events import Gauge


class Verdict(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    ABORTED = "aborted"
    REFUSED = "refused"  # before anything changed
    SKIPPED = "skipped"  # of a step only: not reached


class StepResult(Struct, kw_only=True, frozen=True):
    number: int
    title: str
    type: str
    result: Verdict = Verdict.SKIPPED
    detail: str = ""
    measurements: list[Gauge] = []
    evidence: str | None = None  # the weakest of the requests that it sends
    confirmed: bool = True  # False: no manual that we know of confirms the step or its limits
    seconds: float = 0.0


class Result(Struct, kw_only=True):
    schema: int = 1
    procedure: str
    result: Verdict = Verdict.PASSED
    simulated: bool = False
    vehicle: str = ""
    route: str | None = None
    message: str = ""  # why it did not pass: the step and the measured value
    advice: str = ""
    left_to_do: list[str] = []  # what the technician must still put back
    seconds: float = 0.0  # on the car's clock
    exit_code: int = 0
    steps: list[StepResult] = []

    @property
    def passed(self) -> bool:
        return self.result is Verdict.PASSED

    def for_history(self) -> dict[str, Any]:
        """What a repair report shows: the steps that were reached, each on one row."""
        steps = [
            {
                "step": f"{step.number}. {step.title}",
                "result": step.result.value,
                "detail": step.detail,
                "evidence": describe_evidence(step),
            }
            for step in self.steps
            if step.result is not Verdict.SKIPPED
        ]
        about = {"route": self.route, "message": self.message, "advice": self.advice}
        return {"schema": self.schema, **about, "left_to_do": " ".join(self.left_to_do), "steps": steps}


def describe_evidence(step: StepResult) -> str:
    return ", ".join(filter(None, [step.evidence, "" if step.confirmed else "unconfirmed"]))
