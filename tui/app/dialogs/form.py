"""A few lines of text to fill in."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.dom import DOMNode
from textual.widget import Widget
from textual.widgets import Label

from tester.errors import InputError
from tui.app.dialogs.dialog import Dialog, Question
from tui.app.widgets.entry import Entry
from tui.app.widgets.sheet import Sheet, paragraph


def field(label: str, entry: Entry) -> Widget:
    return Horizontal(Label(label, markup=False), entry, classes="field")


class Form(Dialog[list[str]]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "submit", "OK", priority=True)]

    def __init__(self, heading: str, fields: Mapping[str, str], advice: str = "") -> None:
        super().__init__(heading)
        self._entries = {label: Entry(value) for label, value in fields.items()}
        self._advice = Sheet([paragraph(advice), paragraph()] if advice else [])
        self._advice.can_focus = False

    def contents(self) -> Iterable[Widget]:
        yield self._advice
        for label, entry in self._entries.items():
            yield field(label, entry)

    def action_submit(self) -> None:
        self.finish([entry.value.strip() for entry in self._entries.values()])


def typed_path(text: str) -> Path:
    try:
        return Path(text.strip("\"'")).expanduser()
    except RuntimeError:
        raise InputError(f"{text} starts with a home folder that does not exist.") from None


async def ask_where_to_save(node: DOMNode, heading: str, suggestion: str, advice: str) -> Path | None:
    """An existing file is replaced only on a yes."""
    answer = await node.app.push_screen_wait(Form(heading, {"File": suggestion}, advice))
    if not (answer and answer[0]):
        return None
    path = typed_path(answer[0])
    try:
        path = path / suggestion if path.is_dir() else path
        is_taken = path.exists()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another file.") from None
    question = Question("Replace the file?", [paragraph(f"{path} exists already.")])
    may_write = await node.app.push_screen_wait(question) if is_taken else True
    return path if may_write else None
