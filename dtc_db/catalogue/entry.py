"""One code of the catalogue."""

from enum import StrEnum

from msgspec import Struct

from dtc_db.definitions.model import Evidence


class Stage(StrEnum):
    """Where a code comes in the order of repair. Each stage can upset the ones after it."""

    SUPPLY = "supply"
    BUS = "bus"
    PART = "part"
    CALIBRATION = "calibration"
    REPORTED = "reported"  # only repeats a fault that another ECU found
    TEST_MODE = "test-mode"  # stored on entering test mode, and no fault by itself


class Entry(Struct, kw_only=True, frozen=True, forbid_unknown_fields=True):
    """Only `code` and `title` are always there."""

    code: str
    family: str = ""  # such as "toyota-skid" or "toyota"; empty for generic and imported codes
    title: str
    evidence: Evidence = Evidence.PUBLISHED  # simulated: our meaning, for the simulated car alone
    confirmed: bool = True  # False: the meaning comes from a forum, another model or an inference
    source: str = ""
    meaning: str = ""
    detection: str = ""
    causes: list[str] = []  # likeliest first
    checks: list[str] = []  # in the order to make them
    blink: str = ""
    older_blink: str = ""  # on earlier systems, where it differs
    inf: dict[int, str] = {}
    failure_types: dict[str, str] = {}  # the title of this code with one failure type, such as "12"
    signals: list[str] = []  # "signal" on this ECU, or "ecu.signal"
    tests: list[str] = []  # active tests, named the same way
    procedure: str = ""  # cures it
    follow_up: str = ""  # the procedure that narrows it down, or that completes and proves the repair
    stage: Stage = Stage.PART
    critical: bool = False  # the car may not stop properly: only the supply is fixed before it
    caused_by: list[str] = []  # "C1234" on this ECU, or "toyota-skid/C1234"; `?` is any digit
    shared_cause: str = ""  # names the one problem behind all the codes that carry this text
    silent_ecu: str = ""  # the family of the ECU whose silence this code reports

    @property
    def test_mode(self) -> bool:
        return self.stage is Stage.TEST_MODE
