"""Lines of toned text, and the one place where they become terminal output."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from rich.cells import cell_len, chop_cells, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual.content import Content
from textual.strip import Strip

from dtc_db.text import printable
from tui.app.theme import Tone, style_of

_WORDS = re.compile(r"\n|[^\S\n]+|\S+")


class Span(NamedTuple):
    text: str
    tone: Tone = Tone.PLAIN
    action: str = ""  # run on a click


Cell = str | Span
Line = Sequence[Cell]


def span(cell: Cell) -> Span:
    return Span(cell) if isinstance(cell, str) else cell


def one_line(text: str) -> str:
    return text if text.isprintable() else printable(text.replace("\n", " ").replace("\t", " "))


def literal(text: str) -> Content:
    """For Textual's own titles and labels, which would read a string as markup."""
    return Content(one_line(text))


def width_of(line: Line) -> int:
    return sum(cell_len(one_line(span(cell).text)) for cell in line)


def fit(text: str, width: int, *, right: bool = False) -> str:
    """Padded or cut to exactly `width` cells."""
    text = one_line(text)
    spare = width - cell_len(text)
    if spare < 0:
        return set_cell_size(text, width - 1) + "…" if width > 0 else ""
    return " " * spare + text if right else text + " " * spare


def clip(line: Line, width: int) -> list[Span]:
    clipped = []
    for cell in map(span, line):
        needed = width_of([cell])
        if width > 0:
            clipped.append(cell if needed <= width else cell._replace(text=fit(cell.text, width)))
        width -= needed
    return clipped


def spread(left: Line, right: Line, width: int) -> list[Cell]:
    """Both on one line. The left one gives way."""
    room = width - width_of(right)
    kept = clip(left, room - 1)
    return [*kept, " " * (room - width_of(kept)), *right]


def joined(cells: Iterable[Cell], separator: str = " · ") -> list[Cell]:
    line: list[Cell] = []
    for cell in cells:
        if span(cell).text:
            line += [Span(separator, Tone.FAINT), cell] if line else [cell]
    return line


def key_hint(key: str, meaning: str, action: str = "") -> list[Cell]:
    return [Span(key, Tone.HEADING, action), Span(f" {meaning}  ", Tone.PLAIN, action)]


def bar(share: float, width: int, tone: Tone = Tone.ACCENT) -> list[Cell]:
    filled = round(min(max(share, 0.0), 1.0) * width)
    return [Span("━" * filled, tone), Span("─" * (width - filled), Tone.FAINT)]


def wrap(line: Line, width: int) -> list[list[Span]]:
    lines: list[list[Span]] = [[]]
    used = 0
    for word in _words(line, max(width, 2)):
        needed = cell_len(word.text)
        if word.text == "\n" or used + needed > width:
            lines.append([])
            used = 0
            if word.text.isspace():
                continue
        lines[-1].append(word)
        used += needed
    return lines


def _words(line: Line, width: int) -> Iterator[Span]:
    for cell in map(span, line):
        for word in _WORDS.findall(printable(cell.text.replace("\t", " "))):
            for piece in chop_cells(word, width) if cell_len(word) > width else [word]:
                yield Span(piece, cell.tone, cell.action)


def paint(line: Line, width: int, base: Style, is_dark: bool) -> Strip:
    segments = []
    for text, tone, action in map(span, line):
        style = base + style_of(tone, is_dark)
        segments.append(
            Segment(one_line(text), style + Style.from_meta({"run": action}) if action else style)
        )
    return Strip(segments).adjust_cell_length(width, base).simplify()
