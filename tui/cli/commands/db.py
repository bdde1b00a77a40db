"""`tester db`: other tools' DTC lists and signal definitions."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dtc_db.text import counted
from tui.cli.options import Format, FormatOption
from tui.cli.printing.output import print_csv, print_json, print_records, print_table, say, tell, warn

if TYPE_CHECKING:
    from dtc_db.importers.importing import ImportReport

_MOST_SKIPS_SHOWN = 20


def register(app: typer.Typer) -> None:
    db = typer.Typer(
        help="Import DTC lists and signal definitions.", no_args_is_help=True, rich_markup_mode=None
    )
    db.command("import")(import_)
    db.command("list")(list_)
    db.command("remove")(remove)
    app.add_typer(db, name="db")


def import_(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Its kind is told by its content.")],
    vehicle: Annotated[
        str | None,
        typer.Option(
            "--vehicle",
            metavar="VEHICLE",
            help="The car that it is for. Default: codes describe every car, signals join toyota-hybrid.",
        ),
    ] = None,
    address: Annotated[
        str | None,
        typer.Option("--address", metavar="REQUEST:RESPONSE", help="The ECU, where the file does not say."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", metavar="FILE.toml", help="Write the signals as a vehicle definition instead."
        ),
    ] = None,
    encoding: Annotated[
        str | None, typer.Option("--encoding", metavar="NAME", help="For a text file that is not Unicode.")
    ] = None,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Import a DTC list (CSV, xlsx, text), ODX, PDX, CDD, OBDb signal set or Torque PID list."""
    from dtc_db.importers.importing import import_file

    report = import_file(file, vehicle=vehicle, address=address, encoding=encoding, output=output)
    if output_format is Format.JSON:
        print_json(report)
        return
    if output_format is Format.CSV:
        counts = [report.codes, report.signals, len(report.ecus), len(report.skipped)]
        print_csv(
            ["name", "kind", "codes", "signals", "ecus", "skipped"], [[report.name, report.kind, *counts]]
        )
    else:
        _print_report(report, file)
    for skip in report.skipped[:_MOST_SKIPS_SHOWN]:
        warn(f"skipped {skip.where}: {skip.reason}")
    if len(report.skipped) > _MOST_SKIPS_SHOWN:
        warn(f"skipped {len(report.skipped) - _MOST_SKIPS_SHOWN} more; --format json lists them all")
    for note in report.notes:
        tell(note)
    if report.ecus and not (vehicle or output):
        tell(
            f"For another car, run `tester db remove {report.name}` and import again with --output CAR.toml "
            "or --vehicle generic."
        )


def _print_report(report: "ImportReport", file: Path) -> None:
    counts = [
        counted(report.codes, "code"),
        counted(report.signals, "signal"),
        counted(len(report.ecus), "ECU"),
    ]
    counts.append(f"{len(report.skipped)} skipped")
    stored = f" as {report.name}" if report.name else ""
    again = ", in place of its earlier import" if report.replaced else ""
    say(f"Imported {file.name} ({report.kind}){stored}{again}: {', '.join(counts)}.")
    if report.variants:
        say(f"{counted(len(report.variants), 'variant')}: {', '.join(report.variants)}")
    if report.ecus:
        say(f"ECUs of {report.vehicle}:")
        print_table([], [(f"  {name}", address) for name, address in report.ecus.items()])


def list_(output_format: FormatOption = Format.TABLE) -> None:
    """List the imports, newest first."""
    from dtc_db.importers.store import stored_imports

    header = ["name", "kind", "codes", "signals", "vehicle", "imported", "file"]
    rows = [
        [
            stored.name,
            stored.kind,
            stored.code_count,
            stored.signal_count,
            stored.vehicle if stored.ecus or stored.make is not None else "any",
            stored.imported_at[:10],
            stored.path,
        ]
        for stored in stored_imports()
    ]
    print_records("imports", [dict(zip(header, row, strict=True)) for row in rows], output_format, header)
    if not rows and output_format is Format.TABLE:
        say("Nothing is imported. `tester db import FILE` adds a DTC list or signal definitions.")


def remove(name: Annotated[str, typer.Argument(help="A name from `tester db list`, or the file.")]) -> None:
    """Remove an import, with its codes and signals."""
    from dtc_db.importers.store import remove_imports

    say(f"Removed {', '.join(remove_imports(name))}.")
