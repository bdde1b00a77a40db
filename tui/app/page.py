"""What all pages have in common."""

import asyncio
import time
from collections.abc import Coroutine, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from textual.containers import Vertical
from textual.dom import DOMNode
from textual.message import Message

from tester.errors import LinkError, TesterError
from tui.app.state.station import Choice, NotConnectedError
from tui.app.state.workspace import Topic, Workspace

_SHORTEST_REST_S = 0.02


@dataclass
class Go(Message):
    """Open a page, perhaps on another system, and reveal `names` there: a code, signals, a test..."""

    page: str
    system: str = ""
    names: Sequence[str] = ()


@dataclass
class Reconnect(Message):
    """Connect to another car, without remembering it for the next run."""

    choice: Choice


def attempt(node: DOMNode, work: Coroutine[Any, Any, object]) -> None:
    """Run `work` in the background. An expected failure becomes a message."""

    async def run() -> None:
        try:
            await work
        except TesterError as error:
            node.app.notify(str(error), severity="error", timeout=12)

    node.run_worker(run())


class Page(Vertical):
    ABOUT: ClassVar[str]  # for the help
    POLL_PERIOD_S: ClassVar[float] = 0.0  # 0: it does not poll

    def __init__(self, workspace: Workspace, id: str) -> None:
        super().__init__(id=id)
        self.workspace = workspace
        self._is_polling = False
        self._last_failure = ""

    @property
    def wants_polling(self) -> bool:
        return bool(self.POLL_PERIOD_S and self.display)

    def on_mount(self) -> None:
        self.workspace.listeners.append(self.follow)

    def on_unmount(self) -> None:
        self.workspace.listeners.remove(self.follow)

    def enter(self) -> None:
        self.focus_main()
        self.refill()
        if self.wants_polling and not self._is_polling:
            self._is_polling = True
            self.run_worker(self._keep_polling())

    def focus_main(self) -> None:
        self.screen.set_focus(self.query_one(".main"))

    def refill(self) -> None:
        """Bring everything up to date. It is called on coming into view."""

    def follow(self, topic: Topic) -> None:
        """The workspace has changed. It is called whether the page is in view or not."""

    def reveal(self, names: Sequence[str]) -> None:
        """Point at what another page has sent the user here for."""

    async def poll(self) -> None:
        """One round of reading."""

    async def _poll_and_report(self) -> None:
        try:
            await self.poll()
        except (NotConnectedError, LinkError):  # the banner says so
            return
        except TesterError as error:
            if str(error) != self._last_failure:
                self._last_failure = str(error)
                self.notify(str(error), severity="error", timeout=12)

    async def _keep_polling(self) -> None:
        try:
            while self.wants_polling:
                due_s = time.monotonic() + self.POLL_PERIOD_S
                await self._poll_and_report()
                await asyncio.sleep(max(due_s - time.monotonic(), _SHORTEST_REST_S))
        finally:
            self._is_polling = False
