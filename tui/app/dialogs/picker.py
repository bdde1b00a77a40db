"""Choose one of a list by typing a few letters."""

from collections.abc import Callable, Iterable, Sequence
from typing import ClassVar, TypeVar

from textual import on
from textual.binding import Binding, BindingType
from textual.widget import Widget

from tui.app.dialogs.dialog import Dialog
from tui.app.widgets.entry import Search
from tui.app.widgets.rows import Column, Rows
from tui.app.widgets.sheet import Sheet, paragraph
from tui.app.widgets.text import Line, span

T = TypeVar("T")


class Picker(Dialog[T]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "pick", "Choose", priority=True),
        Binding("escape", "cancel", "Cancel", priority=True),
    ]

    def __init__(
        self,
        heading: str,
        items: Sequence[T],
        columns: Sequence[Column],
        cells: Callable[[T], Line],
        about: Callable[[T], str] = lambda item: "",
    ) -> None:
        super().__init__(heading)
        self._items, self._cells, self._about = items, cells, about
        self._rows = Rows(columns, cells)
        self._search = Search("Type to narrow the list", self._rows)
        self._note = Sheet(classes="note")

    def contents(self) -> Iterable[Widget]:
        self._rows.can_focus = self._note.can_focus = False
        self._rows.styles.height = len(self._items) + 1
        self._note.display = any(map(self._about, self._items))
        return self._search, self._rows, self._note

    def on_mount(self) -> None:
        self._narrow()

    @on(Search.Changed)
    def _narrow(self) -> None:
        self._rows.show([item for item in self._items if self._matches(item)], "Nothing matches.")
        self._describe()

    def _matches(self, item: T) -> bool:
        return self._search.matches(*(span(cell).text for cell in self._cells(item)))

    @on(Rows.Moved)
    def _describe(self) -> None:
        item = self._rows.current
        self._note.show([] if item is None else [paragraph(self._about(item))])

    @on(Rows.Chosen)
    def action_pick(self) -> None:
        self._narrow()  # the last letters may have come faster than their messages
        if self._rows.items:
            self.finish(self._rows.current)
