"""The keys that work just now. Each can be clicked."""

from textual.binding import Binding
from textual.keys import format_key

from tui.app.widgets.canvas import Canvas
from tui.app.widgets.text import Cell, Line, key_hint, spread, width_of

_KEY_NAMES = {"enter": "Enter", "escape": "Esc", "space": "Space", "tab": "Tab"}


def key_name(binding: Binding) -> str:
    key = binding.key
    if key.startswith("ctrl+"):
        return key.title()
    return binding.key_display or _KEY_NAMES.get(key) or format_key(key)


class KeyBar(Canvas):
    """The page's keys are on the left, as many as fit. Those with an `id` are kept, on the right."""

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda screen: self.redraw())

    def draw(self, width: int, height: int) -> list[Line]:
        active = self.screen.active_bindings.values()
        shown = list({each.binding.action: each.binding for each in active if each.binding.show}.values())
        shown.sort(key=lambda binding: binding.key == "escape")
        kept = [cell for binding in shown if binding.id for cell in _hint(binding)]
        line: list[Cell] = []
        for hint in (_hint(binding) for binding in shown if not binding.id):
            if width_of([*line, *hint, *kept]) < width:
                line += hint
        return [spread(line, kept, width)]


def _hint(binding: Binding) -> list[Cell]:
    return key_hint(key_name(binding), binding.description, f"app.simulate_key({binding.key!r})")
