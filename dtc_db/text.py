"""Text from users and ECUs: read however it was saved, and kept harmless wherever it is shown."""

import codecs
import io
import re
from pathlib import Path

from dtc_db.errors import InputError

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_ID_AS_NUMBER = re.compile(r"^\s*([1-7])[.,]00E\+0(\d)\s*$", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?(e[-+]?\d+)?")


def detect_encoding(head: bytes) -> str:
    """The encoding of a file that starts with `head`. What is not Unicode is read as Windows-1252."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    if head[1::2].count(0) > len(head) / 4 > head[::2].count(0):
        return "utf-16-le"
    if head[::2].count(0) > len(head) / 4 > head[1::2].count(0):
        return "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def read_text_file(
    path: Path, limit_bytes: int, encoding: str | None = None, *, encoding_option: str = ""
) -> str:
    """The whole text of a user's file, with `\\n` line ends. An error offers `encoding_option`, if any."""
    try:
        with path.open("rb") as file:
            content = file.read(limit_bytes + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > limit_bytes:
        raise InputError(f"{path} is over the limit of {limit_bytes / 1e6:g} MB for this kind of file.")
    encoding = encoding or detect_encoding(content)
    try:
        return io.TextIOWrapper(io.BytesIO(content), encoding).read().rstrip("\x1a")
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}. Try utf-8, cp1252 or shift_jis.") from None
    except UnicodeError:
        other_way = f", or name its encoding, as {encoding_option} shift_jis" if encoding_option else ""
        raise InputError(f"{path} is not {encoding} text. Save it as UTF-8{other_way}.") from None


def id_as_typed(cell: str) -> str:
    """A spreadsheet takes the CAN id 7E2 for a number, and saves it as 7.00E+02."""
    return _ID_AS_NUMBER.sub(r"\1E\2", cell) if "+" in cell else cell


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that they cannot drive a terminal."""
    return _CONTROL_CHARACTERS.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def spreadsheet_cell(text: str) -> str:
    """`text` for a CSV cell, quoted with an apostrophe where a spreadsheet would run it as a formula."""
    text = printable(text)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text
