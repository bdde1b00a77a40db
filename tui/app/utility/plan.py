"""What a procedure would do on this car, as far as can be told before the run."""

from dataclasses import dataclass

from procedures.model import Procedure, Route
from procedures.running.planning import fitting_routes, invented_needs, preview
from procedures.running.results import StepResult
from tui.app.state.workspace import Workspace


@dataclass(frozen=True)
class Plan:
    procedure: Procedure
    route: Route
    steps: list[StepResult]
    route_names: list[str]  # those that this car allows; none if it is not possible

    @property
    def is_possible(self) -> bool:
        return bool(self.route_names)


def plan_of(workspace: Workspace, procedure: Procedure, route_name: str | None = None) -> Plan:
    vehicle = workspace.vehicle
    routes = fitting_routes(procedure, vehicle)
    allowed = [route for route in routes if workspace.is_simulated or not invented_needs(route, vehicle)]
    route = next((each for each in allowed if each.name == route_name), (allowed or routes)[0])
    return Plan(procedure, route, preview(route, vehicle), list(dict.fromkeys(each.name for each in allowed)))
