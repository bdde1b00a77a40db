"""Scrolling, wrapped text with hanging labels."""

from collections.abc import Iterable
from typing import NamedTuple

from textual.geometry import Size
from textual.scroll_view import ScrollView
from textual.strip import Strip

from tui.app.theme import Tone
from tui.app.widgets.canvas import Painted
from tui.app.widgets.text import Cell, Line, Span, fit, width_of, wrap

LABEL_WIDTH = 13


class Paragraph(NamedTuple):
    text: Line = ()
    lead: Line = ()  # starts the first line; the others are indented as far


def paragraph(*text: Cell) -> Paragraph:
    return Paragraph(text)


def section(label: str, items: Iterable[Cell | Paragraph], width: int = LABEL_WIDTH) -> list[Paragraph]:
    """The items that are not empty, with the label beside the first."""
    paragraphs = [item if isinstance(item, Paragraph) else paragraph(item) for item in items if item]
    return [
        Paragraph(each.text, [Span(fit("" if index else label, width), Tone.MUTED), *each.lead])
        for index, each in enumerate(paragraphs)
    ]


class Sheet(ScrollView, Painted, can_focus=True):
    def __init__(
        self, paragraphs: Iterable[Paragraph] = (), *, id: str | None = None, classes: str | None = None
    ) -> None:
        super().__init__(id=id, classes=classes)
        self._paragraphs = list(paragraphs)
        self._lines: list[Line] = []

    def show(self, paragraphs: Iterable[Paragraph], *, from_top: bool = True) -> None:
        paragraphs = list(paragraphs)
        if paragraphs != self._paragraphs:
            self._paragraphs = paragraphs
            self._lay_out()
            if from_top:
                self.scroll_to(y=0, animate=False, immediate=True)

    def on_resize(self) -> None:
        self._lay_out()

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self._wrapped(width))

    def render_line(self, y: int) -> Strip:
        index = y + self.scroll_offset.y
        return self.painted(self._lines[index] if index < len(self._lines) else (), self.size.width)

    def _lay_out(self) -> None:
        if self.size.width:
            self._lines = self._wrapped(self.size.width)
            self.virtual_size = Size(0, len(self._lines))
        self.refresh()

    def _wrapped(self, width: int) -> list[Line]:
        lines: list[Line] = []
        for text, lead in self._paragraphs:
            indent = width_of(lead)
            first, *rest = wrap(text, width - indent - 1)  # the last column is the scroll bar's
            margin: Line = [" " * indent]
            lines += [[*lead, *first], *([*margin, *line] for line in rest)]
        return lines
