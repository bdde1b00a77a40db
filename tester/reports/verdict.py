"""What a report concludes, and what it cannot."""

from collections.abc import Iterator

from dtc_db.history import JobLog, Scan
from dtc_db.text import counted
from tester.reports.model import EcuChange, Status
from tester.reports.wording import ecu_answer

_Counts = dict[Status, int]


def is_all_clear(counts: _Counts, ecus: list[EcuChange], *, compared: bool) -> bool:
    return bool(ecus) and not _unknown(ecus, compared) and sum(counts.values()) == counts[Status.FIXED]


def verdict(counts: _Counts, ecus: list[EcuChange], *, compared: bool) -> str:
    if not ecus:
        return "No ECU was read in this job."
    unknown = len(_unknown(ecus, compared))
    found = ", ".join(f"{count} {status.label.lower()}" for status, count in counts.items() if count)
    total = sum(counts.values())
    if is_all_clear(counts, ecus, compared=compared):
        clear = f"No codes {'remain ' if total else ''}in the {counted(len(ecus), 'ECU')} read."
        return f"{counted(total, 'code')} fixed. {clear}" if total else clear
    sentences = []
    if total:
        sentences.append(f"{counted(total, 'code')}{f': {found}' if compared else ' found'}.")
    if unknown:
        sentences.append(f"The state of {unknown} of {counted(len(ecus), 'ECU')} is unknown.")
    return " ".join(sentences)


def cautions(log: JobLog, scans: list[Scan], ecus: list[EcuChange], counts: _Counts) -> list[str]:
    compared = len(scans) > 1
    found = []
    if unknown := _unknown(ecus, compared):
        answers = (f"{ecu.name} ({ecu_answer(ecu.after if compared else ecu.before)})" for ecu in unknown)
        found.append(f"Codes may be missing: no full answer from {', '.join(answers)}.")
    if len(scans) == 1:
        found.append("There is one scan, so nothing is compared. Scan again after the repair.")
    if compared:
        found += _comparison_cautions(log, scans, ecus, counts)
    last_runs = {run.name: run for run in log.procedures}.values()
    found += [
        f"The last run of {run.name} did not pass: {run.result}."
        for run in last_runs
        if run.result != "passed"
    ]
    return found


def _comparison_cautions(
    log: JobLog, scans: list[Scan], ecus: list[EcuChange], counts: _Counts
) -> Iterator[str]:
    before, after = {ecu.before_scan for ecu in ecus}, {ecu.after_scan for ecu in ecus}
    if counts[Status.FIXED] and any(scan.kind == "after-clear" for scan in scans if scan.id in after):
        yield (
            "Codes were last read straight after a clear. Some faults show only on the road: "
            "drive the car and scan again."
        )
    if any(run.id > scans[-1].id for run in log.procedures):
        yield "A procedure was run after the last scan compared here. Scan again to see what it left."
    used = [scan for scan in scans if scan.id in before | after]
    unnamed = [str(scan.id) for scan in used if not scan.check.vin]
    is_filed_by_name = (log.job.plate or log.job.repair_order) and all(s.job_id == log.job.id for s in used)
    if unnamed and not is_filed_by_name:
        scans_named = f"scan{'s' if len(unnamed) > 1 else ''} {', '.join(unnamed)}"
        yield f"No VIN was read in {scans_named}. Make sure that before and after are the same car."


def _unknown(ecus: list[EcuChange], compared: bool) -> list[EcuChange]:
    """The ECUs whose present list of codes is not known."""
    reads = ((ecu, ecu.after if compared else ecu.before) for ecu in ecus)
    return [ecu for ecu, read in reads if read is None or not read.outcome.is_complete]
