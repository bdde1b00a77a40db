"""A procedure in words: before the run, during it, and its result."""

from collections.abc import Iterator, Mapping, Sequence

from procedures.running.events import Gauge, Proof
from procedures.running.results import Result, StepResult, Verdict, describe_evidence
from tui.app.theme import Tone
from tui.app.utility.plan import Plan
from tui.app.utility.run import Hands, ProcedureRun
from tui.app.widgets.marks import WAY_OUT, evidence_mark, verdict_mark
from tui.app.widgets.sheet import Paragraph, paragraph, section
from tui.app.widgets.text import Cell, Line, Span, joined, key_hint, spread

_SCALE_WIDTH = 21
_SCALE_MARGIN = 4  # cells outside each limit
_RESULTS = {
    Verdict.PASSED: Span(" ✓ PASSED ", Tone.GOOD_BADGE),
    Verdict.FAILED: Span(" ✗ FAILED ", Tone.BAD_BADGE),
    Verdict.ABORTED: Span(" ■ ABORTED ", Tone.WARNING_BADGE),
    Verdict.REFUSED: Span(" ⊘ REFUSED ", Tone.WARNING_BADGE),
}


def describe_plan(plan: Plan, hands: Hands | None) -> Iterator[Paragraph]:
    yield paragraph(plan.procedure.summary)
    yield paragraph()
    if not plan.is_possible:
        yield paragraph(Span("Not available on a real car. ", Tone.WARNING), WAY_OUT)
        yield paragraph()
    unconfirmed = sum(not step.confirmed for step in plan.steps)
    evidence = [evidence_mark(each) for each in dict.fromkeys(step.evidence for step in plan.steps) if each]
    yield from section("Route", [plan.route.name], 10)
    yield from section("Hands", [hands.value] if hands else [], 10)
    yield from section("Evidence", [Paragraph(joined(evidence))] if evidence else [], 10)
    if unconfirmed:
        doubt = Span(
            f"Steps marked * ({unconfirmed}) are confirmed by no manual that we know of.", Tone.WARNING
        )
        yield from section("", [doubt], 10)


def describe_run(run: ProcedureRun, width: int) -> Iterator[Paragraph]:
    step, instruction, measured = run.step, run.instruction, run.measured
    if step is None:
        yield paragraph(Span("… starting", Tone.MUTED))
        return
    left = f"{measured.remaining_s:.0f} s" if measured and measured.remaining_s else ""
    yield Paragraph(spread([Span(describe_evidence(step), Tone.MUTED)], [Span(left, Tone.ACCENT)], width))
    yield paragraph(Span(instruction.text if instruction else step.title, Tone.STRONG))
    yield paragraph()
    if instruction and run.awaits_answer:
        yield Paragraph(_answers(is_question=instruction.is_question))
    elif measured:
        yield from _gauges(measured.gauges, width)
    else:
        yield paragraph(Span("… under way", Tone.MUTED))
    yield from _ticks(run.proofs)


def describe_result(
    result: Result, proofs: Mapping[str, Proof], step: StepResult | None, width: int
) -> Iterator[Paragraph]:
    mark = Span("  on a simulated car" if result.simulated else "", Tone.SIMULATED)
    yield paragraph(_RESULTS[result.result], mark)
    yield paragraph()
    rescan = "Press r to rescan, so that the report shows it." if result.passed else ""
    yield from (paragraph(text) for text in (result.message, result.advice, rescan) if text)
    if result.left_to_do:
        yield from (paragraph(), paragraph(Span("Still to do", Tone.WARNING)))
        yield from (Paragraph([text], ["• "]) for text in result.left_to_do)
    yield from _ticks(proofs)
    if step and step.result is not Verdict.SKIPPED:
        yield from (paragraph(), paragraph(Span(f"{step.number}. {step.title}", Tone.STRONG)))
        yield from _gauges(step.measurements, width) if step.measurements else [paragraph(step.detail)]


def _answers(*, is_question: bool) -> Line:
    keys = {"y": "Yes", "n": "No"} if is_question else {"enter": "Done", "n": "I cannot do this"}
    hints = (
        key_hint(key.title() if len(key) > 1 else key, text, f"app.simulate_key({key!r})")
        for key, text in keys.items()
    )
    return [cell for hint in hints for cell in hint]


def _ticks(proofs: Mapping[str, Proof]) -> Iterator[Paragraph]:
    if proofs:
        yield paragraph()
    for proof in proofs.values():
        mark = verdict_mark(True) if proof.is_proved else Span("○ ", Tone.MUTED)
        yield Paragraph([proof.label, Span(f"  {' '.join(proof.codes_left)}", Tone.MUTED)], [mark])


def _gauges(gauges: Sequence[Gauge], width: int) -> Iterator[Paragraph]:
    for gauge in gauges:
        mark = verdict_mark(None if gauge.value is None else gauge.ok)
        value = Span(gauge.text, Tone.STRONG if gauge.ok else Tone.BAD)
        if scale := _scale(gauge):
            yield Paragraph(spread([mark, gauge.label], [value], width))
            yield Paragraph(spread(["  ", *scale], [Span(gauge.limits, Tone.MUTED)], width))
        else:
            needs = Span("" if gauge.ok else f" (needs {gauge.limits})", Tone.MUTED)
            yield Paragraph(spread([mark, gauge.label], [value, needs], width))


def _scale(gauge: Gauge) -> list[Cell]:
    """The value as a dot on a line, whose thick part lies within the limits."""
    if (
        gauge.value is None
        or gauge.min is None
        or gauge.max is None
        or gauge.min == gauge.max
        or not gauge.unit
    ):
        return []
    first, last = _SCALE_MARGIN, _SCALE_WIDTH - 1 - _SCALE_MARGIN
    place = first + round((gauge.value - gauge.min) / (gauge.max - gauge.min) * (last - first))
    if not gauge.ok:  # never rounded onto the limit that it has missed
        place = min(place, first - 1) if gauge.value < gauge.min else max(place, last + 1)
    cells: list[Cell] = [
        Span("━", Tone.GOOD) if first <= n <= last else Span("─", Tone.FAINT) for n in range(_SCALE_WIDTH)
    ]
    cells[min(max(place, 0), _SCALE_WIDTH - 1)] = Span("●", Tone.STRONG if gauge.ok else Tone.BAD)
    return cells
