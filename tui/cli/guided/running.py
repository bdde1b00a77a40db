"""Runs one procedure, and prints its result however it ends."""

from contextlib import ExitStack, suppress
from pathlib import Path

from procedures.bench.client import NoBenchError, open_bench
from procedures.junit import write_junit
from procedures.library import find_procedure
from procedures.prompt import PersonAtPrompt, Progress, has_terminal
from procedures.running.planning import fitting_routes
from procedures.running.results import Result, Verdict, describe_evidence
from procedures.running.runner import Run
from procedures.technicians import SimulatedTechnician, Technician
from tester.errors import LinkError, TesterError
from tester.vehicle.car import Car
from tui.cli.car.connecting import Target, ask
from tui.cli.options import Format
from tui.cli.printing.health_table import SIMULATED_MARK
from tui.cli.printing.output import Cell, Styled, print_csv, print_json, print_table, say, tell

_STYLES = {Verdict.PASSED: "green", Verdict.SKIPPED: "dim"}


def run_and_report(
    target: Target,
    name: str,
    auto: bool,
    route: str | None,
    yes: bool,
    junit: Path | None,
    output_format: Format,
) -> int:
    """Returns the exit code."""
    procedure = find_procedure(name)
    fitting_routes(procedure, target.definition, route)
    result = Result(procedure=procedure.name, vehicle=target.definition.name)
    if junit:  # a bad path shows now, and a killed run leaves no earlier pass behind
        write_junit(
            Result(procedure=procedure.name, result=Verdict.ABORTED, message="It did not end."), junit
        )
    try:
        with target.connect(yes=yes) as car, ExitStack() as cleanup:
            technician = _technician(car, auto, cleanup)
            run = Run(car, procedure, technician, route=route, confirm=yes or ask, on_event=Progress())
            result = run.result
            with suppress(KeyboardInterrupt, SystemExit):  # the result has their exit code
                run.execute()
    except (NoBenchError, LinkError) as error:
        _note_failure(result, error)
    _print_result(result, output_format)
    if junit:
        write_junit(result, junit)
    return result.exit_code


def _technician(car: Car, auto: bool, cleanup: ExitStack) -> Technician | None:
    if auto:
        return SimulatedTechnician(cleanup.enter_context(open_bench(car)))
    if not has_terminal():
        return None
    try:
        hands = SimulatedTechnician(cleanup.enter_context(open_bench(car)))
    except NoBenchError:
        return PersonAtPrompt()
    tell("This car is simulated: when you answer, the simulated technician does what the instruction says.")
    return PersonAtPrompt(hands)


def _note_failure(result: Result, error: TesterError) -> None:
    if result.passed:
        result.result = Verdict.REFUSED if isinstance(error, NoBenchError) else Verdict.FAILED
        result.message, result.exit_code = str(error), error.exit_code


def _print_result(result: Result, output_format: Format) -> None:
    if output_format is Format.JSON:
        print_json(result)
    elif output_format is Format.CSV:
        _print_rows(result)
    elif any(step.result is not Verdict.SKIPPED for step in result.steps):
        _print_steps(result)
    if not result.passed:
        tell(f"tester: {result.procedure} {result.result}. {result.message} {result.advice}".strip())
    for job in result.left_to_do:
        tell(f"Still to do: {job}")


def _print_rows(result: Result) -> None:
    header = ["procedure", "procedure_result", "simulated", "number", "title", "result", "evidence", "detail"]
    about = [result.procedure, result.result, str(result.simulated).lower()]
    rows = [
        [step.number, step.title, step.result, describe_evidence(step), step.detail] for step in result.steps
    ]
    print_csv(header, [[*about, *row] for row in rows or [[None, None, None, None, result.message]]])


def _print_steps(result: Result) -> None:
    if result.simulated:
        say(SIMULATED_MARK, "bold magenta")
    rows: list[list[Cell]] = [
        [
            str(step.number),
            Styled(step.result, _STYLES.get(step.result, "bold red")),
            describe_evidence(step),
            step.title
            if step.type == "instruct" and step.result is Verdict.PASSED
            else f"{step.title}. {step.detail}",
        ]
        for step in result.steps
        if step.result is not Verdict.SKIPPED
    ]
    print_table(["Step", "Result", "Evidence", "What was done and measured"], rows)
    summary = f"{result.procedure}: {result.result} ({result.route} route, {result.seconds:.0f} s)."
    say(summary, f"bold {_STYLES.get(result.result, 'red')}")
