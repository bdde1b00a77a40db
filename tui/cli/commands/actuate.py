"""`tester actuate`"""

from typing import Annotated

import typer

from tui.cli.car.connecting import Target, with_target
from tui.cli.options import EcuArgument, Format, FormatOption, ProtocolOption, YesOption


def register(app: typer.Typer) -> None:
    app.command("actuate")(actuate)


@with_target
def actuate(
    target: Target,
    ecu_name: EcuArgument,
    test: Annotated[str | None, typer.Argument(metavar="[TEST]", help="Without one, the list.")] = None,
    seconds: Annotated[float | None, typer.Option(metavar="S", help="Default: the test's own time.")] = None,
    value: Annotated[
        float | None, typer.Option(help="For a test that has a setting, such as a current.")
    ] = None,
    protocol: ProtocolOption = None,
    yes: YesOption = False,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Run an active test, and show the data that proves it worked."""
    from tui.cli.car import active_tests

    if test is None:
        active_tests.list_tests(target, ecu_name, output_format)
    else:
        active_tests.run_test(target, ecu_name, protocol, test, seconds, value, yes, output_format)
