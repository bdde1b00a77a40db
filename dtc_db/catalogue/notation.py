"""The ways in which people and tools write a code."""

import re
from typing import NamedTuple

from dtc_db.codes import code_from_number

# A bare hex number must start with a digit and hold a letter: C121 is a typing slip and 1210 may be decimal.
CODE_PATTERN = (
    r"(?:(?P<code>[PCBU] ?[0-3][0-9A-F]{3})|0X(?P<hex>[0-9A-F]{4})|(?P<bare>(?=\d+[A-F])[0-9][0-9A-F]{3}))"
    r"(?:[-:._]?(?P<type>[0-9A-F]{2})|/(?P<blink>\d\d))?"
)
_CODE = re.compile(CODE_PATTERN, re.IGNORECASE | re.ASCII)
_SHORTEST, _LONGEST = len("41BB"), len("C 1210 / 36")
_DASHES = re.compile("[\u2010-\u2015\u2212]")
_SPACED_SUFFIX = re.compile(r"(?<=\w{4}) ?(?:([-:/]) ?| )(?=\w\w$)")
_INF_SUFFIX = re.compile(r"(?<=^[PCBU]\w{4})(?: ?[-/] ?| )\d{3}$")


class WrittenCode(NamedTuple):
    code: str  # always in the five-character form
    failure_type: str | None = None
    blink: str | None = None


def parse_code(text: str) -> WrittenCode | None:
    """Reads c1210, C1210/36, C12F812, C12F8-12, Daimler's 41BB and 0x52F812."""
    text = " ".join(text.split())
    if not _SHORTEST <= len(text) <= _LONGEST:
        return None
    text = _DASHES.sub("-", text.upper())
    match = _CODE.fullmatch(text) or _CODE.fullmatch(_SPACED_SUFFIX.sub(lambda gap: gap[1] or "-", text))
    if not match:
        return None
    number = match["hex"] or match["bare"]
    code = code_from_number(int(number, 16)) if number else match["code"].replace(" ", "")
    return WrittenCode(code, match["type"], match["blink"])


def parse_typed_code(text: str) -> WrittenCode | None:
    """As `parse_code`, and forgiving: a letter O for a zero, and Toyota's INF code, as in P0A80-123."""
    text = _INF_SUFFIX.sub("", _DASHES.sub("-", " ".join(text.upper().split())))
    has_digit = any(map(str.isdigit, text))
    return parse_code(text.replace("O", "0") if has_digit and text[0] in "PCBU" else text)


def five_characters(code: str) -> str:
    """The form that the catalogue is keyed by. Daimler's 41BB and C01BB are the same two bytes."""
    code = code.strip().upper()
    return code_from_number(int(code, 16)) if re.fullmatch("[0-9A-F]{4}", code) else code
