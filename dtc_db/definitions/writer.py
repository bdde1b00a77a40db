"""Writes a definition table as TOML that the loader reads back."""

import json
import re
from typing import Any

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_DEEPEST_SECTION = 3  # [ecus.skid.signals] is a section; each signal in it is one line


def to_toml(table: dict[str, Any]) -> str:
    return "\n".join(_section(table, [])).lstrip("\n") + "\n"


def _section(table: dict[str, Any], path: list[str]) -> list[str]:
    inner = {key: value for key, value in table.items() if isinstance(value, dict)}
    if len(path) >= _DEEPEST_SECTION:
        inner = {}
    lines = _pairs({key: value for key, value in table.items() if key not in inner})
    if path and lines:
        lines = ["", f"[{'.'.join(map(_key, path))}]", *lines]
    for key, value in inner.items():
        lines += _section(value, [*path, key])
    return lines


def _pairs(table: dict[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_value(value)}" for key, value in table.items() if value is not None]


def _key(key: object) -> str:
    return str(key) if _BARE_KEY.fullmatch(str(key)) else _value(str(key))


def _value(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, float):
        return repr(value)
    # JSON's strings, integers and booleans are TOML's, but for a raw DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
