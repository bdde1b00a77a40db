"""`tester run`"""

from pathlib import Path
from typing import Annotated

import typer

from tui.cli.car.connecting import Target, with_target
from tui.cli.options import Format, FormatOption, YesOption


def register(app: typer.Typer) -> None:
    app.command("run")(run)


@with_target
def run(
    target: Target,
    procedure: Annotated[
        str | None,
        typer.Argument(metavar="[PROCEDURE]", help="A name or a TOML file. Without one, the list."),
    ] = None,
    auto: Annotated[
        bool, typer.Option("--auto", help="Let the simulated technician follow the instructions.")
    ] = False,
    route: Annotated[
        str | None,
        typer.Option(
            "--route",
            metavar="ROUTE",
            help="Such as tester or check-wire. Default: the first that the car allows.",
        ),
    ] = None,
    steps: Annotated[bool, typer.Option("--steps", help="Only list its steps, without connecting.")] = False,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write JUnit XML.")] = None,
    yes: YesOption = False,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Run a guided procedure, such as a calibration."""
    from tui.cli.guided import listing, running

    if procedure is None:
        listing.list_for_vehicle(target.definition, output_format)
    elif steps:
        listing.list_steps(procedure, target.definition, route, output_format)
    else:
        raise typer.Exit(running.run_and_report(target, procedure, auto, route, yes, junit, output_format))
