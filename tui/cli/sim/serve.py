"""`tester sim serve`: the simulated car for other programs."""

from typing import Annotated

import typer
from typer import Option

from dtc_db.errors import InputError
from ecu_sim.servers.elm327.quirks import Quirk, parse_quirks
from tui.cli.options import FaultOption
from tui.cli.printing.output import warn
from tui.cli.sim.options import DEFAULT_VEHICLE, SimVehicleOption

_SOCKETCAND_PORT = 29536


def register(sim_app: typer.Typer) -> None:
    sim_app.command()(serve)


def serve(
    port: Annotated[
        int, Option(metavar="PORT", help="The socketcand port; 0 for any free one.")
    ] = _SOCKETCAND_PORT,
    host: Annotated[str, Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    vehicle: SimVehicleOption = DEFAULT_VEHICLE,
    fault: FaultOption = None,
    seed: Annotated[int, Option(metavar="N", help="Seeds sensor noise and misbehaviour.")] = 0,
    misbehave: Annotated[
        float, Option(metavar="RATE", help="The share of requests, 0 to 1, that meet trouble on the bus.")
    ] = 0.0,
    elm327_port: Annotated[
        int | None, Option(metavar="PORT", help="Also serve an ELM327 on this TCP port; 0 for any free one.")
    ] = None,
    elm327_pty: Annotated[
        bool, Option("--elm327-pty", help="Also serve an ELM327 on a pseudo-terminal.")
    ] = False,
    quirk: Annotated[
        list[str] | None,
        Option(metavar="NAME", help=f"Make the ELM327 act as a clone; repeats. One of: {', '.join(Quirk)}."),
    ] = None,
) -> None:
    """Serve a fresh simulated car to other programs until Ctrl-C."""
    import signal

    from ecu_sim.diagnostics.misbehaviour import Misbehaviour
    from ecu_sim.servers.server import SimServer
    from ecu_sim.servers.socketcand import CHANNEL
    from ecu_sim.vehicles import build_car

    quirks, misbehaviour = parse_quirks(quirk or ()), Misbehaviour(misbehave, seed)
    if quirks and elm327_port is None and not elm327_pty:
        raise InputError("--quirk changes the ELM327 port. Add --elm327-port or --elm327-pty.")
    url_host = f"[{host}]" if ":" in host else host
    with SimServer(build_car(vehicle, fault or (), seed), misbehaviour) as server:
        links = [f"socketcand://{url_host}:{server.open_socketcand(port, host)}/{CHANNEL}"]
        if elm327_port is not None:
            links.append(f"elm327://{url_host}:{server.open_elm327(elm327_port, host, quirks)}")
        if elm327_pty:
            links.append(f"elm327://{server.open_elm327_pty(quirks)}")
        if not is_loopback(host):
            warn(f"{host!r} is not loopback: anyone who can reach it can work this car, with no password.")
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: server.stop())
        print(f"Simulated {server.car.design.name} ready on {' and '.join(links)}", flush=True)
        server.run()


def is_loopback(host: str) -> bool:
    from ipaddress import ip_address

    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
