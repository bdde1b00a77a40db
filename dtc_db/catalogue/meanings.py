"""The meaning of one code on one ECU."""

from collections.abc import Iterator

from msgspec.structs import replace

from dtc_db.catalogue import sections
from dtc_db.catalogue.entry import Entry
from dtc_db.catalogue.notation import five_characters
from dtc_db.catalogue.structure import describe_failure_type, explain_code, is_standard
from dtc_db.definitions.model import Evidence
from dtc_db.importers.store import NO_MAKE, StoredImport, stored_imports

_NO_FAILURE_TYPE = (None, "00")


def find_entry(
    code: str, *, family: str = "", make: str = "", simulated: bool = False, failure_type: str | None = None
) -> Entry | None:
    """The best entry: the ECU family's, then the make's, then an imported one, then the generic one.

    Meanings that we invented are given only for a `simulated` ECU.
    """
    entries = candidates(five_characters(code), failure_type, family, make)
    return next((entry for entry in entries if simulated or entry.evidence is not Evidence.SIMULATED), None)


def describe(
    code: str, failure_type: str | None = None, *, family: str = "", make: str = "", simulated: bool = False
) -> str:
    """One line, never empty."""
    entry = find_entry(code, family=family, make=make, simulated=simulated, failure_type=failure_type)
    return description(entry, five_characters(code), failure_type, simulated=simulated)


def description(entry: Entry | None, code: str, failure_type: str | None, *, simulated: bool = False) -> str:
    failure_type = failure_type and failure_type.upper()
    if entry and failure_type in entry.failure_types:
        text = entry.failure_types[failure_type or ""]
    else:
        text = entry.title if entry else f"{explain_code(code).capitalize()}, no description"
        if failure_type and failure_type not in _NO_FAILURE_TYPE:
            text += f" ({describe_failure_type(failure_type)})"
    if entry is None or simulated:
        return text
    if entry.evidence is Evidence.SIMULATED:
        return f"{text} [simulated car only]"
    return text if entry.confirmed else f"{text} [meaning not confirmed]"


def candidates(code: str, failure_type: str | None, family: str, make: str) -> Iterator[Entry]:
    """Every entry that may apply to this code on this ECU, best first."""
    make = make.lower() or make_of(family) or NO_MAKE
    imports = [stored for stored in stored_imports() if code in stored.codes]
    # A list imported for this very make outranks the meanings of which we are not sure.
    for_make = [stored for stored in imports if stored.make == make]
    unsure = []
    for entry in _built_in(code, family.lower(), make):
        if entry.confirmed:
            yield entry
        else:
            unsure.append(entry)
    yield from _imported(for_make, code, failure_type)
    yield from unsure
    yield from _imported([stored for stored in imports if stored.make is None], code, failure_type)
    if generic := sections.generic_entry(code):
        yield generic


def make_of(family: str) -> str:
    return family.lower().partition("-")[0]


def _built_in(code: str, family: str, make: str) -> Iterator[Entry]:
    if entry := sections.family_entry(family, code):
        yield entry
        return
    # What one ECU's entry adds to a standard code does not hold for the make's other ECUs.
    is_generic = is_standard(code) and code in sections.generic_titles()
    for other in sections.families():
        if (other == make if is_generic else make_of(other) == make) and (
            entry := sections.family_entry(other, code)
        ):
            yield entry


def _imported(imports: list[StoredImport], code: str, failure_type: str | None) -> Iterator[Entry]:
    return filter(None, (imported_entry(stored, code, failure_type) for stored in imports))


def imported_entry(stored: StoredImport, code: str, failure_type: str | None) -> Entry | None:
    """The user's text, with our advice for a generic code where they gave none."""
    texts = stored.codes[code]
    exact = texts.get((failure_type or "").upper()) or texts.get("")
    if exact is None and failure_type not in _NO_FAILURE_TYPE:
        return None  # the text of another failure type would name the wrong fault
    text = exact or next(iter(texts.values()))
    typed = {key: text.title for key, text in texts.items() if key}
    whole = texts.get("") or texts.get("00")
    base = sections.generic_entry(code) or Entry(code=code, title="")
    return replace(
        base,
        title=whole.title if whole else "; ".join(f"{title} (-{key})" for key, title in typed.items()),
        evidence=Evidence.USER,
        source=f"import {stored.name}",
        failure_types=typed,
        causes=text.causes or base.causes,
        checks=text.checks or base.checks,
    )
