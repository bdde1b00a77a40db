"""`tester log decode`: the health check or the timeline that a capture holds."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tui.cli.options import Format, FormatOption

if TYPE_CHECKING:
    from dtc_db.definitions.address import Address
    from dtc_db.definitions.model import VehicleDefinition


def register(app: typer.Typer) -> None:
    log = typer.Typer(
        help="Read CAN logs and adapter transcripts.", no_args_is_help=True, rich_markup_mode=None
    )
    log.command()(decode)
    app.add_typer(log, name="log")


def decode(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            readable=False,
            help="candump, ASC, BLF, TRC, SavvyCAN or python-can CSV, or an ELM327 transcript; gzipped too.",
        ),
    ],
    timeline: Annotated[
        bool, typer.Option("--timeline", help="List every request and answer in words instead.")
    ] = False,
    vehicle: Annotated[
        str | None,
        typer.Option(
            "--vehicle",
            metavar="VEHICLE",
            help="A vehicle or definition file, for ECU names and meanings. Default: what the log shows.",
        ),
    ] = None,
    ecu: Annotated[
        list[str] | None,
        typer.Option(
            "--ecu", metavar="ECU", help="Only this ECU: a name or REQUEST:RESPONSE[:SUB]; repeats."
        ),
    ] = None,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Show the trouble codes that a capture holds."""
    from dtc_db.definitions.loader import load_vehicle
    from tester.logs.health import decode_log
    from tester.logs.reader import LogReader
    from tester.logs.timeline import Timeline
    from tui.cli.printing.log_output import print_log_check, print_timeline, reading_progress

    definition = None if vehicle is None else load_vehicle(vehicle)
    addresses = [_address(name, definition) for name in ecu or []]
    if timeline:
        print_timeline(LogReader(file), Timeline(definition, addresses), output_format)
        return
    with reading_progress() as progress:
        check = decode_log(file, definition, addresses, progress)
    print_log_check(check, output_format)


def _address(name: str, vehicle: "VehicleDefinition | None") -> "Address":
    from dtc_db.definitions.address import Address
    from dtc_db.definitions.loader import load_vehicle
    from dtc_db.errors import unknown_name

    if ":" in name:
        return Address.parse(name)
    ecus = (vehicle or load_vehicle()).ecus
    if name.lower() not in ecus:
        raise unknown_name("ECU", name, ecus, "Or give its address, as 7B0:7B8.")
    return ecus[name.lower()].can_address
