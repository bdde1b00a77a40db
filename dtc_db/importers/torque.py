"""Torque-style PID lists: Name, ShortName, ModeAndPID, Equation, Min Value, Max Value, Units, Header."""

import re

from dtc_db.definitions.address import Address
from dtc_db.definitions.formula import MAX_FORMULA_LENGTH
from dtc_db.errors import InputError
from dtc_db.importers.contents import ENGINE_ECU, Contents, brief, usual_address
from dtc_db.importers.tables import HEADER_WITHIN_ROWS, Row, header_columns
from dtc_db.text import id_as_typed

KIND = "Torque PID list"
_HEADINGS = {
    "name": ("name", "longname"),
    "short": ("shortname",),
    "request": ("modeandpid", "modepid", "pid"),
    "formula": ("equation", "formula"),
    "unit": ("units", "unit"),
    "header": ("header", "obdheader"),
    "start": ("startdiagnostic",),
    "scale": ("scale",),
}
_USUAL_COLUMNS = {"name": 0, "short": 1, "request": 2, "formula": 3, "unit": 6, "header": 7, "start": 8}
_REFERENCE = re.compile(r"val\{([^{}]*)\}|\[([^\[\]]*)\]", re.IGNORECASE)


def pid_columns(rows: list[Row]) -> tuple[int, dict[str, int]] | None:
    """Where the PIDs start and the column of each field; None if `rows` are no PID list."""
    head = rows[:HEADER_WITHIN_ROWS]
    for index, row in enumerate(head):
        columns = header_columns(row, _HEADINGS)
        if {"request", "formula"} <= columns.keys():
            return index + 1, columns
    like_pids = sum(
        len(row.cells) > _USUAL_COLUMNS["unit"]
        and bool(re.fullmatch("(0X)?(0?1|2[12])[0-9A-F]{2,6}", row.cell(2).upper()) and row.cell(3))
        for row in head
    )
    return (0, _USUAL_COLUMNS) if 2 * like_pids >= len(head) > 0 else None


def read_pid_list(rows: list[Row], contents: Contents, address: Address | None) -> None:
    start, columns = pid_columns(rows) or (0, {})
    heading = rows[start - 1].cells if start else None
    pids = {
        row.where: {name: row.cell(columns.get(name)) for name in _HEADINGS}
        for row in rows[start:]
        if row.cells != heading and not row.cell(0).startswith(("#", "~"))
    }
    by_name = {pid[key].lower(): pid for key in ("short", "name") for pid in pids.values()}
    for where, pid in pids.items():
        with contents.item(where):
            if pid["start"]:
                raise InputError(f"it needs the start command {brief(pid['start'])}, which is never sent")
            source, formula = _resolved(pid, by_name)
            request = _request(source["request"])
            ecu = _address(source["header"]) or address or ENGINE_ECU
            label = pid["name"] or pid["short"]
            contents.add_signal(ecu, request, label, label=label, formula=formula, unit=pid["unit"])
            if not (address or _address(source["header"])):
                contents.note(
                    f"PIDs without a header are read from {ENGINE_ECU}; --address picks another ECU."
                )


def _resolved(pid: dict[str, str], by_name: dict[str, dict[str, str]]) -> tuple[dict[str, str], str]:
    """The row whose request feeds `pid`, and its formula with the rows that it names written out."""
    sources = [pid] if pid["request"] else []

    def written_out(match: re.Match[str]) -> str:
        other = by_name.get((match[1] or match[2] or "").strip().lower())
        if other is None:
            raise InputError(f"its formula uses {brief(match[0])}, which is not in this file")
        if other["request"]:
            sources.append(other)
        return f"({_scaled(other)})"

    formula, replaced = _scaled(pid), 1
    while replaced:  # each round adds brackets, so a circle of references meets the length limit
        if len(formula) > MAX_FORMULA_LENGTH:
            raise InputError(f"its formula is over the limit of {MAX_FORMULA_LENGTH} characters")
        formula, replaced = _REFERENCE.subn(written_out, formula)
    if not sources:
        raise InputError("it has no ModeAndPID")
    if len({(_request(source["request"]), _address(source["header"])) for source in sources}) > 1:
        raise InputError("its formula mixes the answers to several requests")
    return sources[0], formula.upper()


def _scaled(pid: dict[str, str]) -> str:
    if not pid["formula"]:
        raise InputError("it has no equation")
    scale = pid["scale"].replace(",", ".")
    return pid["formula"] if scale in ("", "1", "1.0") else f"({pid['formula']})*{scale}"


def _request(cell: str) -> bytes:
    digits = _as_typed(cell)
    if len(digits) == 3:  # a spreadsheet drops the 0 of service 01
        digits = "0" + digits
    if not re.fullmatch("([0-9A-F]{2}){1,7}", digits):
        raise InputError(f"ModeAndPID {brief(cell)} is not hex bytes")
    return bytes.fromhex(digits)


def _address(cell: str) -> Address | None:
    """None where the row asks every ECU at once."""
    digits = _as_typed(cell)
    if digits in ("", "AUTO", "7DF"):
        return None
    if re.fullmatch("(18)?DA[0-9A-F]{4}", digits):
        return usual_address(int("18" + digits[-6:], 16))
    if not re.fullmatch("[0-7][0-9A-F]{2}", digits):
        raise InputError(f"header {brief(cell)} is not the CAN id of an ECU")
    return usual_address(int(digits, 16))


def _as_typed(cell: str) -> str:
    """The hex digits of a cell."""
    return id_as_typed("".join(cell.upper().split()).lstrip("'").removeprefix("0X"))
