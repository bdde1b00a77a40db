"""One-line text fields."""

from typing import Any, ClassVar

from textual.binding import Binding, BindingType
from textual.widgets import Input

from tui.app.widgets.rows import Rows
from tui.app.widgets.text import one_line

_LONGEST_SEARCH = 200


class Entry(Input):
    """What is pasted into it is made printable first."""

    def __init__(self, value: str = "", placeholder: str = "") -> None:
        super().__init__(one_line(value), placeholder, compact=True)
        self.cursor_blink = False

    def validate_value(self, value: str) -> str:
        return one_line(value)


class Search(Entry):
    """It steers a table while it has the keys."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "leave", "To the list"),
        Binding("escape", "leave", show=False),
        Binding("down", "move(1)", show=False),
        Binding("up", "move(-1)", show=False),
    ]

    def __init__(self, placeholder: str, rows: Rows[Any]) -> None:
        super().__init__(placeholder=placeholder)
        self.max_length = _LONGEST_SEARCH
        self._rows = rows

    def matches(self, *texts: str) -> bool:
        haystack = " ".join(texts).lower()
        return all(word in haystack for word in self.value.lower().split())

    def action_leave(self) -> None:
        self._rows.focus()

    def action_move(self, rows: int) -> None:
        self._rows.action_move(rows)
