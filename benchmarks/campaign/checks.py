"""What must hold for every visit. Each check yields its complaints."""

from collections.abc import Iterator

from benchmarks.campaign.dashboard import Dashboard
from benchmarks.campaign.silent_faults import silent_fault
from benchmarks.campaign.true_causes import true_cause
from benchmarks.campaign.visit import Visit, causes_of, codes_of, mute_ecus
from dtc_db.catalogue import find_entry, group_problems
from dtc_db.results import Outcome

# For each thing that can be lost, the lamps of which one must say so.
_LAMPS_FOR = {
    "by-wire": ("ecb",),
    "pump": ("ecb",),
    "regen": ("ecb",),
    "abs": ("abs",),
    "ebd": ("brake",),
    "ba": ("abs", "bas-esp"),
    "trc": ("slip", "bas-esp"),
    "vsc": ("slip", "bas-esp"),
    "hac": ("slip", "master-warning"),
    "request": ("pcs",),
    "eps": ("eps",),
    "pcs": ("pcs",),
    "pksb": ("pksb-off",),
}


def complaints(visit: Visit) -> list[str]:
    checks = (
        _is_named_by_its_codes,
        _reads_as_one_problem,
        _is_described,
        _warns_the_driver,
        _outlasts_a_clear,
        _is_mended,
    )
    return [complaint for check in checks for complaint in check(visit)]


def _is_named_by_its_codes(visit: Visit) -> Iterator[str]:
    if silent := silent_fault(visit.vehicle, visit.fault):
        if codes := codes_of(visit.arrival) + codes_of(visit.driven):
            yield f"It is listed as setting no code, but sets {codes}."
        if not visit.found or visit.found_after:
            yield f"'{silent.check}' is {visit.found} with the fault, and {visit.found_after} without."
    elif not (expected := true_cause(visit.vehicle, visit.fault)):
        yield "It is in neither true_causes.py nor silent_faults.py."
    else:
        ecu = expected[0].split()[0]
        for check in visit.arrival, visit.driven:
            if (own := sorted(c for c in codes_of(check) if c.startswith(f"{ecu} "))) != sorted(expected):
                yield f"Expected {expected}, and read {own}."


def _reads_as_one_problem(visit: Visit) -> Iterator[str]:
    """So every code in another ECU is one that the catalogue explains by the true cause."""
    for check in visit.arrival, visit.driven:
        problems, causes = group_problems(check), causes_of(check)
        if causes and causes != true_cause(visit.vehicle, visit.fault)[:1]:
            yield f"{codes_of(check)} read as the problems {causes}."
        for ecu in check.ecus:
            if ecu.outcome.is_complete or not problems:
                continue
            if ecu.outcome is not Outcome.NO_RESPONSE or f"The {ecu.name} ECU" not in problems[0].advice:
                yield f"The problem does not explain why {ecu.name} is {ecu.outcome}."


def _is_described(visit: Visit) -> Iterator[str]:
    for check in visit.arrival, visit.driven, visit.repaired:
        for ecu in check.ecus:
            for dtc in ecu.dtcs:
                entry = find_entry(dtc.code, family=ecu.family, make=check.make, simulated=True)
                if not (entry and entry.checks) or "no description" in dtc.description:
                    yield f"The catalogue has no description or no checks for {ecu.name} {dtc.code}."
                elif unknown := set(dtc.inf_codes) - set(entry.inf):
                    yield f"The catalogue does not explain INF {sorted(unknown)} of {dtc.code}."


def _warns_the_driver(visit: Visit) -> Iterator[str]:
    lamps, lost = set(visit.dashboard.lamps), visit.dashboard.lost
    if "meter" in mute_ecus(visit.arrival):
        return
    if codes_of(visit.arrival) and not lamps:
        yield "It sets a code, and lights no lamp."
    for control in lost:
        if lamps.isdisjoint(_LAMPS_FOR[control]):
            yield f"{control} is off, and none of the lamps {_LAMPS_FOR[control]} is lit."


def _outlasts_a_clear(visit: Visit) -> Iterator[str]:
    if gone := set(codes_of(visit.arrival)) - set(codes_of(visit.driven)):
        yield f"The fault is still there, but a clear and a road test lost {sorted(gone)}."
    if not set(causes_of(visit.cleared)) <= set(true_cause(visit.vehicle, visit.fault)):
        yield f"A clear leaves {codes_of(visit.cleared)} without their cause."


def _is_mended(visit: Visit) -> Iterator[str]:
    if visit.cure_failure or visit.faults_left:
        yield f"{visit.procedure or 'The repair'} leaves {visit.faults_left}. {visit.cure_failure}"
    if unwell := codes_of(visit.handed_back) + mute_ecus(visit.handed_back):
        yield f"After the repair, one clear and a road test: {unwell}."
    if visit.dashboard_after != Dashboard():
        yield f"After the repair: {visit.dashboard_after}."
