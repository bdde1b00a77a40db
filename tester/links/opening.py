"""From the text of `--link` to an open link."""

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qsl, unquote, urlsplit

from dtc_db.definitions.loader import DEFAULT_VEHICLE
from dtc_db.definitions.model import VehicleDefinition
from dtc_db.paths import demo_state_file
from tester.errors import InputError, LinkError, TesterError
from tester.links.base import Link

if TYPE_CHECKING:
    import can

FRESH_SIMULATOR = "sim"
DEMO_CAR = "demo"

_FORMS = (
    "sim, demo, socketcand://HOST:PORT/CHANNEL, socketcan://can0, elm327://PORT, j2534://LIBRARY, "
    "or a python-can INTERFACE://CHANNEL"
)
_DIAGNOSTIC_BITRATE = 500_000
_SIMULATOR_OPTIONS = {"seed": int, "misbehave": float}


def simulated_model(vehicle: VehicleDefinition) -> str:
    """Which simulated car stands in for a definition."""
    return vehicle.base if vehicle.base not in ("", "generic") else DEFAULT_VEHICLE


def open_link(
    link: "str | can.BusABC | Link",
    vehicle: VehicleDefinition,
    faults: Sequence[str] = (),
    *,
    real_time: bool = False,
) -> Link:
    """A bus that is passed in stays its owner's to shut down. `real_time` paces the simulator."""
    name, _, options = link.strip().partition("?") if isinstance(link, str) else ("", "", "")
    if faults and name.lower() != FRESH_SIMULATOR:
        raise InputError("Faults can be put only into a fresh simulated car. Use --link sim, or `sim serve`.")
    if isinstance(link, Link):
        return link
    if not isinstance(link, str):
        return _over_bus(link, str(link.channel_info), owns_bus=False)
    if name.lower() in (FRESH_SIMULATOR, DEMO_CAR):
        return _open_simulator(
            name.lower(), dict(parse_qsl(options)), simulated_model(vehicle), faults, real_time
        )
    scheme, separator, target = link.strip().partition("://")
    scheme = scheme.lower()
    if not (separator and target):
        raise InputError(f"Unknown link {link!r}. Use {_FORMS}.")
    if scheme == "elm327":
        from tester.links.elm327 import open_elm327

        return open_elm327(target)
    if scheme == "j2534":
        from tester.links.j2534 import open_j2534

        return open_j2534(target)
    url = f"{scheme}://{target}"
    return _over_bus(
        _open_socketcand(url) if scheme == "socketcand" else _open_interface(scheme, target), url
    )


def _over_bus(bus: "can.BusABC", description: str, *, owns_bus: bool = True) -> Link:
    from tester.links.can_link import CanLink

    return CanLink(bus, description, owns_bus=owns_bus)


def _open_simulator(
    name: str, options: dict[str, str], model: str, faults: Sequence[str], real_time: bool
) -> Link:
    import can

    try:
        settings: dict[str, Any] = {key: _SIMULATOR_OPTIONS[key](value) for key, value in options.items()}
    except (KeyError, ValueError):
        raise InputError(f"The simulator's options are written {name}?seed=7&misbehave=0.05.") from None
    settings |= {"faults": faults, "real_time": real_time}
    state_file = demo_state_file(model) if name == DEMO_CAR else None
    bus = can.Bus(model, "tester_sim", ignore_config=True, state_file=state_file, **settings)
    return _over_bus(bus, name)


def _open_socketcand(url: str) -> "can.BusABC":
    from tester.links.socketcand import DEFAULT_PORT, SocketcandBus

    try:
        parts = urlsplit(url)
        host, port, channel = parts.hostname, parts.port, parts.path.strip("/")
    except ValueError:
        raise InputError(f"{url} has a bad host or port. A port is a number from 1 to 65535.") from None
    if not host or not channel or port == 0:
        raise InputError(f"{url} lacks a part. Write socketcand://HOST:PORT/CHANNEL.")
    try:
        return SocketcandBus(host, port or DEFAULT_PORT, channel)
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise LinkError(f"Cannot connect to {url}: {cause}. Check the address, and that it runs.") from None


def _open_interface(interface: str, target: str) -> "can.BusABC":
    import can
    from can.util import cast_from_string

    if interface not in can.VALID_INTERFACES:
        raise InputError(f"Unknown link type {interface!r}. Use {_FORMS}.")
    channel, _, query = target.partition("?")
    settings: dict[str, Any] = {"bitrate": _DIAGNOSTIC_BITRATE, "channel": cast_from_string(unquote(channel))}
    settings |= {key: cast_from_string(value) for key, value in parse_qsl(query)}
    # Back ends log their failure beside raising it.
    logging.getLogger("can").addHandler(logging.NullHandler())
    try:
        return can.Bus(interface=interface, ignore_config=True, **settings)
    except TesterError:
        raise
    except Exception as error:  # each vendor's back end fails in its own way
        cause = " ".join(str(error).split()).rstrip(".") or type(error).__name__
        raise LinkError(
            f"Cannot open {interface}://{target}: {cause}. Check the adapter and its driver."
        ) from None
