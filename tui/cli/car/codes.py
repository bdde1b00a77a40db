"""Reading and clearing from the command line, and the exit code that each result earns."""

from typing import NamedTuple

from dtc_db.results import EcuReport, HealthCheck, Outcome
from dtc_db.text import counted
from tester.errors import EcuError, InputError, LinkError, TesterError
from tester.protocol.dialects import parse_protocol
from tester.vehicle.car import Car, Cleared
from tester.vehicle.ecu import Ecu
from tester.vehicle.health import interrupted_check
from tester.vehicle.session import find_ecu
from tui.cli.car.connecting import Target
from tui.cli.options import Format
from tui.cli.printing.health_table import print_health_check
from tui.cli.printing.output import tell


class View(NamedTuple):
    output_format: Format
    details: bool
    fail_on_dtc: bool


def read(target: Target, names: list[str], protocol: str | None, view: View) -> None:
    _check_names(target, names, protocol)
    with target.connect() as car:
        ecus = _ecus(car, names, protocol)
        reports: list[EcuReport] = []
        try:
            check = car.scan(ecus, on_report=reports.append)
        except LinkError:
            so_far = interrupted_check(
                car.vehicle, [ecu.peer for ecu in ecus or car], reports, car.is_simulated
            )
            print_health_check(so_far, view.output_format, details=view.details)
            raise
        show(check, view, by_name=bool(names))  # before closing, which fails if --record did


def clear(target: Target, names: list[str], protocol: str | None, yes: bool, view: View) -> None:
    _check_names(target, names, protocol)
    with target.connect(yes=yes) as car:
        _show_clear(car.clear(_ecus(car, names, protocol)), names, view)


def _show_clear(result: Cleared, names: list[str], view: View) -> None:
    cleared = {report.name for report in result.after.ecus if report.cleared}
    if cleared:
        saved, back = (sum(len(ecu.dtcs) for ecu in check.ecus if ecu.name in cleared) for check in result)
        tell(f"Saved and cleared {counted(saved, 'code')}; {back or 'none'} came back.")
    else:
        tell("Nothing was cleared.")
    failed = [
        report for report in result.after.ecus if report.cleared is False and report.outcome.is_complete
    ]
    show(result.after, view._replace(fail_on_dtc=view.fail_on_dtc and not failed), by_name=bool(names))
    if failed:
        raise (EcuError if names else TesterError)(_complaint(failed))


def show(check: HealthCheck, view: View, *, by_name: bool) -> None:
    """Print the report, then raise if it is not the clean result that a script may take it for."""
    print_health_check(check, view.output_format, details=view.details)
    unread = [report for report in check.ecus if not report.outcome.is_complete]
    if by_name and unread:
        raise EcuError(_complaint(unread))
    if all(report.outcome is Outcome.NO_RESPONSE for report in check.ecus):
        raise EcuError("No ECU answered: adapter OK, vehicle silent; is the ignition on?")
    if len(unread) == len(check.ecus) or any(report.outcome is Outcome.INCOMPLETE for report in unread):
        raise EcuError(_complaint([report for report in unread if report.outcome is not Outcome.NO_RESPONSE]))
    if view.fail_on_dtc and (count := sum(len(report.dtcs) for report in check.ecus)):
        raise TesterError(f"{counted(count, 'code')} found, and --fail-on-dtc was given.")


def _check_names(target: Target, names: list[str], protocol: str | None) -> None:
    """A typing mistake is reported as one, even when the link is down too."""
    for name in names:
        find_ecu(target.definition, name)
    if protocol and not names:
        raise InputError("--protocol is the dialect of one ECU. Name it with --ecu.")
    if protocol:
        parse_protocol(protocol)


def _ecus(car: Car, names: list[str], protocol: str | None) -> list[Ecu]:
    return [car.ecu(name, protocol) for name in names]


def _complaint(reports: list[EcuReport]) -> str:
    return " ".join(f"{report.name}: {report.outcome} ({'; '.join(report.notes)})." for report in reports)
