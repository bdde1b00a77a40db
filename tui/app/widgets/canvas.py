"""A widget that is a list of lines, drawn to fit."""

from textual import events
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from tui.app.widgets.text import Line, paint, spread


class Painted(Widget):
    """Paints in the current theme, and runs the action of a span that is clicked."""

    ALLOW_SELECT = False

    def painted(self, line: Line, width: int) -> Strip:
        return paint(line, width, self.rich_style, self.app.current_theme.dark)

    async def on_click(self, event: events.Click) -> None:
        if action := event.style.meta.get("run"):
            await self.run_action(action)


class Canvas(Painted):
    """Subclasses implement `draw`. `redraw` repaints only the lines that have changed."""

    def __init__(self, *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self._lines: list[Line] = []

    def draw(self, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def redraw(self) -> None:
        width, height = self.size
        earlier, self._lines = self._lines, self.draw(width, height) if width else []
        for y in range(height):
            if earlier[y : y + 1] != self._lines[y : y + 1]:
                self.refresh(Region(0, y, width, 1))

    def on_resize(self) -> None:
        self.redraw()

    def render_line(self, y: int) -> Strip:
        return self.painted(self._lines[y] if y < len(self._lines) else (), self.size.width)


class Caption(Canvas):
    """One line, with a part at each end."""

    _ends: tuple[Line, Line] = (), ()

    def show(self, left: Line, right: Line = ()) -> None:
        self._ends = left, right
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        return [spread(*self._ends, width)]
