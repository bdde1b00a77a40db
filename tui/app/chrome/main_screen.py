"""The one screen: bars, the list of systems, and the page in view."""

from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.screen import Screen

from tui.app.chrome.bars import Banner, StatusBar, TabBar
from tui.app.chrome.key_bar import KeyBar
from tui.app.chrome.systems import SystemBar, SystemList, system_mark
from tui.app.dialogs.connect import ConnectDialog
from tui.app.dialogs.help import help_for
from tui.app.dialogs.picker import Picker
from tui.app.page import Go, Page, Reconnect, attempt
from tui.app.pages import PAGES
from tui.app.state import reading
from tui.app.state.station import Choice
from tui.app.state.threads import in_thread
from tui.app.state.workspace import Workspace
from tui.app.widgets.rows import Column


class MainScreen(Screen[None]):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("1", "open('health')", show=False, key_display="1 to 9", tooltip="Open a page"),
        *(Binding(str(n), f"open({name!r})", show=False) for n, name in enumerate(PAGES, 1) if n > 1),
        Binding("s", "pick_system", "System", show=False, tooltip="Choose the system"),
        Binding("comma", "step_system(-1)", show=False, key_display=", .", tooltip="Previous, next system"),
        Binding("full_stop", "step_system(1)", show=False),
        Binding("ctrl+o", "connect", "Connect", show=False, tooltip="Connect: choose the link and vehicle"),
        Binding("question_mark", "help", "Help", id="help", tooltip="Help"),
        Binding("f1", "help", show=False),
        Binding("q", "app.quit", show=False),
    ]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self._tabs = TabBar()
        self._area = Vertical(SystemBar(workspace), id="pages")
        self._pages: dict[str, Page] = {}

    @property
    def page(self) -> Page:
        return self._pages[self._tabs.current]

    def compose(self) -> ComposeResult:
        yield StatusBar(self.workspace)
        yield self._tabs
        yield Banner(self.workspace)
        yield Horizontal(SystemList(self.workspace), self._area, id="body")
        yield KeyBar()

    async def on_mount(self) -> None:
        await self.action_open("health")
        self._connect(self.workspace.choice)

    async def action_open(self, name: str) -> None:
        with self.app.batch_update():
            if name not in self._pages:
                self._pages[name] = PAGES[name].load()(self.workspace, name)
                await self._area.mount(self._pages[name])
            for page in self._pages.values():
                page.display = page.id == name
            self._tabs.current = name
            self._tabs.redraw()
            self.set_class(name == "data", "on-data")
            for node in self.query("SystemBar, SystemList"):
                node.set_class(PAGES[name].is_of_a_system, "shown")
            self.page.enter()

    @on(Go)
    async def _go(self, go: Go) -> None:
        self.workspace.choose_system(go.system)
        await self.action_open(go.page)
        if go.names:
            self.page.reveal(go.names)

    def action_step_system(self, step: int) -> None:
        systems = self.workspace.systems
        if self.workspace.system in systems:
            self.workspace.choose_system(
                systems[(systems.index(self.workspace.system) + step) % len(systems)]
            )

    def action_pick_system(self) -> None:
        workspace, page = self.workspace, self._tabs.current

        def go(system: str | None) -> None:
            if system:
                self.post_message(Go(page if PAGES[page].is_of_a_system else "codes", system))

        picker = Picker(
            "System",
            workspace.systems,
            [Column("", 20, grow=1), Column("", 16), Column("", 14)],
            lambda system: [workspace.label_of(system), system, system_mark(workspace, system)],
        )
        self.app.push_screen(picker, go)

    def action_help(self) -> None:
        title = PAGES[self._tabs.current].title
        self.app.push_screen(help_for(title, self.page, [*self.BINDINGS, *self.app.BINDINGS]))

    def action_connect(self) -> None:
        attempt(self, self._choose_connection())

    async def _choose_connection(self) -> None:
        workspace = self.workspace
        workspace.require_idle()
        if chosen := await self.app.push_screen_wait(ConnectDialog(workspace.choice)):
            choice = chosen.choice
            workspace.file_under(chosen.plate, chosen.repair_order)
            self._connect(choice, remember=True)
            self.post_message(Go("health"))

    @on(Reconnect)
    def _reconnect(self, message: Reconnect) -> None:
        self._connect(message.choice)

    def _connect(self, choice: Choice, *, remember: bool = False) -> None:
        async def remember_choice() -> None:
            self.workspace.preferences.remember(link=choice.link, vehicle=choice.vehicle_source)

        async def scan_then_load_pages() -> None:
            """Left to a page's key, its import would hold up the keys after it, the stop key among them."""
            await reading.scan(self.workspace)
            await in_thread(lambda: [page.load() for page in PAGES.values()])

        def on_connected() -> None:
            """After a lost link too: the cable may have moved to another car."""
            attempt(self, scan_then_load_pages())
            if remember:
                attempt(self, remember_choice())

        self.run_worker(self.workspace.keep_connected(choice, on_connected), group="link", exclusive=True)
