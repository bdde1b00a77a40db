"""`tester data`"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from tui.cli.car.connecting import Target, with_target
from tui.cli.options import EcuArgument, Format, FormatOption, ProtocolOption


class UnitsChoice(StrEnum):
    METRIC = "metric"
    US = "us"


def register(app: typer.Typer) -> None:
    app.command("data")(data)


@with_target
def data(
    target: Target,
    ecu_name: EcuArgument,
    signals: Annotated[list[str] | None, typer.Argument(metavar="[SIGNAL]...", help="Default: all.")] = None,
    list_signals: Annotated[bool, typer.Option("--list", help="List the ECU's signals instead.")] = False,
    count: Annotated[int | None, typer.Option(min=1, metavar="N", help="Stop after N samples.")] = None,
    seconds: Annotated[float | None, typer.Option(min=0, metavar="S", help="Stop after S seconds.")] = None,
    interval: Annotated[float, typer.Option(min=0, max=3600, metavar="S", help="Between samples.")] = 0.1,
    units: Annotated[
        UnitsChoice, typer.Option(case_sensitive=False, help="Of the values.")
    ] = UnitsChoice.METRIC,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Also record to a .csv or .jsonl file."),
    ] = None,
    triggers: Annotated[
        list[str] | None,
        typer.Option("--trigger", metavar="EVENT", help="Wait for `dtc` or such as `yaw_rate>20`; repeats."),
    ] = None,
    before: Annotated[
        float, typer.Option(min=0, max=3600, metavar="S", help="Kept before the trigger.")
    ] = 5.0,
    after: Annotated[float, typer.Option(min=0, metavar="S", help="Kept after the trigger.")] = 5.0,
    protocol: ProtocolOption = None,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Stream or record an ECU's live data. Ctrl-C ends it."""
    from dtc_db.definitions.units import Units
    from tui.cli.car import live_data

    if list_signals:
        live_data.list_signals(target, ecu_name, Units(units), output_format)
        return
    plan = live_data.Plan(
        signals or [], count, seconds, interval, Units(units), triggers or [], before, after
    )
    live_data.watch(target, ecu_name, protocol, plan, output, output_format)
