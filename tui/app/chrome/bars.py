"""The lines at the top that are always in view."""

from tui.app.pages import PAGES
from tui.app.state.workspace import LinkState, Topic, Workspace
from tui.app.theme import Tone
from tui.app.widgets.canvas import Canvas
from tui.app.widgets.text import Cell, Line, Span, joined, spread, width_of, wrap

_LINK_STATES = {
    LinkState.OPENING: Span("… connecting", Tone.MUTED),
    LinkState.UP: Span("● online", Tone.GOOD),
    LinkState.DOWN: Span("✗ no link", Tone.BAD),
    LinkState.REFUSED: Span("✗ no link", Tone.BAD),
}
_LOW_BATTERY_V = 11.8
_COUNTDOWN_PERIOD_S = 0.1


class WorkspaceBar(Canvas):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace

    def on_mount(self) -> None:
        self.workspace.listeners.append(self.follow)

    def on_unmount(self) -> None:
        self.workspace.listeners.remove(self.follow)

    def follow(self, topic: Topic) -> None:
        self.redraw()


class StatusBar(WorkspaceBar):
    def draw(self, width: int, height: int) -> list[Line]:
        workspace, target = self.workspace, self.workspace.station.target
        check = workspace.findings.check
        mark: Line = [Span(" SIMULATED ", Tone.SIMULATED_BADGE), " "] if workspace.is_simulated else [" "]
        facts = [
            Span(workspace.vehicle.label or workspace.vehicle.name, Tone.STRONG, "screen.connect"),
            Span(workspace.choice.link, Tone.PLAIN, "screen.connect"),
            Span(target.plate or ""),
            Span(f"order {target.repair_order}" if target.repair_order else ""),
        ]
        right = [*joined([self._battery(), _LINK_STATES[workspace.link_state]], "  "), " "]
        with_vin = [
            *mark,
            *joined([*facts, Span(f"VIN {check.vin}" if check and check.vin else "", Tone.MUTED)]),
        ]
        left = with_vin if width_of([*with_vin, *right]) < width else [*mark, *joined(facts)]
        return [spread(left, right, width)]

    def _battery(self) -> Span:
        volts = self.workspace.battery_v
        if volts is None:
            return Span("? V", Tone.MUTED)
        if not self.workspace.battery_is_fresh:
            return Span(f"~{volts:.1f} V", Tone.STALE)
        return Span(f"▼ {volts:.1f} V", Tone.BAD) if volts < _LOW_BATTERY_V else Span(f"{volts:.1f} V")


class TabBar(Canvas):
    current = ""

    def draw(self, width: int, height: int) -> list[Line]:
        full = self._tabs([f" {n} {page.title} " for n, page in enumerate(PAGES.values(), 1)])
        short = self._tabs([f"{n}:{name.title()}" for n, name in enumerate(PAGES, 1)])
        return [full if width_of(full) <= width else short]

    def _tabs(self, titles: list[str]) -> Line:
        """The brackets of the current tab take the place of the gaps beside it, so that no tab moves."""
        line: list[Cell] = [" "]
        for name, title in zip(PAGES, titles, strict=True):
            if name == self.current:
                line[-1] = Span(f"[{title}]", Tone.SELECTED)
            else:
                line += [Span(title, Tone.MUTED, f"screen.open({name!r})"), " "]
        return line


class Banner(WorkspaceBar):
    """Shown only while something is running on the car, or the link is down."""

    def on_mount(self) -> None:
        self._countdown = self.set_interval(_COUNTDOWN_PERIOD_S, self.redraw, pause=True)

    def follow(self, topic: Topic) -> None:
        activity, problem = self.workspace.station.activity, self.workspace.link_problem
        (self._countdown.resume if activity else self._countdown.pause)()
        self.set_class(bool(activity or problem), "shown").set_class(bool(problem), "problem")
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        workspace = self.workspace
        if workspace.link_problem:
            retrying = "Trying again. " if workspace.link_state is LinkState.DOWN else ""
            way_out = Span(f" {retrying}Ctrl+O chooses another link.", Tone.STRONG, "screen.connect")
            lines: list[Line] = [*wrap([workspace.link_problem, way_out], width)]
        elif activity := workspace.station.activity:
            state = Span(" STOPPING " if activity.is_stopping else " RUNNING ", Tone.WARNING_BADGE)
            stop = Span(" Esc stops everything ", Tone.BAD_BADGE, "app.stop_all")
            lines = [
                spread(
                    [state, " ", *joined([Span(activity.progress(), Tone.STRONG), activity.label])],
                    [stop],
                    width,
                )
            ]
        else:
            lines = []
        self.styles.height = max(len(lines), 1)
        return lines
