"""What the last health check found."""

from dataclasses import dataclass, field

from dtc_db.catalogue import Finding, Problem
from dtc_db.results import EcuReport, HealthCheck


@dataclass
class Findings:
    reports: dict[str, EcuReport] = field(default_factory=dict)  # fills in as ECUs answer
    check: HealthCheck | None = None
    problems: list[Problem] = field(default_factory=list)
    work: str = ""  # what is going on, such as "Reading"
    share_done: float | None = None  # None: by the ECUs that have answered
    stale_because: str = ""

    def of_system(self, system: str) -> list[Finding]:
        return [each for problem in self.problems for each in problem.findings if each.ecu == system]

    def problem_of(self, finding: Finding) -> Problem | None:
        return next((problem for problem in self.problems if finding in problem.findings), None)
