"""What a code means, as paragraphs. The health check, the codes and the lookup all show these."""

from collections.abc import Iterator, Sequence

from dtc_db.catalogue import Entry, Finding, Problem
from dtc_db.definitions.model import EcuDefinition
from dtc_db.definitions.signals import reading
from dtc_db.definitions.units import Units, convert, in_units
from dtc_db.results import Dtc, EcuReport, Outcome, Reading
from tui.app.codes.related import related
from tui.app.state.workspace import Workspace
from tui.app.theme import Tone
from tui.app.widgets.marks import code_mark, evidence_mark, outcome_mark
from tui.app.widgets.sheet import Paragraph, paragraph, section
from tui.app.widgets.text import Cell, Span, fit, joined, key_hint

UNKNOWN_CODE = "The catalogue lacks this code. `tester db import FILE` adds a make's own list."
_LONGEST_LABEL = 38


def explain_finding(workspace: Workspace, finding: Finding) -> list[Paragraph]:
    dtc, entry = finding.dtc, finding.entry
    facts = [
        workspace.label_of(finding.ecu),
        ", ".join(dtc.states),
        f"blink code {entry.blink}" if entry and entry.blink else "",
    ]
    inf = entry.inf if entry else {}
    return [
        Paragraph([Span(dtc.description, Tone.STRONG)], [code_mark(dtc), "  "]),
        Paragraph(joined(Span(fact, Tone.MUTED) for fact in facts)),
        *_jumps(workspace, finding),
        paragraph(),
        *_place_in_problem(finding, workspace.findings.problem_of(finding)),
        *section(
            "INF code", [Paragraph([inf.get(n, "meaning not known")], [f"{n}  "]) for n in dtc.inf_codes]
        ),
        *(advice(entry) if entry else section("Meaning", [UNKNOWN_CODE])),
        *_freeze_frames(dtc, workspace.definition_of(finding.ecu), workspace.units),
        *(provenance(entry) if entry else ()),
    ]


def advice(entry: Entry) -> Iterator[Paragraph]:
    sections: dict[str, Sequence[Cell | Paragraph]] = {
        "Meaning": [entry.meaning],
        "Check first": [Paragraph([check], [f"{n}. "]) for n, check in enumerate(entry.checks, 1)],
        "Causes": [Paragraph([cause], [Span("• ", Tone.MUTED)]) for cause in entry.causes],
        "Sets when": [entry.detection],
    }
    for label, items in sections.items():
        if paragraphs := section(label, items):
            yield from (*paragraphs, paragraph())


def provenance(entry: Entry) -> list[Paragraph]:
    doubt = Span("" if entry.confirmed else "meaning not confirmed", Tone.WARNING)
    facts = joined([evidence_mark(entry.evidence), doubt, Span(entry.source, Tone.MUTED)])
    return section("Evidence", [Paragraph(facts)])


def explain_system(workspace: Workspace, system: str) -> list[Paragraph]:
    report = workspace.findings.reports.get(system)
    heading = paragraph(Span(workspace.label_of(system), Tone.STRONG))
    if report is None:
        return [heading, paragraph(outcome_mark(None, is_reading=bool(workspace.findings.work)))]
    identity = [f"{name.replace('_', ' ')}: {value}" for name, value in report.identity.items()]
    address = ":".join(filter(None, (report.request_id, report.response_id, report.sub_address)))
    return [
        heading,
        paragraph(outcome_mark(report, is_stale=bool(workspace.findings.stale_because))),
        paragraph(),
        *section("Not known", [_unknown(report)]),
        *section("Notes", [Span(note, Tone.WARNING) for note in report.notes]),
        *section("Codes", [Paragraph([dtc.description], [code_mark(dtc), "  "]) for dtc in report.dtcs]),
        *section("Identity", identity),
        *section(
            "Address", [Paragraph(joined([address, report.protocol or "", evidence_mark(report.evidence)]))]
        ),
    ]


def _unknown(report: EcuReport) -> str:
    if report.outcome is Outcome.NO_RESPONSE:
        return (
            "This ECU did not answer, so it may hold codes. Check the ignition, its fuse and its connector."
        )
    return "" if report.outcome.is_complete else "This ECU did not give its whole list, so it may hold more."


def _jumps(workspace: Workspace, finding: Finding) -> list[Paragraph]:
    keys = {"data": "d", "test": "t", "utility": "p"}
    line: list[Cell] = []
    for page, go in related(workspace, finding).items():
        name = {"data": "Data list", "test": "Active test", "utility": f"Procedure {go.names[0]}"}[page]
        line += key_hint(keys[page], name, f"app.simulate_key({keys[page]!r})")
    return [Paragraph(line)] if line else []


def _place_in_problem(finding: Finding, problem: Problem | None) -> list[Paragraph]:
    if problem is None or not problem.effects:
        return []
    if finding is problem.cause:
        effects = ", ".join(f"{each.dtc.full_code} ({each.ecu})" for each in problem.effects)
        return section("Explains", [f"{effects}. Fix this code first."])
    cause = Span(f"{problem.cause.dtc.full_code} ({problem.cause.ecu})", Tone.WARNING)
    return section("Fix first", [paragraph(cause, f": {problem.title}. This code should go with it.")])


def _freeze_frames(dtc: Dtc, ecu: EcuDefinition | None, units: Units) -> Iterator[Paragraph]:
    for frame in dtc.freeze_frames:
        width = min(max((len(each.label) for each in frame.readings), default=0), _LONGEST_LABEL)
        rows = [
            Paragraph([_text_of(each, ecu, units)], [Span(fit(each.label, width) + "  ", Tone.MUTED)])
            for each in frame.readings
        ]
        heading = f"Record {frame.record}" if len(dtc.freeze_frames) > 1 else ""
        yield from section("Freeze frame", [heading, *rows, frame.raw and f"Raw: {frame.raw}", frame.note])
        yield paragraph()


def _text_of(frozen: Reading, ecu: EcuDefinition | None, units: Units) -> str:
    signal = ecu.signals.get(frozen.name) if ecu and units is Units.US else None
    return (
        reading(in_units(signal, units), convert(signal, frozen.value, units)).text if signal else frozen.text
    )
