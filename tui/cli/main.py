"""The entry point: gathers the commands, and turns expected failures into one line and an exit code."""

import importlib
import pkgutil
import sys

import typer

from dtc_db.errors import TesterError
from dtc_db.text import printable
from tui.cli import commands


def build_app() -> typer.Typer:
    app = typer.Typer(rich_markup_mode=None, pretty_exceptions_enable=False)

    @app.callback()
    def root() -> None:
        """A diagnostic tester and DTC workbench."""

    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def main() -> None:
    try:
        build_app()(prog_name="tester")
    except TesterError as error:
        print(f"tester: {printable(str(error))}", file=sys.stderr)
        sys.exit(error.exit_code)
