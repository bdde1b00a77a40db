"""The rows of docs/faults.md: made from visits, written, and read back."""

import re
from pathlib import Path

from benchmarks.campaign.visit import Visit, causes_of, codes_of, mute_ecus

PAGE = Path(__file__).parents[2] / "docs" / "faults.md"

Row = dict[str, list[str]]  # the items in each column
Rows = dict[str, dict[str, Row]]  # by vehicle, then fault

COLUMNS = ("Cause", "Other codes", "Lamps", "Display", "Lost", "Notes")
# Each table's vehicles, with the mark of what holds for that one alone.
TABLES = {"Toyota": {"toyota-hybrid": "ᴴ", "toyota-avensis": "ᴬ"}, "Mercedes": {"mercedes-g463": ""}}
MESSAGES = {
    "Check hybrid system": "hybrid",
    "Check PCS system": "PCS",
    "PCS temporarily not available": "PCS n/a",
    "Parking Support Brake Malfunction Visit Your Dealer": "PKSB",
    "Parking Support Brake Unavailable": "PKSB n/a",
    "Parking Support Brake Unavailable Remove the Dirt of Rear Camera": "PKSB camera",
    "ABS: visit workshop": "ABS",
    "BAS/ESP: visit workshop": "BAS/ESP",
}
_WITH_BY_WIRE = ("abs", "ebd", "ba", "trc", "vsc", "hac", "request")


def row_of(visit: Visit) -> Row:
    cause, arrival, driven = causes_of(visit.arrival), codes_of(visit.arrival), codes_of(visit.driven)
    others = [code for code in arrival if code not in cause]
    others += [f"{code}†" for code in driven if code not in arrival]
    others += [f"{code}‡" for code in codes_of(visit.repaired) if code not in arrival + driven]
    lost = list(visit.dashboard.lost)
    if {"by-wire", *_WITH_BY_WIRE} <= set(lost):
        lost = [control for control in lost if control not in (*_WITH_BY_WIRE, "regen")]
    notes = [f"{ecu} is mute" for ecu in mute_ecus(visit.arrival)]
    notes += ["in use"] * any(code not in codes_of(visit.cleared) for code in cause)
    notes += [f"`{visit.procedure}`"] * bool(visit.procedure)
    display = [MESSAGES.get(text, text) for text in visit.dashboard.messages]
    cells = (cause or ["none"], others, list(visit.dashboard.lamps), display, lost, notes)
    return dict(zip(COLUMNS, cells, strict=True))


def differences(row: Row, committed: Row) -> dict[str, tuple[list[str], list[str]]]:
    """The columns that differ, with the committed items and the present ones."""
    return {name: (committed[name], row[name]) for name in COLUMNS if set(row[name]) != set(committed[name])}


def markdown(headings: tuple[str, ...], lines: list[list[str]]) -> str:
    rule = "|" + "---|" * len(headings)
    first, *rest = (re.sub(" +", " ", f"| {' | '.join(cells)} |") for cells in [list(headings), *lines])
    return "\n".join([first, rule, *rest])


def write_table(title: str, rows: Rows) -> str:
    marks = TABLES[title]
    lines = []
    for fault in sorted({fault for vehicle in marks for fault in rows[vehicle]}):
        having = {marks[vehicle]: rows[vehicle][fault] for vehicle in marks if fault in rows[vehicle]}
        name = f"`{fault}`" + ("" if len(having) == len(marks) else "".join(having))
        cells = (_merged({mark: row[column] for mark, row in having.items()}) for column in COLUMNS)
        lines.append([name, *cells])
    return markdown(("Fault", *COLUMNS), lines)


def _merged(items_by_mark: dict[str, list[str]]) -> str:
    """What all have in common comes first."""
    lists = list(items_by_mark.values())
    common = [item for item in lists[0] if all(item in items for items in lists)]
    own = [item + mark for mark, items in items_by_mark.items() for item in items if item not in common]
    return ", ".join(common + own)


def read_rows() -> Rows:
    sections = dict(re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", PAGE.read_text("utf-8"), re.MULTILINE))
    rows: Rows = {}
    for title, marks in TABLES.items():
        lines = re.findall(r"^\| `(.+?)`(\S*) \|(.*)\|$", sections[title], re.MULTILINE)
        for vehicle, mark in marks.items():
            foreign = tuple(set(marks.values()) - {mark})
            rows[vehicle] = {
                fault: dict(
                    zip(COLUMNS, (_items(cell, mark, foreign) for cell in cells.split("|")), strict=True)
                )
                for fault, only, cells in lines
                if only not in foreign
            }
    return rows


def _items(cell: str, mark: str, foreign: tuple[str, ...]) -> list[str]:
    items = filter(None, cell.strip().split(", "))
    return [item.removesuffix(mark) for item in items if not item.endswith(foreign)]
