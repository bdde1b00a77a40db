"""Lists of codes and descriptions: tables with or without a header, and `CODE - text` lines."""

import re
from collections import Counter
from collections.abc import Iterator

from dtc_db.catalogue.notation import CODE_PATTERN, parse_code
from dtc_db.errors import InputError
from dtc_db.importers.contents import Contents, brief, clean
from dtc_db.importers.store import CodeText
from dtc_db.importers.tables import HEADER_WITHIN_ROWS, Row, header_columns

KIND = "DTC list"
SAMPLE_ROWS = 500
_HEADINGS = {
    "code": (
        "dtc",
        "dtccode",
        "dtcno",
        "dtcnumber",
        "troublecode",
        "faultcode",
        "errorcode",
        "code",
        "fehlercode",
    ),
    "title": (
        *("title", "description", "dtcdescription", "faultdescription", "meaning", "definition", "text"),
        *("detectionitem", "beschreibung", "desc", "name", "fault"),
    ),
    "type": ("failuretype", "failuretypebyte", "ftb", "faulttype", "subtype"),
    "causes": ("causes", "cause", "possiblecauses", "likelycauses", "probablecauses"),
    "checks": ("checks", "check", "firstchecks", "remedy", "repair", "fix"),
}
# No failure type starts with A to E, so "P1008-AC relay" is about the AC.
_CODE_LINE = re.compile(
    rf"[\s*\u2022-]*(?P<written>{CODE_PATTERN})(?<![-:][A-E][A-F])(?:\s*[-:=\u2013\u2014]+\s*|\s+|$)(?P<title>.*)",
    re.IGNORECASE,
)


def code_rows(rows: list[Row]) -> int:
    """How many of `rows` hold a code in a cell of its own, beside another cell."""
    return sum(len(row.cells) > 1 and any(map(parse_code, row.cells)) for row in rows)


def line_rows(lines: list[str]) -> Iterator[Row]:
    """`CODE - text` lines as rows of two cells. Any other line is one cell."""
    for number, line in enumerate(lines, 1):
        if line.strip():
            match = _CODE_LINE.match(line)
            yield Row(f"line {number}", [match["written"], match["title"]] if match else [line])


def read_dtc_list(rows: list[Row], contents: Contents, separator: str = "") -> None:
    first = next(index for index, row in enumerate(rows) if code_rows([row]))
    header, columns = _columns(rows, first)
    # A description typed with the separator in it, and no quotes, spills into further cells.
    sample = rows[first : first + SAMPLE_ROWS]
    width = (
        len(rows[header].cells) if header >= 0 else min(len(row.cells) for row in sample if code_rows([row]))
    )
    spills = bool(separator) and columns["title"] == width - 1
    for row in rows[header + 1 :]:
        if row.cell(0).startswith(("#", "//")) or (header >= 0 and row.cells == rows[header].cells):
            continue
        with contents.item(row.where):
            title = row.cell(columns["title"])
            if spills:
                title = separator.join(row.cells[columns["title"] :]).rstrip(separator + " ")
            _add_row(row, columns, title, contents)


def _columns(rows: list[Row], first: int) -> tuple[int, dict[str, int]]:
    """The index of the header row (-1 without one), and the column of each field."""
    header = -1
    columns: dict[str, int] = {}
    for index, row in enumerate(rows[: min(first, HEADER_WITHIN_ROWS)]):
        named = header_columns(row, _HEADINGS)
        if len(row.cells) > 1 and len(named) > len(columns):
            header, columns = index, named
    codes: Counter[int] = Counter()
    texts: dict[int, list[str]] = {}
    for row in rows[first : first + SAMPLE_ROWS]:
        for column, cell in enumerate(row.cells):
            is_code = parse_code(cell) is not None
            codes[column] += is_code
            if not is_code and any(map(str.isalpha, cell)):
                texts.setdefault(column, []).append(cell)
    if not codes[columns.get("code", -1)]:
        columns["code"] = codes.most_common(1)[0][0]
    if "title" not in columns:
        others = [column for column in texts if column not in columns.values()]
        columns["title"] = max(others, key=lambda column: _wordiness(texts[column]), default=max(codes) + 1)
    return header, columns


def _wordiness(cells: list[str]) -> float:
    """Descriptions are long and differ. A column that names the system may be longer, but repeats itself."""
    different = set(cells)
    return sum(map(str.isalpha, "".join(different))) * (len(different) / len(cells)) ** 2


def _add_row(row: Row, columns: dict[str, int], title: str, contents: Contents) -> None:
    code = row.cell(columns["code"])
    written = parse_code(code)
    if not written:
        raise InputError(f"{brief(code)} is not a trouble code" if code else "it has no code")
    if failure_type := row.cell(columns.get("type")):
        match = re.fullmatch(r"(?:0X|\$)?([0-9A-F]{1,2})H?", failure_type.upper())
        if not match:
            raise InputError(f"failure type {brief(failure_type)} is not a hex byte")
        written = written._replace(failure_type=match[1].zfill(2))
    causes, checks = (_items(row.cell(columns.get(name))) for name in ("causes", "checks"))
    contents.add_code(written, CodeText(clean(title), causes, checks))


def _items(cell: str) -> list[str]:
    return [item for item in map(clean, re.split("[;\n]", cell)) if item]
