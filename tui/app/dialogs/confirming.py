"""The question before anything on the car is changed."""

from textual.dom import DOMNode

from tui.app.dialogs.dialog import Question
from tui.app.theme import Tone
from tui.app.widgets.sheet import paragraph
from tui.app.widgets.text import Span

_REAL = paragraph(Span(" REAL CAR ", Tone.BAD_BADGE), " The request goes into the audit log.")
_SIMULATED = paragraph(Span(" SIMULATED ", Tone.SIMULATED_BADGE), " No real car is touched.")


async def agrees(node: DOMNode, question: str, *details: str, is_real: bool) -> bool:
    """Pass `is_real` on as the tester's `confirm`: a yes for a simulated car must not hold for a real one."""
    paragraphs = [
        *(paragraph(text) for text in details if text),
        paragraph(),
        _REAL if is_real else _SIMULATED,
    ]
    return bool(await node.app.push_screen_wait(Question(question, paragraphs, is_grave=is_real)))
