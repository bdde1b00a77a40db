"""The catalogue's data files. Only the entries asked for are parsed, which keeps a command's start quick."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import msgspec

from dtc_db.catalogue.entry import Entry
from dtc_db.catalogue.notation import five_characters

_FOLDER = Path(__file__).parent / "data"
_HEADING = re.compile(r"^\[([\w-]+)\]\n", re.MULTILINE)
_OWN_FIELDS = ("blink", "older_blink", "inf")  # never taken over through `like`


@cache
def families() -> list[str]:
    """Each make, followed by its ECU families."""
    return sorted(path.stem for path in (_FOLDER / "makes").glob("*.toml"))


def family_codes(family: str) -> list[str]:
    return sorted(_family_keys(family))


@cache
def family_entry(family: str, code: str) -> Entry | None:
    key = _family_keys(family).get(code)
    if key is None:
        return None
    inherited = _generic_fields(code) if code in generic_titles() else {}
    fields = inherited | _fields(f"makes/{family}.toml", "defaults") | _family_fields(family, key)
    return msgspec.convert(fields | {"code": key, "family": family}, Entry, str_keys=True)


@cache
def generic_entry(code: str) -> Entry | None:
    return msgspec.convert(_generic_fields(code), Entry) if code in generic_titles() else None


@cache
def generic_titles() -> dict[str, str]:
    """The rest of each code's line: its title and its advice."""
    return {line[:5]: line[8:] for line in _read("generic.txt").splitlines() if not line.startswith("#")}


@cache
def failure_types() -> dict[str, str]:
    return {
        line[:2]: line[5:] for line in _read("failure-types.txt").splitlines() if not line.startswith("#")
    }


def _generic_fields(code: str) -> dict[str, Any]:
    title, _, advice = generic_titles()[code].partition(" |")
    own = {"code": code, "title": title, "source": "SAE J2012 numbering"}
    return _fields("advice.toml", advice.strip()) | own


def _family_fields(family: str, key: str) -> dict[str, Any]:
    """`like` takes the fields of another entry, and `swap` then replaces words in them."""
    own = dict(_fields(f"makes/{family}.toml", key))
    swaps = own.pop("swap", {})
    like = _family_fields(family, own.pop("like")) if "like" in own else {}
    return {name: _swapped(value, swaps) for name, value in like.items() if name not in _OWN_FIELDS} | own


def _swapped(value: Any, swaps: dict[str, str]) -> Any:
    if isinstance(value, list):
        return [_swapped(item, swaps) for item in value]
    if not (isinstance(value, str) and swaps):
        return value
    swaps = {old.capitalize(): new.capitalize() for old, new in swaps.items()} | swaps
    return re.sub("|".join(map(re.escape, swaps)), lambda match: swaps[match[0]], value)


@cache
def _family_keys(family: str) -> dict[str, str]:
    keys = _tables(f"makes/{family}.toml") if family in families() else {}
    return {five_characters(key): key for key in keys if key != "defaults"}


@cache
def _fields(file: str, key: str) -> dict[str, Any]:
    return tomllib.loads(_tables(file).get(key, ""))


@cache
def _tables(file: str) -> dict[str, str]:
    _, *parts = _HEADING.split(_read(file))
    return dict(zip(parts[::2], parts[1::2], strict=True))


def _read(file: str) -> str:
    return (_FOLDER / file).read_text("utf-8")
