"""The signs and words for states that several pages show."""

from dtc_db.definitions.model import Evidence
from dtc_db.results import Dtc, EcuReport, Outcome, State
from dtc_db.text import counted
from tui.app.theme import Tone
from tui.app.widgets.text import Span

SIMULATOR_ONLY = Span("simulator only", Tone.MUTED)
WAY_OUT = (
    "The real request is not public, so ours is never sent to a real ECU. If you know the real bytes, "
    "put them in a definition file and choose it as the vehicle (Ctrl+O)."
)

_OUTCOMES = {
    Outcome.NONE: Span("✓ no codes", Tone.GOOD),
    Outcome.REFUSED: Span("? refused", Tone.WARNING),
    Outcome.NO_RESPONSE: Span("? no response", Tone.WARNING),
    Outcome.INCOMPLETE: Span("? incomplete", Tone.WARNING),
}


def outcome_mark(report: EcuReport | None, *, is_reading: bool = False, is_stale: bool = False) -> Span:
    if report is None:
        return Span("… reading" if is_reading else "- not read", Tone.MUTED)
    mark = _OUTCOMES.get(report.outcome) or Span(f"✗ {counted(len(report.dtcs), 'code')}", Tone.BAD)
    return Span(f"~{mark.text[1:]}", Tone.STALE) if is_stale else mark


def code_mark(dtc: Dtc) -> Span:
    return Span(dtc.full_code, Tone.WARNING if dtc.states == [State.HISTORY] else Tone.BAD)


def evidence_mark(evidence: str | None) -> Span:
    return Span(str(evidence or ""), Tone.SIMULATED if evidence == Evidence.SIMULATED else Tone.MUTED)


def verdict_mark(is_met: bool | None) -> Span:
    if is_met is None:
        return Span("? ", Tone.WARNING)
    return Span("✓ ", Tone.GOOD) if is_met else Span("✗ ", Tone.BAD)
