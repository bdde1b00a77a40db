"""The command palette: every page, system, active test and key, by name."""

from collections.abc import Callable, Iterator
from functools import partial

from textual.command import DiscoveryHit, Hit, Hits, Provider

from tui.app.chrome.main_screen import MainScreen
from tui.app.page import Go
from tui.app.pages import PAGES
from tui.app.widgets.text import literal

Command = tuple[str, Callable[[], object]]


class Commands(Provider):
    async def discover(self) -> Hits:
        for name, run in self._general():
            yield DiscoveryHit(literal(name), run, text=name)

    async def search(self, query: str) -> Hits:
        words = query.lower().split()
        for name, run in (*self._general(), *self._of_systems()):
            if all(word in name.lower() for word in words):
                yield Hit(1 / len(name), literal(name), run, text=name)

    @property
    def _main(self) -> MainScreen:
        return next(screen for screen in self.app.screen_stack if isinstance(screen, MainScreen))

    def _general(self) -> Iterator[Command]:
        main = self._main
        for node, binding, _, _ in main.active_bindings.values():
            if binding.tooltip and binding.description and binding.action != "command_palette":
                yield binding.tooltip, partial(self.app.run_action, binding.action, node)
        for name, page in PAGES.items():
            yield f"Go to {page.title}", partial(main.post_message, Go(name))

    def _of_systems(self) -> Iterator[Command]:
        main, workspace = self._main, self._main.workspace
        for system in workspace.systems:
            label = workspace.label_of(system)
            for name, page in PAGES.items():
                if page.is_of_a_system:
                    yield f"{label}: {page.title}", partial(main.post_message, Go(name, system))
        for system, ecu in workspace.vehicle.ecus.items():
            for test in ecu.tests.values():
                title = f"{workspace.label_of(system)}: Active Test: {test.label or test.name}"
                yield title, partial(main.post_message, Go("test", system, [test.name]))
