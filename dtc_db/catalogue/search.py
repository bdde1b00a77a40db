"""Find codes by whatever a person types."""

from msgspec import Struct

from dtc_db.catalogue.entry import Entry


class Match(Struct, frozen=True):
    code: str
    failure_type: str | None
    description: str
    entry: Entry | None  # None for a well-formed code that the catalogue lacks


def lookup(query: str, *, family: str = "", make: str = "") -> list[Match]:
    return []
