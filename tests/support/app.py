"""Drives the app as a user does: keys in, and the text on the screen out."""

import asyncio
import re
import time
from contextlib import asynccontextmanager

from textual.events import Paste

from tui.app.application import TesterApp
from tui.app.state.station import Station
from tui.cli.car.connecting import Target

SMALL, LARGE = (80, 24), (160, 50)
PATIENCE_S = 60.0


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app
        self.station = pilot.app.workspace.station

    @property
    def screen(self):
        strips = self.app.screen._compositor.render_strips()
        return "\n".join(strip.text.rstrip() for strip in strips) + "\n"

    async def press(self, *keys):
        """Pilot's own `press` waits for an idle process, which one with a running car never is."""
        for key in keys:
            self.app.simulate_key(key)
            await self.pilot.pause(0.01)
            await self.pilot.pause(0.01)

    async def type(self, text):
        """Over whatever the field holds, as one paste: a key at a time would take far longer."""
        self.app.focused.select_all()
        self.app.post_message(Paste(text))
        await self.pilot.pause(0.01)

    async def until(self, holds, what="a condition"):
        deadline_s = time.monotonic() + PATIENCE_S
        while not holds():
            assert self.app._exception is None, self.app._exception
            assert time.monotonic() < deadline_s, f"Waited in vain for {what}:\n{self.screen}"
            await asyncio.sleep(0.04)

    async def sees(self, *patterns):
        """Waits until each regular expression matches a line of the screen."""
        await self.until(lambda: all(re.search(each, self.screen) for each in patterns), patterns)

    async def is_told(self, pattern):
        def told():
            return any(re.search(pattern, each.message) for each in self.app._notifications)

        await self.until(told, pattern)
        self.app.clear_notifications()

    async def click(self, text):
        await self.sees(re.escape(text))
        y, line = next((y, line) for y, line in enumerate(self.screen.split("\n")) if text in line)
        await self.pilot.click(offset=(line.index(text), y))

    async def settled(self, without_noise):
        earlier = None
        while earlier != (earlier := without_noise(self.screen)):
            await self.pilot.pause(0.12)

    async def scanned(self):
        workspace = self.app.workspace
        await self.until(lambda: workspace.findings.check and not workspace.findings.work, "the scan")
        await self.pilot.pause(0.01)


@asynccontextmanager
async def using_app(size=SMALL, *, real_time=False, scanned=True, toasts=False, **options):
    """`options` are those of the command line."""
    station = Station(Target(**options), real_time=real_time)
    try:
        async with TesterApp(station).run_test(size=size, notifications=toasts) as pilot:
            user = User(pilot)
            if scanned:
                await user.scanned()
            yield user
    finally:
        station.shut_down()
