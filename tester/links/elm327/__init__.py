"""ELM327 and STN adapters, over a serial port or TCP."""

from tester.clock import WallClock
from tester.links.base import Link

__all__ = ["open_elm327"]


def open_elm327(target: str) -> Link:
    """Open what follows `elm327://`: a serial port or HOST:PORT, with `?baud=N` and `?bitrate=N`."""
    # Imported here, so that reading a transcript does not load the link.
    from tester.links.elm327.link import Elm327Link
    from tester.links.elm327.port import Target, open_port

    parsed = Target.parse(target)
    port = open_port(parsed)
    try:
        return Elm327Link(port, WallClock(), f"elm327://{target}", parsed.bitrate)
    except BaseException:
        port.close()
        raise
