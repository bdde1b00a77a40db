"""The phrases that a report's forms share."""

from datetime import datetime

from dtc_db.history import AuditRecord, Job
from dtc_db.results import Dtc, EcuReport, Outcome
from dtc_db.text import counted
from tester.reports.model import CodeChange, Status

SIMULATED_MARK = "SIMULATED: these results come from a simulator, not from a real car."
SCAN_KINDS = {"scan": "Scan", "before-clear": "Scan before a clear", "after-clear": "Scan after a clear"}
_FAILED_OUTCOMES = {
    Outcome.REFUSED: "refused",
    Outcome.NO_RESPONSE: "no response",
    Outcome.INCOMPLETE: "incomplete",
}


def local_time(moment: datetime) -> str:
    return f"{moment.astimezone():%Y-%m-%d %H:%M}"


def job_facts(job: Job) -> dict[str, str]:
    return {
        "Vehicle": job.vehicle,
        "VIN": job.vin or "not read",
        "Plate": job.plate or "not given",
        "Repair order": job.repair_order or "not given",
    }


def ecu_answer(ecu: EcuReport | None) -> str:
    if ecu is None:
        return "not asked"
    codes = counted(len(ecu.dtcs), "code")
    if ecu.outcome.is_complete:
        return codes if ecu.dtcs else "no codes"
    return _FAILED_OUTCOMES[ecu.outcome] + (f", {codes}" if ecu.dtcs else "")


def code_before(code: CodeChange) -> str:
    if code.before:
        return _presence(code.before)
    return "unknown" if code.remark else "absent"  # a new code has a remark only if the first read failed


def code_after(code: CodeChange) -> str:
    if code.after:
        return _presence(code.after)
    return {Status.FIXED: "absent", Status.NOT_ANSWERED: "unknown"}.get(code.status, "")


def code_evidence(code: CodeChange) -> str:
    return f"{code.evidence}{'' if code.confirmed else ', unconfirmed'}" if code.evidence else ""


def audit_result(record: AuditRecord) -> str:
    return "result unknown: it may have been carried out" if record.result is None else record.result


def _presence(dtc: Dtc) -> str:
    states = ", ".join(dtc.states) or "present"
    return f"{states}; INF {', '.join(map(str, dtc.inf_codes))}" if dtc.inf_codes else states
