"""One code of the catalogue."""

from msgspec import Struct

from dtc_db.definitions.model import Evidence


class Entry(Struct, kw_only=True, frozen=True, forbid_unknown_fields=True):
    """Only `code` and `title` are always there."""

    code: str = ""  # the entry's key in its file; the reader fills it in
    family: str = ""  # such as "toyota-skid"; empty for generic and imported codes
    title: str
    evidence: Evidence = Evidence.PUBLISHED  # simulated: our meaning, for the simulated car alone
    confirmed: bool = True  # False: the meaning comes from a forum, another model or an inference
    source: str = ""
    meaning: str = ""
    detection: str = ""
    causes: list[str] = []  # likeliest first
    checks: list[str] = []  # in the order to make them
    blink: str = ""
    inf: dict[int, str] = {}
    failure_types: dict[str, str] = {}  # titles of this code with one failure type, such as "12"
    test_mode: bool = False  # stored on entering test mode, and no fault by itself
    caused_by: list[str] = []  # "C1234" in this family, or "toyota-skid/C1234"; `?` is any digit
    silent_ecu: str = ""  # the family of the ECU whose silence this code reports
    signals: list[str] = []  # "signal" on this ECU, or "ecu.signal"
    tests: list[str] = []  # active tests, named the same way
    procedure: str = ""
