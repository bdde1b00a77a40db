"""The account of a log file: every line is a frame, something else that was understood, or skipped."""

from enum import Enum, auto

from msgspec import Struct

from dtc_db.text import printable

_MOST_EXAMPLES = 5
_MOST_WARNINGS = 20
_EXAMPLE_CHARACTERS = 80


class Other(Enum):
    """A line or object that was understood and is no data frame."""

    HEADER = auto()
    ERROR_FRAME = auto()
    REMOTE_FRAME = auto()
    EVENT = auto()  # bus statistics, markers, other kinds of bus


class LogSummary(Struct):
    format: str = ""
    frames: int = 0
    error_frames: int = 0
    remote_frames: int = 0
    other_events: int = 0
    skipped_lines: int = 0  # in a binary format: damaged objects
    skipped_examples: list[str] = []
    warnings: list[str] = []

    def count(self, other: Other) -> None:
        self.error_frames += other is Other.ERROR_FRAME
        self.remote_frames += other is Other.REMOTE_FRAME
        self.other_events += other is Other.EVENT

    def skip(self, where: str, content: str) -> None:
        self.skipped_lines += 1
        if len(self.skipped_examples) < _MOST_EXAMPLES:
            self.skipped_examples.append(f"{where}: {printable(content.strip()[:_EXAMPLE_CHARACTERS])}")

    def warn(self, warning: str) -> None:
        if warning not in self.warnings and len(self.warnings) < _MOST_WARNINGS:
            self.warnings.append(warning)
