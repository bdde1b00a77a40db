"""The entry point: gathers the commands, and turns expected failures into one line and an exit code."""

import gc
import importlib
import io
import os
import sys
from typing import Annotated

import typer

from dtc_db.errors import InputError, StorageError, TesterError
from tui.cli.car.connecting import Target, with_target
from tui.cli.printing.output import tell

_COMMANDS = (
    "scan",
    "dtc",
    "data",
    "actuate",
    "run",
    "raw",
    "history",
    "report",
    "adapter",
    "log",
    "db",
    "sim",
)
_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # at Python's 700, the collector takes a tenth of start-up
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def build_app(wanted: str = "") -> typer.Typer:
    """With a command's name, only that one is loaded: Typer takes a while over each."""
    app = typer.Typer(
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback(invoke_without_command=True)(root)
    for name in [wanted] if wanted in _COMMANDS else _COMMANDS:
        importlib.import_module(f"tui.cli.commands.{name}").register(app)
    return app


@with_target
def root(
    target: Target,
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """A diagnostic tester and DTC workbench. Without a command, it opens the full-screen app."""
    if version:
        from importlib.metadata import version as installed_version

        print(f"tester {installed_version('tester')}")
        raise typer.Exit
    if command := context.invoked_subcommand:
        for name, value in context.params.items():
            source = context.get_parameter_source(name)
            if value and source and source.name == "COMMANDLINE":
                raise InputError(
                    f"Options follow the command: tester {command} --{name.replace('_', '-')} ..."
                )
    elif sys.stdin.isatty() and sys.stdout.isatty():
        from tui.app.launch import launch

        launch(target)
    else:
        raise InputError("The app needs a terminal. For a script, use a command: see `tester --help`.")


def main(arguments: list[str] | None = None) -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        code = _run(sys.argv[1:] if arguments is None else arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        _discard_output()
        code = _PIPE_CLOSED
    except OSError as error:  # such as a full disk under a redirected result
        tell(f"tester: Cannot use {error.filename or 'the output'}: {error.strerror or error}.")
        _discard_output()
        code = StorageError.exit_code
    sys.exit(code)


def _discard_output() -> None:
    """Python flushes stdout again as it exits, and would complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _run(arguments: list[str]) -> int:
    try:
        return int(build_app(*arguments[:1])(arguments, prog_name="tester", standalone_mode=False) or 0)
    except TesterError as error:
        sys.stdout.flush()
        tell(f"tester: {error}")
        return error.exit_code
    except (KeyboardInterrupt, typer.Abort):
        return _INTERRUPTED
    except typer.TyperException as error:
        _explain_usage(error)
        return InputError.exit_code
    except SystemExit as end:
        if isinstance(end.__context__, BrokenPipeError):  # Typer would make it a failed check
            return _PIPE_CLOSED
        raise


def _explain_usage(error: typer.TyperException) -> None:
    message = error.format_message()
    if message.startswith("Usage:"):  # a group without its command
        print(message, file=sys.stderr)
    else:
        command = getattr(getattr(error, "ctx", None), "command_path", "tester")
        tell(f"tester: {' '.join(message.split()).rstrip('.')}. See `{command} --help`.")
