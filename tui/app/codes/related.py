"""Where a code leads: to its data, its active test or its procedure."""

from collections.abc import Callable, Container, Sequence

from dtc_db.catalogue import Finding
from dtc_db.definitions.checks import split_reference
from dtc_db.definitions.model import EcuDefinition
from tui.app.page import Go
from tui.app.state.workspace import Workspace


def related(workspace: Workspace, finding: Finding) -> dict[str, Go]:
    """By page. What the catalogue names but this vehicle lacks is left out."""
    entry, problem = finding.entry, workspace.findings.problem_of(finding)
    if entry is None:
        return {}

    def on_one_system(
        page: str, references: Sequence[str], known: Callable[[EcuDefinition], Container[str]]
    ) -> Go | None:
        ecus = workspace.vehicle.ecus
        named = (split_reference(reference, finding.ecu) for reference in references)
        found = [(ecu, name) for ecu, name in named if ecu in ecus and name in known(ecus[ecu])]
        return Go(page, found[0][0], [name for ecu, name in found if ecu == found[0][0]]) if found else None

    procedure = entry.procedure or (problem.procedure if problem else "") or entry.follow_up
    ways = [
        on_one_system("data", entry.signals, lambda ecu: ecu.signals),
        on_one_system("test", entry.tests, lambda ecu: ecu.tests),
        Go("utility", finding.ecu, [procedure]) if procedure else None,
    ]
    return {go.page: go for go in ways if go}
