"""The Textual application: themes, and the keys that work on every screen."""

from pathlib import Path
from typing import Any, ClassVar

from textual.app import App
from textual.binding import Binding, BindingType
from textual.screen import Screen

from dtc_db.definitions.units import Units
from dtc_db.text import printable
from tester.errors import TesterError
from tui.app.chrome.main_screen import MainScreen
from tui.app.chrome.palette import Commands
from tui.app.state.station import Station
from tui.app.state.threads import in_thread
from tui.app.state.workspace import Topic, Workspace
from tui.app.theme import DARK, LIGHT

WIDE_FROM = 130
TALL_FROM = 42


class TesterApp(App[None]):
    """Whoever runs it shuts `station` down afterwards, however it ends."""

    __test__ = False  # pytest would collect it by its name
    TITLE = "tester"
    CSS_PATH: ClassVar = sorted(Path(__file__).parent.glob("styles/*.tcss"))
    COMMANDS: ClassVar = {Commands}
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (WIDE_FROM, "-wide")]  # noqa: RUF012 (Textual's own type)
    VERTICAL_BREAKPOINTS = [(0, "-short"), (TALL_FROM, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "escape",
            "stop_all",
            show=False,
            priority=True,
            tooltip="Stop every active test and procedure. With none running, go back",
        ),
        Binding("ctrl+p", "command_palette", show=False, priority=True, tooltip="Find any command by name"),
        Binding("ctrl+t", "switch_theme", "Theme", show=False, tooltip="Switch between light and dark"),
        Binding("ctrl+n", "switch_units", "Units", show=False, tooltip="Switch between metric and US units"),
        Binding("ctrl+q", "quit", "Quit", show=False, priority=True, tooltip="Release everything and quit"),
        Binding("ctrl+c", "quit", show=False, priority=True),
    ]

    def __init__(self, station: Station) -> None:
        super().__init__()
        self.workspace = Workspace(station)
        self.animation_level = "none"
        station.on_warning = lambda text: self.notify(text, severity="warning", timeout=12)
        for theme in DARK, LIGHT:
            self.register_theme(theme)
        self.theme = LIGHT.name if self.workspace.preferences.settings.theme == LIGHT.name else DARK.name

    def get_default_screen(self) -> Screen[None]:
        return MainScreen(self.workspace)

    def notify(self, message: str, **options: Any) -> None:
        super().notify(printable(message), **{**options, "markup": False})

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """With nothing to stop, Esc is left to the dialog or field that has the keys."""
        return action != "stop_all" or self.workspace.station.activity is not None

    def action_stop_all(self) -> None:
        self.run_worker(self._stop_all())

    async def action_quit(self) -> None:
        """The release comes first: closing the screen can take a while."""
        self.run_worker(self._stop_all(then_quit=True))

    async def _stop_all(self, *, then_quit: bool = False) -> None:
        try:
            await in_thread(self.workspace.station.stop_all)
        except TesterError as error:
            self.notify(str(error), severity="error", timeout=30)
        finally:
            if then_quit:
                self.exit()

    def action_switch_theme(self) -> None:
        self.theme = (LIGHT if self.current_theme.dark else DARK).name
        self._remember(theme=self.theme)

    def action_switch_units(self) -> None:
        units = Units.METRIC if self.workspace.units is Units.US else Units.US
        self._remember(units=units.value)
        self.workspace.tell(Topic.UNITS)
        self.notify("US units" if units is Units.US else "Metric units")

    def _remember(self, **changes: str) -> None:
        try:
            self.workspace.preferences.remember(**changes)
        except TesterError as error:
            self.notify(f"This holds until you quit. {error}", severity="warning")
