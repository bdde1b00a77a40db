"""Tells by its content what a file is, and hands it to that importer."""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from zipfile import ZipFile

from dtc_db.definitions.address import Address
from dtc_db.errors import InputError
from dtc_db.importers import dtc_list, guards, torque
from dtc_db.importers.cdd import read_cdd
from dtc_db.importers.contents import Contents
from dtc_db.importers.obdb import read_signal_set
from dtc_db.importers.odx import read_odx
from dtc_db.importers.tables import SEPARATORS, Row, sheet_rows, split_lines, text_rows
from dtc_db.text import detect_encoding, read_text_file

_KNOWN_KINDS = "Importable are DTC lists, Torque PID lists, OBDb signal sets, ODX, PDX and CDD"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "it is an old or password-protected Office file. Save it as xlsx or CSV",
    b"\x1f\x8b": "it is compressed with gzip. Unpack it first",
    b"%PDF": "it is a PDF. Copy its codes into a text file, one `CODE - text` a line",
}


def read_file(path: Path, address: Address | None = None, encoding: str | None = None) -> Contents:
    """`address` is for the signals whose ECU the file does not name. Errors read on from the file's name."""
    if path.stat().st_size > guards.MAX_FILE_BYTES:
        raise InputError(f"it is over the limit of {guards.MAX_FILE_BYTES / 1e6:g} MB")
    with path.open("rb") as file:
        head = file.read(4096)
    for mark, refusal in _OTHER_FORMATS.items():
        if head.startswith(mark):
            raise InputError(refusal)
    if head.startswith(b"PK\x03\x04"):
        return _read_archive(path, address)
    if head.decode(detect_encoding(head), "replace").lstrip().startswith(("<?", "<!", "<ODX", "<CANDELA")):
        return _read_xml(path, address)
    text = read_text_file(path, guards.MAX_TEXT_BYTES, encoding, encoding_option="--encoding")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(f"it is not text: line {line} holds a zero byte. {_KNOWN_KINDS}")
    contents = (
        read_signal_set(text) if text.lstrip().startswith("{") else _read_list(split_lines(text), address)
    )
    if not encoding and not text.isascii() and detect_encoding(path.read_bytes()) == "cp1252":
        contents.note("The file is not Unicode and was read as Windows-1252; --encoding names another.")
    return contents


def _read_archive(path: Path, address: Address | None) -> Contents:
    with guards.parsing("archive"), ZipFile(path) as archive:
        names = archive.namelist()
        is_workbook = "xl/workbook.xml" in names
        guards.check_archive(
            archive, guards.MAX_UNPACKED_SHEET_BYTES if is_workbook else guards.MAX_UNPACKED_BYTES
        )
    if is_workbook:
        return _read_sheets(sheet_rows(path), address)
    if any(Path(name).suffix.lower().startswith(".odx") for name in names):
        return read_odx(path, address, is_archive=True)
    raise InputError(
        "it is an archive, but neither an xlsx workbook nor a PDX. Unpack it, or save it as xlsx"
    )


def _read_xml(path: Path, address: Address | None) -> Contents:
    with guards.parsing("XML file"), path.open("rb") as file:
        root = guards.xml_root_tag(file)
    if root == "ODX":
        return read_odx(path, address, is_archive=False)
    if root == "CANDELA":
        return read_cdd(path, address)
    raise InputError("it is XML, but neither ODX nor CDD" if root else "its XML is damaged")


def _read_list(lines: list[str], address: Address | None) -> Contents:
    def sample(rows: Iterable[Row]) -> list[Row]:
        return list(islice(rows, dtc_list.SAMPLE_ROWS))

    samples = {separator: sample(text_rows(lines, separator)) for separator in SEPARATORS}
    for separator, rows in samples.items():
        if torque.pid_columns(rows):
            return _read_sheets([list(text_rows(lines, separator))], address)
    samples[""] = sample(dtc_list.line_rows(lines))
    separator = max(samples, key=lambda separator: dtc_list.code_rows(samples[separator]))
    if not dtc_list.code_rows(samples[separator]):
        raise InputError(f"it holds no codes with descriptions and no signals. {_KNOWN_KINDS}")
    contents = Contents(dtc_list.KIND)
    all_rows = text_rows(lines, separator) if separator else dtc_list.line_rows(lines)
    dtc_list.read_dtc_list(list(all_rows), contents, separator)
    return contents


def _read_sheets(sheets: list[list[Row]], address: Address | None) -> Contents:
    contents = Contents(dtc_list.KIND)
    for rows in filter(None, sheets):
        if all(not any(row.cells[1:]) for row in rows):  # `CODE - text` lines pasted into one column
            lines = dtc_list.line_rows([row.cells[0] for row in rows])
            rows = [Row(row.where, line.cells) for row, line in zip(rows, lines, strict=False)]
        if torque.pid_columns(rows):
            contents.kind = torque.KIND
            torque.read_pid_list(rows, contents, address)
        elif dtc_list.code_rows(rows[: dtc_list.SAMPLE_ROWS]):
            dtc_list.read_dtc_list(rows, contents)
        else:
            contents.skip(rows[0].where, "this sheet holds no codes with descriptions and no PIDs")
    return contents
