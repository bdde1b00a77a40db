"""HTML in which all text is escaped unless it is `Markup`."""

from collections.abc import Iterable, Sequence
from html import escape

from dtc_db.text import printable


class Markup(str):
    """HTML that is ready to use."""


def join(parts: Iterable[str]) -> Markup:
    return Markup("".join(part if isinstance(part, Markup) else escape(printable(part)) for part in parts))


def tag(name: str, *children: str, css: str = "") -> Markup:
    classes = f' class="{escape(css)}"' if css else ""
    return Markup(f"<{name}{classes}>{join(children)}</{name}>")


def table(header: Sequence[str], rows: Iterable[Sequence[str]], css: str = "") -> Markup:
    head = tag("thead", tag("tr", *(tag("th", title) for title in header)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("table", head, body, css=css)
