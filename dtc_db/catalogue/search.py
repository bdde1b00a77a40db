"""Find codes by whatever a person types."""

import re
from collections.abc import Iterator

from msgspec import Struct

from dtc_db.catalogue import sections
from dtc_db.catalogue.entry import Entry
from dtc_db.catalogue.meanings import candidates, description, imported_entry, make_of
from dtc_db.catalogue.notation import WrittenCode, five_characters, parse_typed_code
from dtc_db.importers.store import StoredImport, stored_imports

_BLINK = re.compile(r"(?:blink(?: code)? ?|/)?(\d)[ -]?(\d)")
_CODE_START = re.compile("[pcbu][0-3][0-9a-f]{0,2}")
_WORD = re.compile(r"(?:bank|sensor|cylinder|gear) \d+|[^\W_]+")
_SAME_WORDS = {
    **{"o2": "oxygen", "ho2s": "oxygen", "lambda": "oxygen", "tire": "tyre", "vapor": "vapour"},
    **{"center": "centre", "immobilizer": "immobiliser", "catalytic": "catalyst", "sonar": "ultrasonic"},
    **{"fr": "front right", "fl": "front left", "rr": "rear right", "rl": "rear left"},
}


class Match(Struct, frozen=True):
    code: str
    failure_type: str | None
    description: str
    entry: Entry | None  # None for a well-formed code that the catalogue lacks


def lookup(query: str, *, family: str = "", make: str = "") -> list[Match]:
    """By code, blink code, the start of a code, its digits alone, or words; the best match first.

    With neither `family` nor `make`, every make is searched, and each entry names its own.
    For a car of no known make, give the make "generic".
    """
    scope = _Scope(family.lower(), make.lower() or make_of(family))
    text = " ".join(query.lower().split())
    if written := parse_typed_code(text):
        return _by_code(written, scope)
    if blink := _BLINK.fullmatch(text):
        found = [
            entry for entry in scope.built_in() if blink[1] + blink[2] in (entry.blink, entry.older_blink)
        ]
    elif re.fullmatch("[0-9]{3,4}", text):
        found = [entry for entry in scope.everything() if entry.code.endswith(text.zfill(4))]
        if not found and scope.make == "mercedes" and len(text) == 4:
            return _by_code(WrittenCode(five_characters(text)), scope)
    elif _CODE_START.fullmatch(text):
        found = [entry for entry in scope.everything() if entry.code.startswith(text.upper())]
    else:
        found = _by_words(text, scope)
    return [Match(entry.code, None, description(entry, entry.code, None), entry) for entry in found]


class _Scope(Struct):
    family: str
    make: str

    def families(self) -> list[str]:
        of_make = [name for name in sections.families() if self.make in ("", make_of(name))]
        return [name for name in of_make if not self.family or name in (self.family, self.make)]

    def built_in(self) -> Iterator[Entry]:
        for name in self.families():
            yield from filter(
                None, (sections.family_entry(name, code) for code in sections.family_codes(name))
            )

    def imports(self) -> list[StoredImport]:
        return [stored for stored in stored_imports() if not self.make or stored.make in (None, self.make)]

    def everything(self) -> Iterator[Entry]:
        yield from self.built_in()
        for stored in self.imports():
            yield from filter(None, (imported_entry(stored, code, None) for code in stored.codes))
        yield from filter(None, map(sections.generic_entry, sections.generic_titles()))


def _by_code(written: WrittenCode, scope: _Scope) -> list[Match]:
    code, failure_type = written.code, written.failure_type
    if scope.family:
        entries = list(candidates(code, failure_type, scope.family, scope.make))
    else:
        own = list(filter(None, (sections.family_entry(name, code) for name in scope.families())))
        own = [entry for entry in own if entry.family != make_of(entry.family)] or own
        imported = [
            imported_entry(stored, code, failure_type) for stored in scope.imports() if code in stored.codes
        ]
        entries = list(filter(None, [*own, *imported, sections.generic_entry(code)]))
    if code in sections.generic_titles():
        # A make's entry and an imported one already carry the generic advice.
        if scope.make or any(not entry.family for entry in entries[:-1]):
            entries = entries[:-1] or entries
        entries.sort(key=lambda entry: not scope.make and bool(entry.family))
    matches = []
    for entry in entries:
        # Some manuals print a blink code like a failure type, as C1311-11.
        own_type = None if failure_type == entry.blink else failure_type
        matches.append(Match(entry.code, own_type, description(entry, code, own_type), entry))
    return matches or [Match(code, failure_type, description(None, code, failure_type), None)]


def _by_words(text: str, scope: _Scope) -> list[Entry]:
    """Entries that hold every word, those with all of them in the title first."""
    words = [_SAME_WORDS.get(word, word) for word in _WORD.findall(text)]
    if not words:
        return []
    patterns = [
        re.compile(rf"\b{word}\b" if word[-1].isdigit() or len(word) < 3 else rf"\b{word}") for word in words
    ]

    def holds_all(*texts: str) -> bool:
        joined = " ".join(texts).lower()
        return all(pattern.search(joined) for pattern in patterns)

    ranked: list[tuple[int, Entry]] = []
    for entry in scope.everything():
        titles = (entry.code, entry.title, *entry.failure_types.values())
        if holds_all(*titles):
            ranked.append((" ".join(words) not in entry.title.lower(), entry))
        elif entry.family and holds_all(*titles, entry.meaning, *entry.causes):
            ranked.append((2, entry))
    return [entry for _, entry in sorted(ranked, key=lambda pair: (pair[0], not pair[1].confirmed))]
