"""The meaning of one code on one ECU."""

from dtc_db.catalogue.entry import Entry


def find_entry(code: str, *, family: str = "", make: str = "") -> Entry | None:
    return None


def describe(code: str, failure_type: str | None = None, *, family: str = "", make: str = "") -> str:
    entry = find_entry(code, family=family, make=make)
    return entry.title if entry else "No description"
