"""A sheet of characters on which pipes join up by themselves."""

from collections.abc import Callable
from itertools import groupby, pairwise
from typing import NamedTuple

from tui.app.theme import Tone
from tui.app.widgets.text import Line, Span

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_THIN = " │││─┘┐┤─└┌├─┴┬┼"
_THICK = " ┃┃┃━┛┓┫━┗┏┣━┻┳╋"
_PRESSURISED_MPA = 0.2
_GRID = 48, 13
_PLAIN_ROWS = (10, 8, 6)  # they hold only pipes, and are the first to go on a small terminal

Point = tuple[int, int]


class Valve(NamedTuple):
    is_open: bool
    is_pulled_in: bool


class Drawing:
    """Points are on a fixed grid, which is stretched to the room there is."""

    def __init__(self, room: Point, pressure_text: Callable[[float], str]) -> None:
        self._room = room
        self._pressure_text = pressure_text
        self._pipes: dict[Point, tuple[int, bool]] = {}
        self._labels: dict[Point, tuple[str, Tone]] = {}

    def pipe(self, pressure_mpa: float, *points: Point) -> None:
        for (x1, y1), (x2, y2) in pairwise(map(self._placed, points)):
            back, forth = (_UP, _DOWN) if x1 == x2 else (_LEFT, _RIGHT)
            xs, ys = sorted((x1, x2)), sorted((y1, y2))
            cells = [(x, y) for x in range(xs[0], xs[1] + 1) for y in range(ys[0], ys[1] + 1)]
            for first, second in pairwise(cells):
                for cell, side in (first, forth), (second, back):
                    sides, is_thick = self._pipes.get(cell, (0, False))
                    self._pipes[cell] = sides | side, is_thick or pressure_mpa > _PRESSURISED_MPA

    def label(self, point: Point, text: str, tone: Tone = Tone.MUTED) -> None:
        x, y = self._placed(point)
        start = min(max(x - len(text) // 2, 0), self._room[0] - len(text))
        self._labels |= {(start + n, y): (character, tone) for n, character in enumerate(text)}

    def gauge(self, point: Point, pressure_mpa: float, name: str = "") -> None:
        tone = Tone.HEADING if pressure_mpa > _PRESSURISED_MPA else Tone.PLAIN
        self.label(point, f"{name} {self._pressure_text(pressure_mpa)}".strip(), tone)

    def valve(self, point: Point, name: str, valve: Valve) -> None:
        text = f"{name.upper()} {'○' if valve.is_open else '✕'}"
        self.label(
            point, *((f"[{text}]", Tone.WARNING_BADGE) if valve.is_pulled_in else (f" {text} ", Tone.PLAIN))
        )

    def pump(self, point: Point, name: str, is_running: bool) -> None:
        self.label(
            point, *((f"[{name} on]", Tone.WARNING_BADGE) if is_running else (f"{name} off", Tone.PLAIN))
        )

    def wheel(self, x: int, name: str, feed_mpa: float, pressure_mpa: float) -> None:
        """From its feed on row 5 to its drain on row 12. Its valves belong on rows 7 and 11."""
        self.pipe(feed_mpa, (x, 5), (x, 7))
        self.pipe(pressure_mpa, (x, 7), (x, 11))
        self.pipe(0, (x, 11), (x, 12))
        self.gauge((x, 9), pressure_mpa, name.upper())

    def lines(self) -> list[Line]:
        width, height = self._room
        rows = ([self._cell((x, y)) for x in range(width)] for y in range(height))
        return [
            [Span("".join(cell[0] for cell in run), tone) for tone, run in groupby(row, lambda cell: cell[1])]
            for row in rows
        ]

    def _cell(self, point: Point) -> tuple[str, Tone]:
        sides, is_thick = self._pipes.get(point, (0, False))
        return self._labels.get(point) or (
            (_THICK[sides], Tone.ACCENT) if is_thick else (_THIN[sides], Tone.MUTED)
        )

    def _placed(self, point: Point) -> Point:
        (width, height), (columns, rows) = self._room, _GRID
        x, y = point
        lacking = max(rows - height, 0)
        if lacking:
            return x * width // columns, y - sum(row <= y for row in _PLAIN_ROWS[:lacking])
        return x * width // columns, y * (height - 1) // (rows - 1)
