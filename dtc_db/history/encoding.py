"""Entries as text that every database takes."""

import json
import re
from collections.abc import Mapping
from typing import Any, TypeVar

import msgspec

from dtc_db.errors import StorageError
from dtc_db.history.records import Entry
from dtc_db.text import printable

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_COLUMNS = Entry.__struct_fields__

AnEntry = TypeVar("AnEntry", bound=Entry)


def storable(text: str) -> str:
    """`text` with NUL, which PostgreSQL refuses, and lone surrogates, which UTF-8 lacks, spelled out."""
    return _UNSTORABLE.sub(lambda match: printable(match[0]), text)


def encode_body(entry: Entry) -> str:
    """The JSON of what `entry` has beyond its columns. Unlike msgspec's, Python's JSON keeps a NaN."""
    fields = msgspec.to_builtins(entry, enc_hook=str, str_keys=True)
    body = {name: value for name, value in fields.items() if name not in _COLUMNS}
    return json.dumps(_storable_value(body), ensure_ascii=False, separators=(",", ":"))


def decode_entry(row: Mapping[Any, Any], entry_type: type[AnEntry]) -> AnEntry:
    try:
        return msgspec.convert(json.loads(row["body"]) | {name: row[name] for name in _COLUMNS}, entry_type)
    except (ValueError, TypeError, msgspec.ValidationError) as error:
        raise StorageError(
            f"Entry {row['id']} of job {row['job_id']} is damaged: {error}. Restore a backup."
        ) from None


def _storable_value(value: Any) -> Any:
    if isinstance(value, str):
        return storable(value)
    if isinstance(value, dict):
        return {_storable_value(name): _storable_value(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_storable_value(item) for item in value]
    return value
