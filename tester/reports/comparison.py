"""Before against after. A code is fixed only if its ECU later gave its whole list, without it."""

from collections import Counter
from collections.abc import Iterator

from dtc_db.history import Scan
from dtc_db.results import Dtc, EcuReport
from tester.reports.model import CodeChange, EcuChange, PassingCode, Status
from tester.reports.wording import ecu_answer

_Read = tuple[int, EcuReport]  # with the number of its scan


def pair_reads(scans: list[Scan]) -> list[EcuChange]:
    """Each ECU's first read and its last, so that a scan of one ECU does not hide the rest of the car."""
    changes = []
    for reads in _reads_by_ecu(scans):
        (first_scan, first), (last_scan, last) = reads[0], reads[-1]
        named = next((ecu for _, ecu in reads if ecu.evidence), first)
        change = EcuChange(named.name, named.label, named.evidence, first, last, first_scan, last_scan)
        if len(reads) == 1 and len(scans) > 1 and last_scan == scans[-1].id:
            change.before = change.before_scan = None
        elif len(reads) == 1:
            change.after = change.after_scan = None
        changes.append(change)
    return changes


def passing_codes(scans: list[Scan]) -> list[PassingCode]:
    passing = []
    for reads in _reads_by_ecu(scans):
        shown = {dtc.full_code for _, ecu in (reads[0], reads[-1]) for dtc in ecu.dtcs}
        for scan_id, ecu in reads[1:-1]:
            unseen = [dtc for dtc in ecu.dtcs if dtc.full_code not in shown]
            passing += [PassingCode(ecu.name, dtc.full_code, dtc.description, scan_id) for dtc in unseen]
            shown.update(dtc.full_code for dtc in unseen)
    return passing


def compare_codes(ecu: EcuChange, *, compared: bool) -> Iterator[CodeChange]:
    before = ecu.before.dtcs if ecu.before else []
    after = ecu.after.dtcs if ecu.after else []
    matched = set()
    for dtc in before:
        later = _counterpart(dtc, before, after)
        if later:
            matched.add(id(later))
            status = Status.STILL_THERE
            remark = "" if later.full_code == dtc.full_code else f"Now reported as {later.full_code}."
        elif not compared:
            status, remark = Status.FOUND, ""
        elif doubt := _doubt(ecu.after, ecu.before):
            status, remark = Status.NOT_ANSWERED, f"This ECU afterwards: {doubt}. That is no proof of a fix."
        else:
            status, remark = Status.FIXED, ""
        yield CodeChange(ecu.name, dtc.full_code, dtc.description, status, dtc, later, remark)
    doubt = _doubt(ecu.before, ecu.after)
    for dtc in after:
        if id(dtc) not in matched:
            remark = doubt and f"This ECU before: {doubt}. The code may be older."
            yield CodeChange(ecu.name, dtc.full_code, dtc.description, Status.NEW, None, dtc, remark)


def _reads_by_ecu(scans: list[Scan]) -> list[list[_Read]]:
    """By address, since an ECU may be asked for by name once and by address the next time."""
    reads: dict[tuple[object, ...], list[_Read]] = {}
    for scan in scans:
        seen: Counter[object] = Counter()
        for ecu in scan.check.ecus:
            address = (ecu.response_id, ecu.sub_address)
            seen[address] += 1  # a definition may read one address in two dialects
            reads.setdefault((address, seen[address]), []).append((scan.id, ecu))
    return list(reads.values())


def _counterpart(dtc: Dtc, before: list[Dtc], after: list[Dtc]) -> Dtc | None:
    """`dtc` in the later read. A circuit that went from open to shorted is not repaired."""
    earlier_codes = {earlier.full_code for earlier in before}
    same = [later for later in after if later.full_code == dtc.full_code]
    changed = [later for later in after if later.code == dtc.code and later.full_code not in earlier_codes]
    return next(iter(same + changed), None)


def _doubt(read: EcuReport | None, other: EcuReport | None) -> str:
    """Why a code of the `other` read might be in the ECU though `read` lacks it; empty if it cannot be."""
    if read is None or not read.outcome.is_complete:
        return ecu_answer(read)
    if other and other.protocol and read.protocol != other.protocol:
        return f"read in another dialect ({read.protocol}), which may list other codes"
    return ""
