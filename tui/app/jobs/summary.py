"""A job on the screen: what its report says, and what was done."""

from collections.abc import Iterator

from tester.reports import Report, Status
from tester.reports.wording import SCAN_KINDS, SIMULATED_MARK, audit_result, job_facts, local_time
from tui.app.theme import Tone
from tui.app.widgets.sheet import Paragraph, paragraph
from tui.app.widgets.text import Line, Span, fit, joined

_STATUSES = {
    Status.FIXED: ("✓", Tone.GOOD),
    Status.NOT_ANSWERED: ("?", Tone.WARNING),
}


def summarise_job(report: Report) -> Iterator[Paragraph]:
    yield paragraph(Span(report.verdict, Tone.GOOD if report.all_clear else Tone.STRONG))
    if report.simulated:
        yield paragraph(Span(SIMULATED_MARK, Tone.SIMULATED))
    yield from (Paragraph([caution], [Span("! ", Tone.WARNING)]) for caution in report.cautions)
    yield paragraph()
    for problem in report.problems:
        for index, code in enumerate(problem.codes):
            sign, tone = _STATUSES.get(code.status, ("✗", Tone.BAD))
            lead: Line = [
                Span(fit(f"{sign} {code.status.label}", 15), tone),
                f"{'└ ' * bool(index)}{code.code}  ",
            ]
            yield Paragraph([code.description, Span(f"  {code.ecu}", Tone.MUTED)], lead)
    if report.problems:
        yield paragraph()
    yield from _work(report)
    yield paragraph()
    yield Paragraph(
        joined(Span(f"{name}: {fact}", Tone.MUTED) for name, fact in job_facts(report.job).items())
    )


def _work(report: Report) -> Iterator[Paragraph]:
    work = [
        *((scan.at, f"{SCAN_KINDS[scan.kind]}: {scan.summary}") for scan in report.scans),
        *((run.at, f"Procedure {run.name}: {run.result}") for run in report.procedures),
        *((note.at, f"Note: {note.text}") for note in report.notes),
        *((each.at, f"Sent to {each.ecu}: {each.action}; {audit_result(each)}") for each in report.audit),
    ]
    for at, text in sorted(work, key=lambda entry: entry[0]):
        yield Paragraph([text], [Span(f"{local_time(at)}  ", Tone.MUTED)])
