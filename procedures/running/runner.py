"""Runs a procedure. However it ends, actuators are released, teardown runs and the result is kept."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from procedures.bench.client import open_bench
from procedures.library import find_procedure
from procedures.model import Guarded, Procedure, Route, flattened
from procedures.running.context import Aborted, Context
from procedures.running.events import Event, Planned, StepEnded, StepStarted
from procedures.running.planning import choose_route, fitting_routes, preview
from procedures.running.results import Result, Verdict
from procedures.steps.base import Finding, Step, StepFailed
from procedures.technicians import Nobody, SimulatedTechnician, Technician
from tester.errors import InputError, SafetyError, TesterError
from tester.vehicle.car import Car
from tester.vehicle.interrupts import interrupts_deferred, unwinding_on_termination
from tester.vehicle.session import Confirm

__all__ = ["Result", "Run", "run_procedure"]

_INTERRUPTED = 130


class Run:
    """One run. `execute` blocks; `abort` may be called from any thread.

    `confirm` answers once for all changes to a real car. Left False, the connection's own answer counts.
    """

    def __init__(
        self,
        car: Car,
        procedure: Procedure,
        technician: Technician | None = None,
        *,
        route: str | None = None,
        confirm: Confirm = False,
        on_event: Callable[[Event], None] = lambda event: None,
    ) -> None:
        fitting_routes(procedure, car.vehicle, route)
        self.result = Result(procedure=procedure.name, vehicle=car.vehicle.name)
        self._car = car
        self._procedure = procedure
        self._technician = technician or Nobody()
        self._route_name = route
        self._confirm = confirm
        self._context = Context(car, self._technician, on_event)
        self._has_run = False
        self._has_begun = False  # its first step
        self._interrupt: BaseException | None = None

    def abort(self) -> None:
        self._context.abort_requested.set()

    def execute(self) -> Result:
        """Ctrl-C, SIGTERM and bugs are raised again after the teardown; `result` is complete by then."""
        if self._has_run:
            raise SafetyError("This run is over. A procedure is never repeated by itself.")
        self._has_run, start_s = True, self._context.now_s
        # On simulated time, a commit for each request would take longer than the car does.
        is_headless = self._car.link.is_simulated and not self._car.clock.is_real_time
        with unwinding_on_termination(), self._car.journal.batched() if is_headless else nullcontext():
            try:
                self._run_all(self._plan().steps, 0)
                self._context.release()
            except BaseException as error:
                self._end_badly(error)
            finally:
                self._keep_result(self._context.now_s - start_s)
        if self._interrupt:
            raise self._interrupt
        return self.result

    def _plan(self) -> Route:
        car, result = self._car, self.result
        route = choose_route(car, self._procedure, self._route_name)
        result.route, result.steps = route.name, preview(route, car.vehicle)
        self._brief_technician(route)
        self._context.emit(Planned(route.name, list(result.steps)))
        changed = {need.ecu for step in route if step.changes_state for need in step.needs()}
        if callable(self._confirm) and not all(car[ecu].is_simulated for ecu in changed):
            if not self._confirm(f"Run {result.procedure} on a real car?"):
                raise SafetyError(
                    f"Not confirmed, so nothing was changed. To run {result.procedure} on a real car, "
                    "pass --yes."
                )
            self._context.is_confirmed = True
        self._context.is_confirmed |= self._confirm is True
        return route

    def _brief_technician(self, route: Route) -> None:
        try:
            self._technician.prepare([each for step in route if (each := step.instruction())])
        except InputError:
            preferred = fitting_routes(self._procedure, self._car.vehicle, self._route_name)[0]
            if preferred.name == route.name:
                raise
            raise SafetyError(
                f"This is not a simulated ECU, and the {preferred.name} route needs requests of our own "
                f"invention, so nothing was changed. Run it in a terminal to follow the {route.name} route, "
                "or give the real bytes in a definition file."
            ) from None

    def _run_all(self, steps: Sequence[Step | Guarded], index: int) -> None:
        for step in steps:
            if self._context.is_winding_up:
                return
            if isinstance(step, Guarded):
                self._run_guarded(step, index)
            else:
                self._run_step(step, index)
            index += len(list(flattened([step])))

    def _run_guarded(self, group: Guarded, first: int) -> None:
        self._guarding(partial(self._run_all, group.steps, first))
        for index, step in enumerate(group.teardown, first + len(list(flattened(group.steps)))):
            self._guarding(partial(self._run_step, step, index))
            instruction = step.instruction()
            if instruction and self.result.steps[index].result is not Verdict.PASSED:
                self.result.left_to_do.append(instruction.text)
        if group.if_unfinished and self._context.is_winding_up and self.result.result is not Verdict.REFUSED:
            self.result.left_to_do.append(group.if_unfinished)

    def _guarding(self, work: Callable[[], None]) -> None:
        """For what goes wrong between two steps."""
        try:
            work()
        except BaseException as error:
            self._end_badly(error)

    def _run_step(self, step: Step, index: int) -> None:
        steps, context = self.result.steps, self._context
        self._has_begun, start_s = True, context.now_s
        try:
            self._context.emit(StepStarted(steps[index]))
            context.checkpoint()
            finding = step.run(context)
            verdict = Verdict.PASSED if finding.was_done else Verdict.SKIPPED
        except BaseException as error:
            finding = error.finding if isinstance(error, StepFailed) else Finding(_explain(error))
            end = self._record if step.go_on and isinstance(error, StepFailed) else self._end_badly
            verdict = end(error, f'Step {index + 1}, "{step.title}": ', step.advice)
        steps[index] = replace(
            steps[index],
            result=verdict,
            detail=finding.detail,
            measurements=list(finding.gauges),
            seconds=round(context.now_s - start_s, 2),
        )
        self._context.emit(StepEnded(steps[index]))

    def _end_badly(self, error: BaseException, where: str = "", advice: str = "") -> Verdict:
        """Lets go of everything. Only teardown runs after this."""
        with interrupts_deferred():
            verdict = self._record(error, where, advice)
            self._context.is_winding_up = True
            try:
                self._context.release()
            except TesterError as unreleased:
                self.result.left_to_do.append(str(unreleased))
        return verdict

    def _record(self, error: BaseException, where: str, advice: str) -> Verdict:
        """What goes wrong in the teardown after a bad end does not hide the cause of that end."""
        result = self.result
        verdict, exit_code = self._classify(error)
        if not isinstance(error, StepFailed | Aborted | TesterError):
            self._interrupt = self._interrupt or error
        if not self._context.is_winding_up:
            result.result, result.exit_code = verdict, exit_code
            result.message = f"{result.message} {where}{_explain(error)}".strip()
            if isinstance(error, StepFailed):
                result.advice = error.advice or advice
        return verdict

    def _classify(self, error: BaseException) -> tuple[Verdict, int]:
        if isinstance(error, SafetyError):
            return Verdict.ABORTED if self._context.has_commanded else Verdict.REFUSED, error.exit_code
        if isinstance(error, TesterError):
            return Verdict.ABORTED if isinstance(error, InputError) else Verdict.FAILED, error.exit_code
        if isinstance(error, SystemExit):
            return Verdict.ABORTED, error.code if isinstance(error.code, int) and error.code else 1
        if isinstance(error, KeyboardInterrupt):
            return Verdict.ABORTED, _INTERRUPTED
        return Verdict.ABORTED if isinstance(error, Aborted) else Verdict.FAILED, 1

    def _keep_result(self, seconds: float) -> None:
        result, journal = self.result, self._car.journal
        result.seconds, result.simulated = round(seconds, 2), self._car.is_simulated
        if self._has_begun:
            with interrupts_deferred():
                journal.note_car(simulated=result.simulated)
                journal.save_procedure(result.procedure, result.result.value, result.for_history())


def run_procedure(
    car: Car,
    procedure: str | Path | Procedure,
    technician: Technician | None = None,
    *,
    auto: bool = False,
    route: str | None = None,
    confirm: Confirm = False,
    on_event: Callable[[Event], None] = lambda event: None,
) -> Result:
    """Run a procedure, given by name, by file or as an object. `auto` lets the simulated technician act."""
    found = procedure if isinstance(procedure, Procedure) else find_procedure(procedure)
    if auto:
        with open_bench(car) as bench:
            technician = SimulatedTechnician(bench)
            return run_procedure(car, found, technician, route=route, confirm=confirm, on_event=on_event)
    return Run(car, found, technician, route=route, confirm=confirm, on_event=on_event).execute()


def _explain(error: BaseException) -> str:
    if isinstance(error, StepFailed | TesterError):
        return str(error)
    if isinstance(error, Aborted | KeyboardInterrupt | SystemExit):
        return "Stopped on request."
    return f"Internal error: {error!r}."
