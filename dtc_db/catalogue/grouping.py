"""Codes with one cause, gathered under it, in the order to fix them."""

from fnmatch import fnmatchcase

from msgspec import Struct

from dtc_db.catalogue.entry import Entry, Stage
from dtc_db.catalogue.meanings import description, find_entry
from dtc_db.catalogue.notation import five_characters
from dtc_db.results import Dtc, EcuReport, HealthCheck, Outcome, State

_STAGES = list(Stage)


class Finding(Struct):
    """A code on an ECU."""

    ecu: str
    dtc: Dtc
    entry: Entry | None = None

    @property
    def is_past(self) -> bool:
        """Whether the ECU says that the fault is gone."""
        return set(self.dtc.states) == {State.HISTORY}


class Problem(Struct):
    """Fix `cause`, and `effects` should go with it."""

    title: str
    cause: Finding
    effects: list[Finding] = []
    advice: str = ""  # what to do first
    procedure: str = ""  # the one that cures it

    @property
    def findings(self) -> list[Finding]:
        return [self.cause, *self.effects]


def group_problems(check: HealthCheck) -> list[Problem]:
    """Every code appears once. A fault that is gone never counts as the cause of one that is not."""
    findings = sorted((_finding(check, ecu, dtc) for ecu in check.ecus for dtc in ecu.dtcs), key=_urgency)
    families = {ecu.name: ecu.family for ecu in check.ecus}
    parents: dict[int, int] = {}

    def root(index: int) -> int:
        while index in parents:
            index = parents[index]
        return index

    # A known cause comes first. What is left joins the most urgent code that reports the same thing.
    known = [(index, finding) for index, finding in enumerate(findings) if finding.entry]
    for index, effect in known:
        for other, cause in known if effect.entry and effect.entry.caused_by else ():
            if _causes(cause, effect, families) and root(other) != index:
                parents[index] = other
                break
    first_reports: dict[str, int] = {}
    for index, finding in enumerate(findings):
        for subject in _subjects(finding):
            first = first_reports.setdefault(subject, index)
            if index not in parents and root(first) != index:
                parents[index] = first
    groups: dict[int, list[Finding]] = {index: [] for index in range(len(findings)) if index not in parents}
    for index in sorted(parents):
        groups[root(index)].append(findings[index])
    return [_problem(findings[index], effects, check) for index, effects in groups.items()]


def _finding(check: HealthCheck, ecu: EcuReport, dtc: Dtc) -> Finding:
    entry = find_entry(
        dtc.code, family=ecu.family, make=check.make, simulated=ecu.simulated, failure_type=dtc.failure_type
    )
    return Finding(ecu.name, dtc, entry)


def _urgency(finding: Finding) -> tuple[bool, bool, int, bool]:
    """Ties keep the order of the scan, which has the brakes first."""
    stage = finding.entry.stage if finding.entry else Stage.PART
    goes_first = stage is Stage.SUPPLY or bool(finding.entry and finding.entry.critical)
    return finding.is_past, not goes_first, _STAGES.index(stage), State.CURRENT not in finding.dtc.states


def _causes(cause: Finding, effect: Finding, families: dict[str, str]) -> bool:
    if cause.entry is None or effect.entry is None or (cause.is_past and not effect.is_past):
        return False
    if cause.entry.test_mode:
        return False
    for reference in effect.entry.caused_by:
        family, _, pattern = reference.rpartition("/")
        is_there = (
            family == (families[cause.ecu] or cause.entry.family) if family else cause.ecu == effect.ecu
        )
        if is_there and fnmatchcase(cause.entry.code, pattern):
            return True
    return False


def _subjects(finding: Finding) -> list[str]:
    """What this code reports, in terms that are the same on every ECU."""
    entry, code = finding.entry, five_characters(finding.dtc.code)
    subjects = [entry.shared_cause, entry.silent_ecu] if entry else []
    # These standard codes name a part outside the ECU. A P06 code is about the ECU that stores it.
    if code.startswith(("U0", "P0", "P2")) and not code.startswith(("P06", "U0300", "U0400")):
        subjects.append(code)
    return [subject for subject in subjects if subject]


def _problem(cause: Finding, effects: list[Finding], check: HealthCheck) -> Problem:
    entry, dtc = cause.entry, cause.dtc
    title = dtc.description or description(entry, five_characters(dtc.code), dtc.failure_type)
    if entry is None:
        return Problem(title, cause, effects)
    if entry.shared_cause and any(e.entry and e.entry.shared_cause == entry.shared_cause for e in effects):
        title = entry.shared_cause
    advice = entry.checks[:1]
    for ecu in check.ecus:
        if entry.silent_ecu and ecu.family == entry.silent_ecu and ecu.outcome is Outcome.NO_RESPONSE:
            advice.insert(0, f"The {ecu.name} ECU did not answer the scan either.")
    if cause.is_past:
        advice.insert(0, "Not present now.")
    return Problem(title, cause, effects, " ".join(advice), entry.procedure)
