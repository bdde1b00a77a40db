"""Chooses the route, before anything changes."""

from collections.abc import Iterable

from dtc_db.definitions.model import Entry, Evidence, Signal, VehicleDefinition
from dtc_db.errors import unknown_name
from procedures.model import CHECK_WIRE_ROUTE, Procedure, Route
from procedures.running.results import StepResult
from procedures.steps.base import Need
from tester.errors import EcuError, InputError, SafetyError
from tester.vehicle.car import Car

_WEAKEST_FIRST = (Evidence.SIMULATED, Evidence.USER, Evidence.PUBLISHED, Evidence.CAPTURED)
_TABLE_NOUNS = {"signals": "signal", "tests": "active test", "utilities": "utility"}
_MOST_NAMED = 4


def fitting_routes(procedure: Procedure, vehicle: VehicleDefinition, name: str | None = None) -> list[Route]:
    """The routes for which the vehicle's definition has every entry. It raises if there is none."""
    if name is not None and (name := name.strip().lower()) not in procedure.route_names:
        raise unknown_name(f"route of {procedure.name}:", name, procedure.route_names)
    routes = [route for route in procedure.routes if name in (None, route.name)]
    if fitting := [route for route in routes if not missing_needs(route, vehicle)]:
        for route in fitting:
            _check_ranges(route, vehicle)
        return fitting
    need = missing_needs(routes[0], vehicle)[0]
    problem = f"{procedure.name} does not fit {vehicle.name}."
    if need.ecu not in vehicle.ecus:
        raise InputError(f"{problem} {unknown_name('ECU', need.ecu, vehicle.ecus, 'Check --vehicle.')}")
    known = getattr(vehicle.ecus[need.ecu], need.table)
    raise InputError(
        f"{problem} {unknown_name(f'{_TABLE_NOUNS[need.table]} of {need.ecu}:', need.name, known)}"
    )


def fits(procedure: Procedure, vehicle: VehicleDefinition) -> bool:
    return any(not missing_needs(route, vehicle) for route in procedure.routes)


def invented_needs(route: Route, vehicle: VehicleDefinition) -> list[Need]:
    """What the route cannot do without, and may ask only of a simulated ECU."""
    return [need for need in _required(route) if _is_invented(vehicle, need)]


def choose_route(car: Car, procedure: Procedure, name: str | None = None) -> Route:
    routes = fitting_routes(procedure, car.vehicle, name)
    for ecu in dict.fromkeys(need.ecu for need in _required(routes[0])):
        _identify(car, ecu)
    for route in routes:
        if all(may_be_sent(car, need) for need in _required(route)):
            return route
    needs = [need for need in _required(routes[0]) if not may_be_sent(car, need)]
    barred = list(dict.fromkeys(f"{need.ecu}.{need.name}" for need in needs))
    names = ", ".join(barred[:_MOST_NAMED]) + f" and {len(barred) - _MOST_NAMED} more" * (
        len(barred) > _MOST_NAMED
    )
    by_wire = "Use --route check-wire, or give" if CHECK_WIRE_ROUTE in procedure.route_names else "Give"
    raise SafetyError(
        f"{procedure.name} needs requests of our own invention ({names}), and this is not a simulated "
        f"ECU, so nothing was changed. {by_wire} the real bytes in a definition file."
    )


def may_be_sent(car: Car, need: Need) -> bool:
    if _entry(car.vehicle, need) is None:
        return False
    return not _is_invented(car.vehicle, need) or car[need.ecu].is_simulated


def preview(route: Route, vehicle: VehicleDefinition) -> list[StepResult]:
    """The steps as they stand before the run."""
    return [
        StepResult(
            number=number,
            title=step.title,
            type=step.kind,
            evidence=_weakest_evidence(vehicle, step.needs()),
            confirmed=step.confirmed,
        )
        for number, step in enumerate(route, 1)
    ]


def _check_ranges(route: Route, vehicle: VehicleDefinition) -> None:
    """A limit without a range could never fail."""
    for step in route:
        for limit in getattr(step, "limits", ()):
            signal = _entry(vehicle, limit.need)
            if isinstance(signal, Signal) and limit.bounds(signal) == (None, None):
                raise InputError(f'"{step.title}": {limit.signal} has no normal range. Give `min` or `max`.')


def _identify(car: Car, ecu: str) -> None:
    """Afresh, as the cable may have moved. A silent ECU is not thereby a real one."""
    try:
        car[ecu].identify()
    except EcuError:
        if not car[ecu].report(details=False).outcome.is_complete:  # some only ignore the question
            raise


def _required(route: Route) -> list[Need]:
    return list(dict.fromkeys(need for step in route for need in step.needs() if not need.optional))


def missing_needs(route: Route, vehicle: VehicleDefinition) -> list[Need]:
    return [need for need in _required(route) if _entry(vehicle, need) is None]


def _entry(vehicle: VehicleDefinition, need: Need) -> Entry | None:
    ecu = vehicle.ecus.get(need.ecu)
    entry: Entry | None = getattr(ecu, need.table).get(need.name) if ecu and need.table else ecu
    return entry


def _is_invented(vehicle: VehicleDefinition, need: Need) -> bool:
    entry = _entry(vehicle, need)
    return bool(need.table and entry and entry.evidence is Evidence.SIMULATED)


def _weakest_evidence(vehicle: VehicleDefinition, needs: Iterable[Need]) -> str | None:
    entries = [_entry(vehicle, need) for need in needs if need.table and not need.optional]
    found = {entry.evidence for entry in entries if entry}
    return next((evidence.value for evidence in _WEAKEST_FIRST if evidence in found), None)
