"""`tester dtc read|clear|lookup`"""

import typer

from tui.cli.car.connecting import Target, with_target
from tui.cli.commands import dtc_lookup
from tui.cli.options import (
    DetailsOption,
    EcusOption,
    FailOnDtcOption,
    Format,
    FormatOption,
    ProtocolOption,
    YesOption,
)


def register(app: typer.Typer) -> None:
    dtc_app = typer.Typer(help="Read, clear and look up trouble codes.", no_args_is_help=True)
    dtc_app.command("read")(read)
    dtc_app.command("clear")(clear)
    dtc_lookup.register(dtc_app)
    app.add_typer(dtc_app, name="dtc")


@with_target
def read(
    target: Target,
    ecus: EcusOption = None,
    protocol: ProtocolOption = None,
    fail_on_dtc: FailOnDtcOption = False,
    details: DetailsOption = False,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Read the codes of every ECU, or of those named."""
    from tui.cli.car import codes

    codes.read(target, ecus or [], protocol, codes.View(output_format, details, fail_on_dtc))


@with_target
def clear(
    target: Target,
    ecus: EcusOption = None,
    protocol: ProtocolOption = None,
    yes: YesOption = False,
    fail_on_dtc: FailOnDtcOption = False,
    details: DetailsOption = False,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Save the codes, clear them, and show those that come back."""
    from tui.cli.car import codes

    codes.clear(target, ecus or [], protocol, yes, codes.View(output_format, details, fail_on_dtc))
