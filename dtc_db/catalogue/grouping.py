"""Codes with one cause, gathered under it."""

from msgspec import Struct

from dtc_db.catalogue.entry import Entry
from dtc_db.results import Dtc, HealthCheck


class Finding(Struct):
    """A code on an ECU."""

    ecu: str
    dtc: Dtc
    entry: Entry | None = None


class Problem(Struct):
    """Fix `cause`, and `effects` should go with it."""

    title: str
    cause: Finding
    effects: list[Finding] = []
    advice: str = ""  # what to do first
    procedure: str = ""

    @property
    def findings(self) -> list[Finding]:
        return [self.cause, *self.effects]


def group_problems(check: HealthCheck) -> list[Problem]:
    return [Problem(dtc.description, Finding(ecu.name, dtc)) for ecu in check.ecus for dtc in ecu.dtcs]
