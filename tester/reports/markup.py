"""HTML in which all text is escaped unless it is `Markup`."""

from collections.abc import Iterable, Sequence
from html import escape

from dtc_db.text import printable


class Markup(str):
    """HTML that is ready to use."""


def join(parts: Iterable[str]) -> Markup:
    return Markup("".join(part if isinstance(part, Markup) else escape(printable(part)) for part in parts))


def tag(name: str, *children: str, css: str = "", columns: int = 0) -> Markup:
    attributes = (f' class="{escape(css)}"' if css else "") + (f' colspan="{columns}"' if columns else "")
    return Markup(f"<{name}{attributes}>{join(children)}</{name}>")


def table_head(titles: Sequence[str]) -> Markup:
    return tag("thead", tag("tr", *(tag("th", title) for title in titles)))


def table_row(cells: Sequence[str]) -> Markup:
    return tag("tr", *(tag("td", cell) for cell in cells))


def table(header: Sequence[str], rows: Iterable[Sequence[str]], css: str = "") -> Markup:
    return tag("table", table_head(header), tag("tbody", *map(table_row, rows)), css=css)
