"""`tester dtc lookup`: what a code means, without a car."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from dtc_db.errors import InputError, unknown_name
from tui.cli.options import Format, FormatOption
from tui.cli.printing.output import Styled, print_csv, print_json, print_table, say, tell

if TYPE_CHECKING:
    from dtc_db.catalogue import Entry, Match

_MOST_IN_FULL = 3
_MOST_LISTED = 60
_JSON_FIELDS = (
    *("family", "title", "evidence", "confirmed", "source", "meaning", "detection", "causes", "checks"),
    *("blink", "inf", "test_mode", "signals", "tests", "procedure", "follow_up"),
)


def register(dtc_app: typer.Typer) -> None:
    dtc_app.command("lookup")(lookup)


def lookup(
    query: Annotated[
        list[str],
        typer.Argument(
            metavar="CODE", help="C1210, C1210/36, C12F8-12, 41BB, P0A80-123, a blink code, or words."
        ),
    ],
    ecus: Annotated[
        list[str] | None, typer.Option("--ecu", metavar="ECU", help="The meaning on this ECU; repeats.")
    ] = None,
    vehicle: Annotated[
        str | None,
        typer.Option("--vehicle", metavar="VEHICLE", help="The meaning on this car. Default: on every make."),
    ] = None,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Explain a trouble code, or search the catalogue."""
    matches = _matches(query, ecus or [], vehicle)
    if output_format is Format.JSON:
        print_json({"schema": 1, "matches": list(map(_as_json, matches))})
    elif output_format is Format.CSV:
        fields = [
            "code",
            "failure_type",
            "description",
            "family",
            "blink",
            "evidence",
            "confirmed",
            "procedure",
        ]
        print_csv(fields, ([row[field] for field in fields] for row in map(_as_json, matches)))
    elif len(matches) <= max(_MOST_IN_FULL, len(query)):
        for index, match in enumerate(matches):
            if index:
                say()
            say(f"{_full_code(match)}  {match.description}", "bold")
            print_table([], [(Styled(f"  {label}", "dim"), text) for label, text in _details(match)])
    else:
        rows = [(_full_code(match), _applies_to(match.entry), match.description) for match in matches]
        print_table(["Code", "Applies to", "Description"], rows[:_MOST_LISTED])
        if len(rows) > _MOST_LISTED:
            tell(f"{len(rows) - _MOST_LISTED} more match. Add a word, or list them all with --format csv.")


def _matches(query: list[str], ecus: list[str], vehicle: str | None) -> "list[Match]":
    from dtc_db import catalogue
    from dtc_db.catalogue.notation import parse_typed_code

    words = [word.strip() for word in ",".join(query).split(",") if word.strip()]
    queries = words if words and all(map(parse_typed_code, words)) else [" ".join(query)]
    scopes = _scopes(ecus, vehicle)
    found = [
        match
        for text in queries
        for family, make in scopes
        for match in catalogue.lookup(text, family=family, make=make)
    ]
    if not found:
        raise InputError(
            f"{queries[0][:80]!r} is not a trouble code and matches nothing. "
            "Try a code such as C1210, a blink code, or fewer words."
        )
    return list({repr(match): match for match in found}.values())


def _scopes(ecus: list[str], vehicle: str | None) -> list[tuple[str, str]]:
    """The family and make to search in, for each ECU. An empty make is every make."""
    if not (ecus or vehicle):
        return [("", "")]
    from dtc_db.definitions.address import Address
    from dtc_db.definitions.loader import built_in_vehicles, load_vehicle
    from dtc_db.importers.store import NO_MAKE

    cars = [load_vehicle(name, imports=True) for name in ([vehicle] if vehicle else built_in_vehicles())]
    known = [(ecu, car.make or NO_MAKE) for car in cars for ecu in car.ecus.values()]
    make_asked = (cars[0].make or NO_MAKE) if vehicle else ""
    scopes: list[tuple[str, str]] = []
    for name in ecus:
        address = Address.parse(name) if ":" in name else None
        same = [
            (ecu.family, make)
            for ecu, make in known
            if name.lower() == ecu.name or address == ecu.can_address
        ]
        if not (same or address):
            raise unknown_name("ECU", name, dict.fromkeys(ecu.name for ecu, _ in known))
        scopes.append(same[0] if same else ("", make_asked))
    return scopes or [("", make_asked)]


def _as_json(match: "Match") -> dict[str, object]:
    head = {"code": match.code, "failure_type": match.failure_type, "description": match.description}
    return (
        head
        | {"known": bool(match.entry)}
        | {name: getattr(match.entry, name, None) for name in _JSON_FIELDS}
    )


def _full_code(match: "Match") -> str:
    return f"{match.code}-{match.failure_type}" if match.failure_type else match.code


def _applies_to(entry: "Entry | None") -> str:
    if entry is None:
        return ""
    return entry.family or (entry.source if entry.evidence == "user" else "every make")


def _details(match: "Match") -> Iterator[tuple[str, str]]:
    entry = match.entry
    if entry is None:
        yield "Way out", "If the code is another make's, `tester db import FILE` adds that make's list."
        return
    sections = {
        "Applies to": [_applies_to(entry)],
        "Blink code": [entry.blink],
        "Meaning": [entry.meaning],
        "Detection": [entry.detection],
        "Likely causes": entry.causes,
        "Check first": [f"{number}. {check}" for number, check in enumerate(entry.checks, 1)],
        "INF codes": _inf_lines(entry.inf),
        "Data list": [", ".join(entry.signals)],
        "Active tests": [", ".join(entry.tests)],
        "Cured by": [entry.procedure and f"tester run {entry.procedure}"],
        "See also": [entry.follow_up and f"tester run {entry.follow_up}"],
        "Evidence": [f"{entry.evidence}{'' if entry.confirmed else ', not confirmed'}: {entry.source}"],
    }
    for label, lines in sections.items():
        for index, line in enumerate(filter(None, lines)):
            yield "" if index else label, line


def _inf_lines(inf: dict[int, str]) -> list[str]:
    numbers: dict[str, list[str]] = {}
    for number, meaning in inf.items():
        numbers.setdefault(meaning, []).append(str(number))
    return [f"{', '.join(same)}: {meaning}" for meaning, same in numbers.items()]
