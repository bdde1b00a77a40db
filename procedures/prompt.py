"""A person at a terminal, who reads instructions on stderr and answers on stdin."""

import os
import select
import shutil
import sys
import textwrap
import time

from dtc_db.text import printable
from procedures.running.events import (
    Event,
    Instruction,
    Measured,
    Planned,
    StepEnded,
    StepStarted,
)
from procedures.running.results import Verdict, describe_evidence
from procedures.technicians import Answer, Person, SimulatedTechnician

_INDENT = "    "
_REDRAW_PERIOD_S = 0.1
_YES, _NO = ("y", "yes"), ("n", "no")


def has_terminal() -> bool:
    return bool(sys.stdin and sys.stdin.isatty())


class Progress:
    """Prints a run's events. On a terminal, live values take one line that is redrawn."""

    def __init__(self) -> None:
        self._total = 0
        self._proved: set[str] = set()
        self._drawn_at_s = 0.0
        self._live_width = 0

    def __call__(self, event: Event) -> None:
        match event:
            case Planned(route, steps):
                self._total = len(steps)
                self._say(f"Route: {route}, {self._total} steps. Ctrl-C stops safely.")
            case StepStarted(step):
                evidence = describe_evidence(step)
                self._say(f"[{step.number}/{self._total}] {step.title}{f' ({evidence})' * bool(evidence)}")
            case Measured():
                self._show(event)
            case StepEnded(step) if step.result not in (Verdict.PASSED, Verdict.SKIPPED):
                self._say(f"{step.result.upper()}: {step.detail}", _INDENT)

    def _show(self, event: Measured) -> None:
        for proof in event.proofs:
            if not proof.is_proved:
                self._proved.discard(proof.label)
            elif proof.label not in self._proved:
                self._proved.add(proof.label)
                self._say(f"[x] {proof.label}", _INDENT)
        if sys.stderr.isatty() and time.monotonic() - self._drawn_at_s >= _REDRAW_PERIOD_S:
            gauges = sorted(event.gauges, key=lambda gauge: gauge.ok)
            values = (
                f"{each.label}: {each.text}{f' (needs {each.limits})' * (not each.ok)}" for each in gauges
            )
            line = printable(" | ".join([f"{_INDENT}{event.remaining_s:.0f} s", *values]))[: _width()]
            print(f"\r{line:{self._live_width}}", end="", file=sys.stderr, flush=True)
            self._drawn_at_s, self._live_width = time.monotonic(), len(line)

    def _say(self, text: str, indent: str = "") -> None:
        if self._live_width:
            print(f"\r{'':{self._live_width}}\r", end="", file=sys.stderr)
            self._live_width = 0
        _print_wrapped(text, indent)


class PersonAtPrompt(Person):
    """It never blocks on stdin, so the run stays alive."""

    def __init__(self, hands: SimulatedTechnician | None = None) -> None:
        super().__init__(hands)
        self._is_asking = self._is_question = False

    def begin(self, instruction: Instruction) -> None:
        while _typed_line():  # typed ahead, so not an answer to this
            pass
        self._is_asking, self._is_question = instruction.awaited, instruction.is_question
        _print_wrapped(instruction.text, _INDENT)
        if instruction.awaited:
            _ask_for_key(instruction.is_question)
        super().begin(instruction)

    def poll(self) -> Answer | None:
        if self._is_asking and (line := _typed_line()) is not None:
            if not line:
                raise KeyboardInterrupt  # Ctrl-D, or the terminal has gone
            word = line.strip().lower()
            if word in _YES + _NO or not (word or self._is_question):
                self._is_asking = False
                self.answer(word not in _NO)
            else:
                _ask_for_key(self._is_question)
        return super().poll()


def _print_wrapped(text: str, indent: str) -> None:
    text = printable(text)
    lines = textwrap.wrap(text, _width() - len(indent)) if sys.stderr.isatty() else [text]
    print("\n".join(indent + line for line in lines), file=sys.stderr, flush=True)


def _ask_for_key(is_question: bool) -> None:
    prompt = "Answer y or n: " if is_question else "Press Enter when that is done. "
    print(_INDENT + prompt, end="", file=sys.stderr, flush=True)


def _typed_line() -> str | None:
    """None if nothing is waiting; empty at the end of input."""
    if sys.platform == "win32":
        import msvcrt

        return msvcrt.getwche() if msvcrt.kbhit() else None
    if not select.select([sys.stdin], [], [], 0)[0]:
        return None
    return os.read(sys.stdin.fileno(), 4096).decode(errors="replace")


def _width() -> int:
    return max(shutil.get_terminal_size().columns - 1, 20)
