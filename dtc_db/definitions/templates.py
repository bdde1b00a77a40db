"""The start request of an active test, with its `{seconds}` and `{value}` bytes."""

import math
import re
from typing import NamedTuple

from dtc_db.definitions.model import ActiveTest

_TOKEN = re.compile(r"\{seconds\}|\{value\}|[0-9A-Fa-f]{2}")


class Started(NamedTuple):
    seconds: float | None  # None where the request has no such byte
    value: float | None


def fill(test: ActiveTest, seconds: float, value: float | None = None) -> bytes:
    blanks = {"{seconds}": math.ceil(max(seconds, test.seconds))}
    if test.setting:
        blanks["{value}"] = round((test.setting.default if value is None else value) / test.setting.scale)
    return bytes(blanks[token] if token[0] == "{" else int(token, 16) for token in _TOKEN.findall(test.start))


def match(test: ActiveTest, request: bytes) -> Started | None:
    """What `request` asks of the test, or None if it is not this test's start."""
    tokens = _TOKEN.findall(test.start)
    if len(tokens) != len(request):
        return None
    blanks = {}
    for token, byte in zip(tokens, request, strict=True):
        if token[0] == "{":
            blanks[token] = byte
        elif int(token, 16) != byte:
            return None
    value = blanks["{value}"] * test.setting.scale if test.setting and "{value}" in blanks else None
    return Started(blanks.get("{seconds}"), value)
