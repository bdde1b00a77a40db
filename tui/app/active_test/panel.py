"""The test under the cursor in words: its state, its checklist and its proof."""

from collections.abc import Iterator, Sequence

from tester.live_data.proof import Proof
from tester.vehicle.actuation import Ending
from tui.app.active_test.run import TestRun
from tui.app.active_test.watch import Watch
from tui.app.data.track import Track
from tui.app.theme import Tone
from tui.app.widgets.marks import WAY_OUT, evidence_mark, verdict_mark
from tui.app.widgets.sheet import Paragraph, paragraph
from tui.app.widgets.text import Line, Span, bar, joined, spread, width_of

_COUNTDOWN_WIDTH = 20
_VALUE_WIDTH = 6


def describe_test(watch: Watch, width: int, *, is_available: bool) -> list[Paragraph]:
    test = watch.test
    setting = f"{watch.value:g} {test.setting.unit}" if test.setting else ""
    heading = joined(
        [Span(f"{watch.seconds:g} s", Tone.STRONG), Span(setting, Tone.STRONG), evidence_mark(test.evidence)]
    )
    if not is_available:
        return [
            paragraph(Span("Not available on a real car.", Tone.WARNING)),
            paragraph(),
            paragraph(WAY_OUT),
        ]
    return [
        Paragraph(spread(list(_state(watch, width - width_of(heading) - 1)), heading, width)),
        *_trouble(watch.run),
        paragraph(Span(test.expect, Tone.MUTED)),
        paragraph(),
        *_proof(watch, width),
        *_checklist(watch),
    ]


def _state(watch: Watch, width: int) -> Iterator[Span | str]:
    run = watch.run
    if run and (remaining_s := run.remaining_s) is not None:
        time_left: Line = [Span(" ON ", Tone.WARNING_BADGE), f" {remaining_s:4.1f} s "]
        room = min(_COUNTDOWN_WIDTH, width - width_of(time_left))
        yield from (*time_left, *bar(remaining_s / run.seconds, room, Tone.WARNING))
    elif run and not run.is_over:
        yield Span(f"… {run.activity.progress()}", Tone.MUTED)
    elif run and run.actuation and (ending := run.actuation.ending):
        if not run.actuation.is_released:
            yield Span(" RELEASE NOT CONFIRMED ", Tone.BAD_BADGE)
        elif ending in (Ending.TIME_UP, Ending.STOPPED) and not run.activity.error:
            yield Span(f"✓ Released: {ending}", Tone.GOOD)
        elif run.actuation.reply and run.actuation.reply.is_positive:
            yield Span("✗ Cut short, and released", Tone.BAD)
        else:
            yield Span("✗ It did not start", Tone.BAD)
    elif watch.checks is None:
        yield Span("… reading the conditions", Tone.MUTED)
    elif all(check.is_met for check in watch.checks):
        yield Span("Ready: Enter starts it", Tone.GOOD)
    else:
        yield Span("✗ A condition is not met", Tone.BAD)


def _trouble(run: TestRun | None) -> list[Paragraph]:
    return [paragraph(Span(str(run.activity.error), Tone.WARNING))] if run and run.activity.error else []


def _checklist(watch: Watch) -> Iterator[Paragraph]:
    if watch.checks:
        yield paragraph(Span("Conditions", Tone.STRONG))
    for check in sorted(watch.checks or (), key=lambda check: bool(check.is_met)):
        measured = check.measured.rpartition(": ")[2] if check.is_met else check.measured
        if measured in ("on", "off"):  # "Brake pedal released  off" would say the opposite
            measured = ""
        yield Paragraph(
            [check.condition.label, Span(f"  {measured}", Tone.MUTED)], [verdict_mark(check.is_met)]
        )


def _proof(watch: Watch, width: int) -> Iterator[Paragraph]:
    if not watch.tracks:
        return
    proof = watch.run.proof if watch.run else None
    titles = [Span(title, Tone.MUTED) for title in (("Before", "Peak", "Now") if proof else ("Now",))]
    yield _columns([Span("Live data", Tone.STRONG)], titles, width)
    for track in watch.tracks:
        cells = [*(_before_and_peak(track, proof) if proof else ()), track.value_mark()]
        yield _columns([track.label, Span(f" {track.signal.unit}", Tone.MUTED)], cells, width)
    yield paragraph()


def _columns(label: Line, cells: Sequence[Span], width: int) -> Paragraph:
    padded = [cell._replace(text=f" {cell.text:>{_VALUE_WIDTH}}") for cell in cells]
    return Paragraph(spread(label, padded, width))


def _before_and_peak(track: Track, proof: Proof) -> list[Span]:
    """The peak is the value farthest from the one before the test."""
    before = proof.before.values.get(track.name) if proof.before else None
    during = [value for row in proof.during if (value := row.values.get(track.name)) is not None]
    peak = max(during, key=lambda value: abs(value - (before or 0.0)), default=None)
    return [Span("-" if value is None else track.text_of(track.converted(value))) for value in (before, peak)]
