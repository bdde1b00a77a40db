"""The help: this page's keys, the keys that work everywhere, and the signs."""

from collections.abc import Iterable, Iterator

from textual.binding import Binding, BindingType

from tui.app.chrome.key_bar import key_name
from tui.app.dialogs.dialog import Notice
from tui.app.page import Page
from tui.app.theme import Tone
from tui.app.widgets.sheet import Paragraph, paragraph
from tui.app.widgets.text import Span, fit

_KEY_WIDTH = 12
_SIGNS = {
    "✓  ✗": "Good; faulty or not met",
    "?": "Not known: no answer, a refusal or a cut-off answer. It never means healthy",
    "~": "Stale: the last value read, which may no longer hold",
    "▲  ▼": "Above or below the range of a healthy, parked car",
}
_EVIDENCE = {
    "captured": "Seen on a real car",
    "published": "From a working tool or a manual",
    "user": "From your own definition or import",
    "simulated": "Our invention. It is never sent to a real ECU",
}


def help_for(title: str, page: Page, everywhere: Iterable[BindingType]) -> Notice:
    paragraphs = [paragraph(page.ABOUT), paragraph(), *_table(_keys(page.BINDINGS))]
    for heading, rows in (
        ("Everywhere", _keys(everywhere)),
        ("Signs", _SIGNS.items()),
        ("Evidence", _EVIDENCE.items()),
    ):
        paragraphs += [paragraph(), paragraph(Span(heading, Tone.STRONG)), *_table(rows)]
    return Notice(f"Help: {title}", paragraphs)


def _keys(bindings: Iterable[BindingType]) -> Iterator[tuple[str, str]]:
    for binding in Binding.make_bindings(bindings):
        if binding.tooltip:
            yield key_name(binding), binding.tooltip


def _table(rows: Iterable[tuple[str, str]]) -> list[Paragraph]:
    return [Paragraph([text], [Span(fit(key, _KEY_WIDTH), Tone.HEADING)]) for key, text in rows]
