"""Line graphs in braille dots: two across and four down in each character."""

from collections.abc import Sequence
from itertools import chain

from tui.app.data.track import WINDOW_S, Track
from tui.app.theme import Tone
from tui.app.widgets.canvas import Canvas
from tui.app.widgets.text import Line, Span, fit, spread

_BLANK = 0x2800
_DOTS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))
_AXIS_WIDTH = 7
_LEAST_HEIGHT = 4
_MOST_HEIGHT = 14
_LEAST_STEPS = 10  # of a signal's resolution, so that noise in the last digit does not fill the graph
_GAP = "  "


class Graphs(Canvas):
    """One above another where they fit, and otherwise side by side."""

    _tracks: Sequence[Track] = ()

    def show(self, tracks: Sequence[Track]) -> None:
        self._tracks = tracks
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        tracks = self._tracks
        if not tracks:
            return []
        across = 1 if height // len(tracks) >= _LEAST_HEIGHT else 3 if len(tracks) > 4 else 2
        rows = [tracks[start : start + across] for start in range(0, len(tracks), across)]
        each_width, each_height = width // across - len(_GAP), min(height // len(rows), _MOST_HEIGHT)
        now_s = max((track.points[-1][0] for track in tracks if track.points), default=0.0)
        lines: list[Line] = []
        for row in rows:
            graphs = [graph(track, now_s, each_width, each_height) for track in row]
            lines += [[*chain(*([" ", *part, " "] for part in parts))] for parts in zip(*graphs, strict=True)]
        return lines


def graph(track: Track, now_s: float, width: int, height: int) -> list[Line]:
    title = spread(
        [Span(track.label, Tone.MUTED)],
        [track.value_mark(), Span(f" {track.signal.unit}".rstrip(), Tone.MUTED)],
        width,
    )
    spacer = [[" " * width]] if height > 2 * _LEAST_HEIGHT else []
    rows, columns = height - 1 - len(spacer), width - _AXIS_WIDTH - 1
    if rows < 1 or columns < 1:
        return [title]
    low, high = _scale(track)
    labels = {rows - 1: track.text_of(low), 0: track.text_of(high)}
    tone = Tone.STALE if track.is_stale else Tone.ACCENT
    plotted = plot(track.points, now_s, (low, high), columns, rows)
    lines = [
        [
            Span(fit(labels.get(y, ""), _AXIS_WIDTH, right=True), Tone.MUTED),
            Span("┤" if y in labels else "│", Tone.FAINT),
            Span(dots, tone),
        ]
        for y, dots in enumerate(plotted)
    ]
    return [title, *lines, *spacer]


def plot(
    points: Sequence[tuple[float, float | None]],
    now_s: float,
    scale: tuple[float, float],
    columns: int,
    rows: int,
) -> list[str]:
    """The last WINDOW_S, with now at the right. A value holds until the next, and None leaves a gap."""
    cells = [[0] * columns for _ in range(rows)]
    (low, high), right, bottom = scale, columns * 2 - 1, rows * 4 - 1
    earlier: tuple[int, int] | None = None
    for time_s, value in points:
        x = right - round((now_s - time_s) / WINDOW_S * right)
        if value is None or not 0 <= x <= right:
            earlier = None
            continue
        y = round((high - value) / (high - low) * bottom)
        from_x, from_y = earlier or (x, y)
        held = ((between, from_y) for between in range(from_x, x))
        for dot_x, dot_y in chain(held, ((x, step) for step in range(min(from_y, y), max(from_y, y) + 1))):
            cells[dot_y // 4][dot_x // 2] |= _DOTS[dot_x % 2][dot_y % 4]
        earlier = x, y
    return ["".join([chr(_BLANK + cell) if cell else " " for cell in row]) for row in cells]


def _scale(track: Track) -> tuple[float, float]:
    signal = track.signal
    values = [value for _, value in track.points if value is not None] or [0.0]
    if signal.states or signal.bits == 1:
        values += [raw * signal.scale + signal.offset for raw in signal.states or (0, 1)]
        return min(values), max(max(values), min(values) + 1)
    low, high = min(values), max(values)
    lacking = max(_LEAST_STEPS * abs(signal.scale), abs(high) * 1e-6, 1e-6) - (high - low)
    if lacking > 0:
        below = min(lacking / 2, low) if low >= 0 else lacking / 2
        low, high = low - below, high + lacking - below
    return low, high
