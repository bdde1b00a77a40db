"""`tester scan`"""

from pathlib import Path
from typing import Annotated

import typer

from tui.cli.car.connecting import Target, with_target
from tui.cli.options import DetailsOption, EcusOption, FailOnDtcOption, Format, FormatOption, ProtocolOption


def register(app: typer.Typer) -> None:
    app.command("scan")(scan)


@with_target
def scan(
    target: Target,
    discover: Annotated[bool, typer.Option("--discover", help="Find the ECUs of an unknown car.")] = False,
    ids: Annotated[
        str | None,
        typer.Option(metavar="FROM-TO", help="The 11-bit ids that --discover asks. Default: 700-7FF."),
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where --discover writes the car's definition.")
    ] = None,
    ecus: EcusOption = None,
    protocol: ProtocolOption = None,
    fail_on_dtc: FailOnDtcOption = False,
    details: DetailsOption = False,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Health check of the whole car."""
    from dtc_db.errors import InputError
    from tui.cli.car import codes

    view = codes.View(output_format, details, fail_on_dtc)
    if discover and (ecus or protocol):
        raise InputError(
            "--discover finds the ECUs and their dialects itself. Leave out --ecu and --protocol."
        )
    if discover:
        from tui.cli.car.discovering import discover_car

        discover_car(target, ids, save, view)
    elif ids or save:
        raise InputError("--ids and --save belong to a search. Add --discover.")
    else:
        codes.read(target, ecus or [], protocol, view)
