"""The two themes, and the tones that text can have in them."""

from enum import Enum
from functools import cache

from rich.style import Style
from textual.theme import Theme


class Tone(Enum):
    """A Rich style for the dark theme and one for the light. A tone only ever backs up a word or a sign."""

    PLAIN = ("none", "none")
    STRONG = ("bold", "bold")
    MUTED = ("#8b95a7", "#646e7e")
    FAINT = ("#4d5666", "#a9b0bc")
    STALE = ("italic #737d8f", "italic #7d8694")
    ACCENT = ("#6cb6ff", "#0b62c4")
    HEADING = ("bold #6cb6ff", "bold #0b62c4")
    GOOD = ("#7ed492", "#17753a")
    WARNING = ("#f0c062", "#8f5c00")
    BAD = ("bold #ff7b7b", "bold #c1222f")
    SIMULATED = ("#d2a8ff", "#7b3fd1")
    SELECTED = ("bold #10141a on #6cb6ff", "bold #ffffff on #0b62c4")
    GOOD_BADGE = ("bold #10141a on #7ed492", "bold #ffffff on #17753a")
    WARNING_BADGE = ("bold #10141a on #f0c062", "bold #241a00 on #f5c344")
    BAD_BADGE = ("bold #ffffff on #c1222f", "bold #ffffff on #c1222f")
    SIMULATED_BADGE = ("bold #10141a on #d2a8ff", "bold #ffffff on #7b3fd1")


@cache
def style_of(tone: Tone, is_dark: bool) -> Style:
    return Style.parse(tone.value[not is_dark])


DARK = Theme(
    name="dark",
    primary="#6cb6ff",
    secondary="#3b4454",
    accent="#6cb6ff",
    success="#7ed492",
    warning="#f0c062",
    error="#ff7b7b",
    foreground="#dde3ec",
    background="#14181f",
    surface="#1c222b",
    panel="#262e3a",
    dark=True,
)
LIGHT = Theme(
    name="light",
    primary="#0b62c4",
    secondary="#c3c9d3",
    accent="#0b62c4",
    success="#17753a",
    warning="#8f5c00",
    error="#c1222f",
    foreground="#1d242e",
    background="#fbfbfc",
    surface="#f0f2f5",
    panel="#e1e5eb",
    dark=False,
)
