"""`tester adapter`: which adapters there are, and what one can do."""

import typer

from tester.errors import LinkError, TesterError
from tui.cli.car.connecting import Target
from tui.cli.options import Format, FormatOption, LinkOption, RecordOption, VehicleOption
from tui.cli.printing.output import Styled, print_csv, print_json, print_table, say, tell

_VERDICT_STYLES = {"works": "green", "limited": "yellow", "fails": "bold red", "not tested": "dim"}


def register(app: typer.Typer) -> None:
    group = typer.Typer(rich_markup_mode=None, no_args_is_help=True)
    group.command("check")(check)
    group.command("list")(list_adapters)
    app.add_typer(group, name="adapter", help="Find an adapter, and see what it can do.")


def check(
    link: LinkOption = None,
    vehicle: VehicleOption = None,
    record: RecordOption = None,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Try the adapter on the car with read-only requests, and say what works."""
    from dataclasses import asdict, astuple

    from tester.links.check import Verdict, check_adapter

    with Target(link, vehicle, record=record).connect() as car:
        report = check_adapter(car.link, car.vehicle)
    if output_format is Format.JSON:
        print_json({"schema": 1, **asdict(report)})
    elif output_format is Format.CSV:
        print_csv(("check", "verdict", "detail"), map(astuple, report.findings))
    else:
        say(report.link + " (simulated car)" * report.simulated, "bold")
        print_table(
            ("Check", "Verdict", "Detail"),
            (
                (each.check, Styled(each.verdict, _VERDICT_STYLES[each.verdict]), each.detail)
                for each in report.findings
            ),
        )
    if not report.vehicle_answered:
        raise LinkError("adapter OK, vehicle silent; is the ignition on?")
    if failed := [each.check for each in report.findings if each.verdict is Verdict.FAILS]:
        raise TesterError(f"This adapter fails at {' and '.join(failed)}.")


def list_adapters(output_format: FormatOption = Format.TABLE) -> None:
    """List the serial ports and J2534 devices of this computer, as values for --link."""
    from tester.links.ports import detected_links

    links = detected_links()
    if output_format is Format.JSON:
        rows = [{"link": each.url, "label": each.label, "problem": each.problem or None} for each in links]
        print_json({"schema": 1, "adapters": rows})
    elif output_format is Format.CSV:
        print_csv(("link", "label", "problem"), links)
    elif links:
        rows_shown = [(each.url, ": ".join(filter(None, (each.label, each.problem)))) for each in links]
        print_table(("Link", "Device"), rows_shown)
    if not links:
        tell("No serial port or J2534 device found. For a Wi-Fi adapter use --link elm327://HOST:PORT.")
