"""A report's codes, gathered under their causes."""

from collections.abc import Iterator

from msgspec.structs import replace

from dtc_db.catalogue import Finding, Problem, group_problems
from dtc_db.history import Scan
from dtc_db.results import EcuReport
from tester.reports.model import CodeChange, EcuChange, ProblemChange, Status

_READ_AGAIN = "Get a full answer from the ECU, then write the report again."


def by_cause(codes: list[CodeChange], ecus: list[EcuChange], scans: list[Scan]) -> list[ProblemChange]:
    """Grouped as the car was before, with each new code under its cause afterwards. Open ones come first."""
    # By identity: a finding holds the very Dtc that it was made from, and an ECU's name may have changed.
    changes = {id(dtc): code for code in codes for dtc in (code.before, code.after) if dtc}
    homes: dict[int, ProblemChange] = {}
    groups = []
    for problem, is_latest in _problems(ecus, scans):
        cause = changes[id(problem.cause.dtc)]
        if (group := homes.get(id(cause))) is None:
            groups.append(group := ProblemChange(problem.title, "", "", []))
            cause.description = cause.description or ("" if problem.cause.entry else problem.title)
        for finding in problem.findings:
            if id(code := changes[id(finding.dtc)]) not in homes:
                homes[id(code)] = group
                group.codes.append(_explained(code, finding))
        if is_latest and not group.advice:  # advice on the car as it was would mislead
            group.advice, group.procedure = problem.advice, problem.procedure
    for group in groups:
        if not group.advice and any(code.status is Status.NOT_ANSWERED for code in group.codes):
            group.advice = _READ_AGAIN
    return sorted(groups, key=lambda group: group.is_fixed)


def _problems(ecus: list[EcuChange], scans: list[Scan]) -> Iterator[tuple[Problem, bool]]:
    """Those before and then those after, each with whether it is the latest that is known."""

    def grouped(reads: list[EcuReport | None]) -> list[Problem]:
        return group_problems(replace(scans[0].check, ecus=[read for read in reads if read])) if scans else []

    yield from ((problem, len(scans) == 1) for problem in grouped([ecu.before for ecu in ecus]))
    yield from ((problem, True) for problem in grouped([ecu.after for ecu in ecus]))


def _explained(code: CodeChange, finding: Finding) -> CodeChange:
    if entry := finding.entry:
        code.description = code.description or entry.title
        code.evidence, code.confirmed = entry.evidence, entry.confirmed
    return code
