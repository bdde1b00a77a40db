"""Runs the app, and releases every actuator however it ends."""

import asyncio
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import FrameType

from tester.errors import TesterError
from tester.logs.recorder import Recorder
from tui.app.application import TesterApp
from tui.app.state.station import Station
from tui.cli.car.connecting import Target
from tui.cli.printing.output import warn

_ENDING_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


def launch(target: Target) -> None:
    station = Station(target)
    app = TesterApp(station)
    with ExitStack() as stack:
        if target.record:
            station.frame_listeners.append(stack.enter_context(Recorder(target.record)))
        stack.enter_context(_ending_on_signals(app, station))
        stack.callback(_remind, station)
        stack.callback(station.shut_down)
        app.run()
    if app.return_code:
        raise SystemExit(app.return_code)


def _remind(station: Station) -> None:
    with suppress(OSError):  # the terminal may be gone
        for text in station.left_to_do:
            warn(f"Still to do: {text}")


@contextmanager
def _ending_on_signals(app: TesterApp, station: Station) -> Iterator[None]:
    """The handler stays in place through the shutdown, so that a second signal cannot cut a release short."""
    received: list[int] = []

    def end(number: int, _: FrameType | None) -> None:
        received.append(number)
        if len(received) > 1:
            return
        # Here and now: after a hang-up, the app may never draw or handle a message again.
        with suppress(TesterError):  # the shutdown raises it
            station.stop_all()
        with suppress(RuntimeError):  # the app is over already
            asyncio.get_running_loop().call_soon_threadsafe(lambda: app.exit(return_code=128 + number))

    earlier = {number: signal.signal(number, end) for number in _ENDING_SIGNALS}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
