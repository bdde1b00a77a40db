"""A health check as a table, JSON or CSV."""

from collections.abc import Iterator

from msgspec.structs import asdict

from dtc_db.catalogue import group_problems
from dtc_db.results import Dtc, EcuReport, HealthCheck, Outcome, State
from dtc_db.text import counted
from tui.cli.options import Format
from tui.cli.printing.output import Cell, Styled, print_csv, print_json, print_table, say

SIMULATED_MARK = "SIMULATED CAR: these results do not come from a real vehicle."

_OUTCOMES = {
    Outcome.NONE: Styled("no codes", "green"),
    Outcome.REFUSED: Styled("REFUSED", "bold yellow"),
    Outcome.NO_RESPONSE: Styled("NO RESPONSE", "bold yellow"),
    Outcome.INCOMPLETE: Styled("INCOMPLETE", "bold yellow"),
}
_CSV_HEADER = (
    "ecu request_id response_id sub_address protocol outcome code failure_type states description "
    "inf_codes problem notes evidence simulated"
)


def print_health_check(check: HealthCheck, output_format: Format, *, details: bool = False) -> None:
    """`details` adds freeze frames to the table; JSON always has them."""
    if output_format is Format.JSON:
        print_json(health_json(check))
    elif output_format is Format.CSV:
        print_csv(_CSV_HEADER.split(), _csv_rows(check))
    else:
        if check.simulated:
            say(SIMULATED_MARK, "bold magenta")
        if check.vin:
            say(f"VIN {check.vin}")
        rows = [row for ecu in check.ecus for row in _ecu_rows(ecu)]
        print_table(["ECU", "Result", "State", "Description"], rows)
        say()
        say(summary(check), "bold")
        for note in check.notes:
            say(note, "yellow")
        _print_problems(check)
        if details:
            _print_freeze_frames(check)


def health_json(check: HealthCheck) -> dict[str, object]:
    """The health check, and its problems in the order to fix them."""
    problems = [
        {
            "title": problem.title,
            "advice": problem.advice,
            "procedure": problem.procedure or None,
            "codes": [{"ecu": each.ecu, "code": each.dtc.full_code} for each in problem.findings],
        }
        for problem in group_problems(check)
    ]
    return {**asdict(check), "problems": problems}


def summary(check: HealthCheck) -> str:
    with_codes = [ecu for ecu in check.ecus if ecu.dtcs]
    count = sum(len(ecu.dtcs) for ecu in with_codes)
    unread = sum(not ecu.outcome.is_complete for ecu in check.ecus)
    if count:
        found = f"{counted(count, 'code')} on {counted(len(with_codes), 'ECU')}."
    elif unread == len(check.ecus):
        return "Nothing could be read, so whether there are codes is not known."
    else:
        found = f"No codes on the {counted(len(check.ecus) - unread, 'ECU')} read."
    return f"{found} {counted(unread, 'ECU')} could not be read in full." if unread else found


def _ecu_rows(ecu: EcuReport) -> Iterator[list[Cell]]:
    rows: list[list[Cell]] = [_dtc_cells(dtc) for dtc in ecu.dtcs]
    notes = "; ".join(ecu.notes)
    if ecu.outcome is not Outcome.CODES:
        rows.insert(0, [_OUTCOMES[ecu.outcome], "", notes])
    elif notes:
        rows.append(["", "", Styled(notes, "yellow")])
    for row in rows:
        yield [ecu.name, *row]


def _dtc_cells(dtc: Dtc) -> list[Cell]:
    inf = f" (INF {', '.join(map(str, dtc.inf_codes))})" if dtc.inf_codes else ""
    style = "yellow" if dtc.states == [State.HISTORY] else "bold red"
    return [Styled(dtc.full_code, style), ", ".join(dtc.states), dtc.description + inf]


def _print_problems(check: HealthCheck) -> None:
    problems = group_problems(check)
    if not any(problem.advice or problem.effects for problem in problems):
        return
    say()
    say("Fix in this order:" if len(problems) > 1 else "To fix:", "bold")
    rows: list[list[Cell]] = []
    for number, problem in enumerate(problems, 1):
        cause = f"{problem.cause.dtc.full_code} ({problem.cause.ecu})"
        rows.append([f"{number}.", Styled(f"{cause}: {problem.title}", "bold")])
        if problem.effects:
            effects = ", ".join(f"{each.dtc.full_code} ({each.ecu})" for each in problem.effects)
            rows.append(["", f"Also explains {effects}."])
        if problem.advice:
            rows.append(["", problem.advice])
        if problem.procedure:
            rows.append(["", f"Procedure: tester run {problem.procedure}"])
    print_table([], rows)


def _print_freeze_frames(check: HealthCheck) -> None:
    for ecu in check.ecus:
        for dtc in ecu.dtcs:
            for frame in dtc.freeze_frames:
                say()
                say(f"Freeze frame {frame.record} of {dtc.full_code} ({ecu.name})", "bold")
                rows = [[f"  {reading.label}", reading.text] for reading in frame.readings]
                rows += [
                    [f"  {name}", text] for name, text in (("Raw", frame.raw), ("Note", frame.note)) if text
                ]
                print_table([], rows)


def _csv_rows(check: HealthCheck) -> Iterator[list[object]]:
    problem_of = {
        (finding.ecu, finding.dtc.full_code): number
        for number, problem in enumerate(group_problems(check), 1)
        for finding in problem.findings
    }
    for ecu in check.ecus:
        start = [ecu.name, ecu.request_id, ecu.response_id, ecu.sub_address, ecu.protocol, ecu.outcome]
        end = ["; ".join([*ecu.notes, *check.notes]), ecu.evidence, str(check.simulated).lower()]
        for dtc in ecu.dtcs:
            code = [dtc.code, dtc.failure_type, " ".join(dtc.states), dtc.description]
            inf_codes = " ".join(map(str, dtc.inf_codes))
            yield [*start, *code, inf_codes, problem_of.get((ecu.name, dtc.full_code)), *end]
        if not ecu.dtcs:
            yield [*start, *[""] * 6, *end]
