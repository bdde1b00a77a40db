"""`tester sim faults`, `sim dbc` and `sim reset`."""

from typing import Annotated

import typer

from dtc_db.errors import StorageError
from dtc_db.paths import demo_state_file
from tui.cli.options import Format, FormatOption
from tui.cli.printing.output import print_csv, print_json, print_table, say
from tui.cli.sim.options import DEFAULT_VEHICLE, SimVehicleOption


def register(sim_app: typer.Typer) -> None:
    for command in (faults, reset, dbc):
        sim_app.command()(command)


def faults(vehicle: SimVehicleOption = DEFAULT_VEHICLE, output_format: FormatOption = Format.TABLE) -> None:
    """List the faults that --fault can give a simulated car."""
    from ecu_sim.vehicles import find_design

    design = find_design(vehicle)
    fields = ("name", "part", "description")
    rows = sorted((fault.name, fault.part, fault.description) for fault in design.faults.values())
    if output_format is Format.JSON:
        listed = [dict(zip(fields, row, strict=True)) for row in rows]
        print_json({"schema": 1, "vehicle": design.name, "faults": listed})
    elif output_format is Format.CSV:
        print_csv(fields, rows)
    else:
        print_table(("Fault", "What is wrong"), [(name, description) for name, _, description in rows])


def reset(
    vehicle: Annotated[
        str | None,
        typer.Option(metavar="VEHICLE", help="Only this vehicle's demo car. Default: all of them."),
    ] = None,
) -> None:
    """Give the demo car its first faults and codes back. The job history stays."""
    from ecu_sim.vehicles import VEHICLES, find_design

    for name in [find_design(vehicle).name] if vehicle else VEHICLES:
        path = demo_state_file(name)
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise StorageError(f"Cannot remove {path}: {error.strerror}. Remove it by hand.") from None
    say("The demo car is back in its first state.")


def dbc(vehicle: SimVehicleOption = DEFAULT_VEHICLE) -> None:
    """Print the DBC of the simulated car's periodic frames."""
    from ecu_sim.car.frames import dbc_text
    from ecu_sim.vehicles import find_design

    design = find_design(vehicle)
    print(dbc_text(design.messages, design.stand_ins), end="")
