"""The procedures of a vehicle, and the steps of one."""

from dtc_db.definitions.model import VehicleDefinition
from procedures.library import find_procedure, list_procedures
from procedures.model import Procedure
from procedures.running.planning import fitting_routes, invented_needs, missing_needs, preview
from procedures.running.results import describe_evidence
from tui.cli.options import Format
from tui.cli.printing.output import print_records, tell, warn


def list_for_vehicle(vehicle: VehicleDefinition, output_format: Format) -> None:
    records = [_record(each, vehicle, output_format) for each in list_procedures(vehicle, warn)]
    if not records:
        tell(f"{vehicle.name} has no procedures. Choose another --vehicle, or give a procedure file.")
    print_records("procedures", records, output_format, ["name", "on_a_real_car", "summary"])


def list_steps(name: str, vehicle: VehicleDefinition, route_name: str | None, output_format: Format) -> None:
    route = fitting_routes(find_procedure(name), vehicle, route_name)[0]
    records = [
        {
            "number": shown.number,
            "title": shown.title,
            "type": shown.type,
            "evidence": describe_evidence(shown),
            "instruction": instruction.text if (instruction := step.instruction()) else "",
        }
        for step, shown in zip(route, preview(route, vehicle), strict=True)
    ]
    print_records("steps", records, output_format, ["number", "title", "evidence", "instruction"])


def _record(procedure: Procedure, vehicle: VehicleDefinition, output_format: Format) -> dict[str, object]:
    routes = [route for route in procedure.routes if not missing_needs(route, vehicle)]

    def names(real_only: bool) -> object:
        found = {route.name: None for route in routes if not (real_only and invented_needs(route, vehicle))}
        return list(found) if output_format is Format.JSON else ", ".join(found) or "no"

    about = {"name": procedure.name, "title": procedure.title, "ecu": procedure.ecu}
    summary = procedure.summary or procedure.title
    return {**about, "routes": names(False), "on_a_real_car": names(True), "summary": summary}
