"""The frame of every dialog, and the two simplest ones."""

from collections.abc import Iterable, Sequence
from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widget import Widget

from tui.app.chrome.key_bar import KeyBar
from tui.app.widgets.sheet import Paragraph, Sheet
from tui.app.widgets.text import literal

T = TypeVar("T")


class Dialog(ModalScreen[T | None]):
    """It gives None when it is cancelled."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "cancel", "Cancel")]

    def __init__(self, heading: str, *, is_grave: bool = False) -> None:
        super().__init__(classes="grave" if is_grave else "")
        self._heading = heading

    def compose(self) -> ComposeResult:
        with Vertical(id="dialog") as frame:
            frame.border_title = literal(self._heading)
            yield from self.contents()
            yield KeyBar()

    def contents(self) -> Iterable[Widget]:
        raise NotImplementedError

    def finish(self, result: T | None) -> None:
        if self.is_current:  # a held key may ask twice
            self.dismiss(result)

    def action_cancel(self) -> None:
        self.finish(None)


class TextDialog(Dialog[bool]):
    def __init__(self, heading: str, paragraphs: Sequence[Paragraph], *, is_grave: bool = False) -> None:
        super().__init__(heading, is_grave=is_grave)
        self._paragraphs = paragraphs

    def contents(self) -> Iterable[Widget]:
        yield Sheet(self._paragraphs)


class Notice(TextDialog):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "cancel", "Close"),
        Binding("escape,q,question_mark,f1", "cancel", show=False),
    ]


class Question(TextDialog):
    """Enter does not mean yes: it is the key that has just opened the question."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "agree", "Yes"),
        Binding("n", "cancel", "No"),
        Binding("escape", "cancel", show=False),
    ]

    def action_agree(self) -> None:
        self.finish(True)
