"""`tester sim`: the simulated car."""

import typer

from tui.cli.sim import drive, garage, serve


def register(app: typer.Typer) -> None:
    sim_app = typer.Typer(help="Serve, drive and reset the simulated car.", no_args_is_help=True)
    for module in (serve, drive, garage):
        module.register(sim_app)
    app.add_typer(sim_app, name="sim")
