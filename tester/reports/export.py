"""A report for other programs."""

import csv
import io
import json
from collections.abc import Iterator, Mapping

import msgspec

from dtc_db.text import spreadsheet_cell
from tester.reports.model import Report
from tester.reports.wording import audit_result, code_after, code_before, code_evidence, ecu_answer

_JOB_COLUMNS = ("job", "simulated", "vehicle", "vin", "plate", "repair_order")
_ROW_COLUMNS = (
    "record",
    "ecu",
    "code",
    "status",
    "before",
    "after",
    "text",
    "problem",
    "remark",
    "evidence",
    "at",
)


def to_json(report: Report) -> str:
    """In ASCII, which survives any console and escapes every control character."""
    return json.dumps(json.loads(msgspec.json.encode(report)), indent=2) + "\n"


def to_csv(report: Report) -> str:
    """One table; `record` says what each row is. Every ECU has a row, so that a silent one shows."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_JOB_COLUMNS + _ROW_COLUMNS)
    job = report.job
    about = [str(job.id), str(report.simulated).lower(), job.vehicle, job.vin, job.plate, job.repair_order]
    for row in _rows(report):
        writer.writerow(spreadsheet_cell(cell or "") for cell in [*about, *map(row.get, _ROW_COLUMNS)])
    return text.getvalue()


def _rows(report: Report) -> Iterator[Mapping[str, str | None]]:
    yield {"record": "verdict", "text": report.verdict}
    yield from ({"record": "caution", "text": caution} for caution in report.cautions)
    for problem in report.problems:
        for code in problem.codes:
            yield {
                "record": "code",
                "ecu": code.ecu,
                "code": code.code,
                "status": code.status,
                "before": code_before(code),
                "after": code_after(code),
                "text": code.description,
                "problem": problem.title,
                "remark": code.remark,
                "evidence": code_evidence(code),
            }
    for passing in report.in_between:
        yield {"record": "in-between", "ecu": passing.ecu, "code": passing.code, "text": passing.description}
    for ecu in report.ecus:
        answers = {
            "before": ecu_answer(ecu.before),
            "after": ecu_answer(ecu.after) if report.compared else "",
        }
        yield {"record": "ecu", "ecu": ecu.name, "text": ecu.label, "evidence": ecu.evidence, **answers}
    for run in report.procedures:
        yield {"record": "procedure", "text": run.name, "status": run.result, "at": run.at.isoformat()}
    for note in report.notes:
        yield {"record": "note", "text": note.text, "at": note.at.isoformat()}
    for sent in report.audit:
        yield {
            "record": "request",
            "ecu": sent.ecu,
            "status": audit_result(sent),
            "text": f"{sent.action}: {sent.request}",
            "at": sent.at.isoformat(),
        }
