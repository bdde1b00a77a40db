"""A report as one printable page that needs no other file, no network and no script."""

from collections.abc import Iterator
from datetime import datetime
from importlib.resources import files
from typing import Any

from dtc_db.history import ProcedureRun
from dtc_db.results import EcuReport
from tester.reports import wording
from tester.reports.freeze_frames import freeze_frame_tables
from tester.reports.markup import Markup, join, table, table_head, table_row, tag
from tester.reports.model import CodeChange, EcuChange, ProblemChange, Report, Status
from tester.reports.wording import local_time

_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"""
)
_STATUS_HELP = {
    Status.FIXED: "gone from a complete read",
    Status.STILL_THERE: "reported again",
    Status.NEW: "not seen before",
    Status.NOT_ANSWERED: "unknown, so not fixed",
}
_EVIDENCE_HELP = (
    "Evidence says where a request or a code's meaning comes from. Captured: seen on a real car. Published: "
    "a manual or a working tool. User: the user's own file. Simulated: invented for the simulator."
)


def to_html(report: Report) -> str:
    title = "Repair report" if report.compared else "Diagnostic report"
    sections = {
        "Trouble codes, by cause": _codes(report),
        "Codes that came and went during the repair": _in_between(report),
        "Procedures": [_procedure(run) for run in report.procedures],
        "Notes": [
            tag("div", tag("small", local_time(n.at)), tag("p", n.text), css="note") for n in report.notes
        ],
        "ECUs": _ecus(report),
        "Scans": _scans(report),
        "Changes sent to the car": _audit(report),
        "Freeze frames": list(freeze_frame_tables(report)),
    }
    body = tag(
        "body",
        tag("p", wording.SIMULATED_MARK, css="mark") if report.simulated else "",
        _header(report, title),
        _verdict(report),
        *(tag("section", tag("h2", heading), *parts) for heading, parts in sections.items() if parts),
    )
    name = f"{'SIMULATED ' if report.simulated else ''}{title}, job {report.job.id}"
    head = tag("head", _HEAD, tag("title", name), tag("style", _style(name, report.simulated)))
    return f'<!DOCTYPE html>\n<html lang="en">{head}{body}</html>\n'


def _style(name: str, simulated: bool) -> Markup:
    """`name` is printed on every sheet, so that a loose page of a simulated report still says so."""
    sheet = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    if simulated:
        sheet += '@media print { .mark::after { content: "SIMULATED"; } }\n'
    return Markup(f'{sheet}@page {{ @bottom-left {{ content: "{name}"; }} }}')


def _header(report: Report, title: str) -> Markup:
    job = report.job
    period = f"Job {job.id}, opened {local_time(job.opened_at)} (UTC{job.opened_at.astimezone():%z})"
    facts = (tag("div", tag("dt", name), tag("dd", value)) for name, value in wording.job_facts(job).items())
    return tag("header", tag("h1", title), tag("p", period, css="quiet"), tag("dl", *facts))


def _verdict(report: Report) -> Markup:
    tiles = [
        tag(
            "div",
            tag("b", str(report.counts[status])),
            tag("span", status.label),
            tag("small", meaning),
            css=status if report.counts[status] else "",
        )
        for status, meaning in _STATUS_HELP.items()
    ]
    cautions = tag("ul", *(tag("li", caution) for caution in report.cautions)) if report.cautions else ""
    tone = "fixed" if report.all_clear else "not-answered"
    verdict = tag("div", tag("strong", report.verdict), cautions, css=f"verdict {tone}")
    return join([verdict, tag("div", *tiles, css="tiles") if report.compared else ""])


def _codes(report: Report) -> list[Markup]:
    header = ["Result", "Code", "ECU", "Meaning", *(["Before", "After"] if report.compared else ["State"])]
    problems = [_problem(problem, len(header)) for problem in report.problems]
    return [tag("table", table_head(header), *problems, css="codes")] if problems else []


def _problem(problem: ProblemChange, columns: int) -> Markup:
    rows = [table_row(_code_cells(code, is_effect=n > 0)[:columns]) for n, code in enumerate(problem.codes)]
    if len(rows) > 1:
        title = tag("td", tag("b", problem.title), f" (one cause, {len(rows)} codes)", columns=columns)
        rows.insert(0, tag("tr", title))
    if advice := f"{problem.advice} {problem.procedure and f'Procedure: {problem.procedure}.'}".strip():
        rows.append(
            tag("tr", tag("td"), tag("td", tag("b", "Next: "), advice, columns=columns - 1), css="advice")
        )
    return tag("tbody", *rows)


def _code_cells(code: CodeChange, *, is_effect: bool) -> list[str]:
    evidence = wording.code_evidence(code)
    asides = [code.remark, "Goes with the first code." * is_effect, evidence and f"Evidence: {evidence}."]
    return [
        tag("span", code.status.label, css=f"badge {code.status}"),
        tag("code", code.code),
        code.ecu,
        join([code.description, tag("small", " ".join(filter(None, asides)))]),
        wording.code_before(code),
        wording.code_after(code),
    ]


def _in_between(report: Report) -> list[Markup]:
    rows = [[tag("code", c.code), c.ecu, c.description, str(c.scan)] for c in report.in_between]
    return _table_if_any(["Code", "ECU", "Meaning", "Scan"], rows)


def _procedure(run: ProcedureRun) -> Markup:
    badge = tag("span", run.result, css=f"badge {'fixed' if run.result == 'passed' else 'still-there'}")
    parts = [tag("h3", badge, f" {run.name} ", tag("span", local_time(run.at), css="quiet"))]
    for name, value in run.details.items():
        if name in ("schema", "procedure", "result", "simulated") or not (text := _plain(value)):
            continue
        if isinstance(value, list) and all(isinstance(item, dict) for item in value):
            columns = list(dict.fromkeys(key for item in value for key in item if _plain(item[key])))
            rows = [[_plain(item.get(column)) for column in columns] for item in value]
            parts.append(table([_heading(column) for column in columns], rows))
        else:
            parts.append(tag("p", tag("b", f"{_heading(name)}: "), text))
    return tag("div", *parts, css="procedure")


def _ecus(report: Report) -> list[Markup]:
    header = ["ECU", "Identity", "Evidence", *(["Before", "After"] if report.compared else ["Result"])]
    rows = [
        [
            join([ecu.name, tag("small", ecu.label)]),
            join(tag("small", line) for line in _identity(ecu)),
            ecu.evidence or "no definition",
            _answer(ecu.before, ecu.before_scan),
            _answer(ecu.after, ecu.after_scan),
        ][: len(header)]
        for ecu in report.ecus
    ]
    return [table(header, rows, css="ecus"), tag("p", _EVIDENCE_HELP, css="quiet")] if rows else []


def _identity(ecu: EcuChange) -> Iterator[str]:
    """A number that changed shows a replaced or reprogrammed ECU."""
    before, after = (read.identity if read else {} for read in (ecu.before, ecu.after))
    for name, value in (before | after).items():
        if before.get(name, value) != value:
            yield f"{_heading(name)}: {before[name]}, then {value}"
        elif name != "vin":
            yield f"{_heading(name)}: {value}"


def _answer(read: EcuReport | None, scan: int | None) -> Markup:
    answer = wording.ecu_answer(read)
    is_known = read is not None and read.outcome.is_complete
    return join(
        [
            answer if is_known else tag("span", answer, css="badge not-answered"),
            tag("span", f" (scan\N{NO-BREAK SPACE}{scan})", css="quiet") if read else "",
            tag("small", "; ".join(read.notes)) if read else "",
        ]
    )


def _scans(report: Report) -> list[Markup]:
    rows = [[str(s.id), _time(s.at), wording.SCAN_KINDS[s.kind], s.summary, s.link] for s in report.scans]
    return _table_if_any(["Scan", "Time", "Kind", "Result", "Link"], rows)


def _audit(report: Report) -> list[Markup]:
    rows = [
        [_time(r.at), r.ecu, r.action, tag("code", r.request), wording.audit_result(r)] for r in report.audit
    ]
    return _table_if_any(["Time", "ECU", "Action", "Request", "Result"], rows)


def _table_if_any(header: list[str], rows: list[list[str]]) -> list[Markup]:
    return [table(header, rows)] if rows else []


def _time(moment: datetime) -> Markup:
    return tag("time", local_time(moment))


def _heading(name: str) -> str:
    return "VIN" if name == "vin" else name.replace("_", " ").capitalize()


def _plain(value: Any) -> str:
    """Whatever a procedure recorded, as a person reads it."""
    if isinstance(value, dict):
        return ", ".join(f"{name} {text}" for name, item in value.items() if (text := _plain(item)))
    if isinstance(value, list):
        return "; ".join(filter(None, map(_plain, value)))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:g}" if isinstance(value, float) else "" if value is None else str(value)
