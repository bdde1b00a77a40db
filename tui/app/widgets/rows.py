"""A table with a cursor. Only the rows in view are ever formatted, so it suits live data and long lists."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, NamedTuple, TypeVar

from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from tui.app.theme import Tone
from tui.app.widgets.canvas import Painted
from tui.app.widgets.text import Cell, Line, Span, fit, paint, span, wrap

T = TypeVar("T")


class Column(NamedTuple):
    title: str
    width: int
    grow: int = 0  # its share of the spare width
    right: bool = False
    shown_from: int = 0  # the width of the table below which it is left out


class Rows(ScrollView, Painted, Generic[T], can_focus=True, inherit_bindings=False):
    COMPONENT_CLASSES: ClassVar[set[str]] = {"rows--cursor"}
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("pageup", "turn(-1)", show=False),
        Binding("pagedown", "turn(1)", show=False),
        Binding("home", "move(-1000000)", show=False),
        Binding("end", "move(1000000)", show=False),
        Binding("enter", "choose", show=False),
    ]

    @dataclass
    class Event(Message):
        rows: Painted

        @property
        def control(self) -> Painted:
            return self.rows

    class Moved(Event):
        """The user has moved the cursor."""

    class Chosen(Event):
        """By Enter, or by a click on the row that has the cursor."""

    def __init__(
        self,
        columns: Sequence[Column],
        cells: Callable[[T], Line],
        *,
        id: str | None = None,
        classes: str | None = None,
    ) -> None:
        super().__init__(id=id, classes=classes)
        self.items: Sequence[T] = ()
        self.cursor = 0
        self._columns = columns
        self._cells = cells
        self._when_empty = ""
        self._header_height = int(any(column.title for column in columns))
        self._drawn: dict[int, tuple[Line, bool]] = {}

    @property
    def current(self) -> T | None:
        return self.items[self.cursor] if self.items else None

    @property
    def in_view(self) -> Sequence[T]:
        return self.items[self.scroll_offset.y : self.scroll_offset.y + self._page_height]

    def show(self, items: Sequence[T], when_empty: str = "", *, keep_place: bool = False) -> None:
        """The cursor stays on its item if that is still there; with `keep_place`, on its row."""
        current, self.items, self._when_empty = self.current, items, when_empty
        self.virtual_size = Size(0, len(items) + self._header_height)
        if keep_place:
            self.place_cursor(self.cursor)
        elif self.cursor >= len(items) or items[self.cursor] is not current:
            self.place_cursor(items.index(current) if current in items else 0)
        self.refresh()

    def place_cursor(self, index: int) -> None:
        self.cursor = max(min(index, len(self.items) - 1), 0)
        self._keep_cursor_in_view()
        self.redraw()

    def find(self, is_wanted: Callable[[T], bool]) -> None:
        self.place_cursor(next((n for n, item in enumerate(self.items) if is_wanted(item)), self.cursor))

    def redraw(self) -> None:
        """Repaint the rows whose cells have changed."""
        for y in range(self._header_height, self.size.height):
            index = self._index_at(y)
            if index < len(self.items) and self._drawn.get(y) != self._row(index):
                self.refresh(Region(0, y, self.size.width, 1))

    def action_move(self, rows: int) -> None:
        self.place_cursor(self.cursor + rows)
        self.post_message(self.Moved(self))

    def action_turn(self, pages: int) -> None:
        self.action_move(pages * self._page_height)

    def action_choose(self) -> None:
        if self.items:
            self.post_message(self.Chosen(self))

    def on_mouse_down(self, event: events.MouseDown) -> None:
        offset = event.get_content_offset(self)
        if offset is None or offset.y < self._header_height or self._index_at(offset.y) >= len(self.items):
            return
        if step := self._index_at(offset.y) - self.cursor:
            self.action_move(step)
        else:
            self.action_choose()

    def on_resize(self) -> None:
        self.call_after_refresh(self._keep_cursor_in_view)

    def render_line(self, y: int) -> Strip:
        width, index = self.size.width, self._index_at(y)
        if y < self._header_height:
            titles = [Span(column.title, Tone.MUTED) for column in self._columns]
            return self.painted([" ", *self._aligned(titles)], width)
        if index >= len(self.items):
            lines = [] if self.items else wrap([Span(self._when_empty, Tone.MUTED)], width - 2)
            return self.painted([" ", *lines[index]] if index < len(lines) else (), width)
        cells, has_cursor = self._drawn[y] = self._row(index)
        if not has_cursor:
            return self.painted([" ", *self._aligned(cells)], width)
        line = [Span("▌", Tone.ACCENT if self.has_focus else Tone.FAINT), *self._aligned(cells)]
        return paint(line, width, self.get_component_rich_style("rows--cursor"), self.app.current_theme.dark)

    @property
    def _page_height(self) -> int:
        return max(self.size.height - self._header_height, 1)

    def _index_at(self, y: int) -> int:
        return y - self._header_height + self.scroll_offset.y

    def _row(self, index: int) -> tuple[Line, bool]:
        return self._cells(self.items[index]), index == self.cursor

    def _keep_cursor_in_view(self) -> None:
        top = min(max(self.scroll_offset.y, self.cursor - self._page_height + 1), self.cursor)
        if self.size.height and top != self.scroll_offset.y:
            self.scroll_to(y=top, animate=False, immediate=True, force=True)

    def _aligned(self, cells: Line) -> list[Cell]:
        width = self.size.width
        shown = [pair for pair in zip(self._columns, cells, strict=True) if width >= pair[0].shown_from]
        spare = width - 1 - sum(column.width + 1 for column, _ in shown)
        shares = sum(column.grow for column, _ in shown) or 1
        line: list[Cell] = []
        for column, cell in shown:
            text, tone, action = span(cell)
            room = column.width + spare * column.grow // shares
            line += [Span(fit(text, room, right=column.right), tone, action), " "]
        return line
