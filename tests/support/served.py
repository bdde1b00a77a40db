"""The simulated car, served on loopback: in a thread of the test, or by the real command."""

import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass

from ecu_sim.diagnostics.misbehaviour import Misbehaviour
from ecu_sim.servers.elm327.quirks import parse_quirks
from ecu_sim.servers.server import LOOPBACK, SimServer
from ecu_sim.servers.socketcand import CHANNEL
from ecu_sim.vehicles import build_car

TESTER = [sys.executable, "-c", "from tui.cli.main import main; main()"]


@dataclass
class Served:
    """Hold `server.lock` while working `server.car`."""

    server: SimServer
    port: int
    elm327_port: int
    pty_path: str | None

    @property
    def link(self):
        return f"socketcand://{LOOPBACK}:{self.port}/{CHANNEL}"

    @property
    def elm327_link(self):
        return f"elm327://{LOOPBACK}:{self.elm327_port}"

    def open_bus(self):
        """python-can's own socketcand client."""
        import can

        return can.Bus(interface="socketcand", host=LOOPBACK, port=self.port, channel=CHANNEL, tcp_tune=True)


@contextmanager
def served(vehicle="toyota-hybrid", faults=(), *, car=None, seed=0, misbehave=0.0, quirks=(), pty=False):
    quirks = parse_quirks(quirks)
    with SimServer(car or build_car(vehicle, faults, seed), Misbehaviour(misbehave, seed)) as server:
        ports = server.open_socketcand(), server.open_elm327(quirks=quirks)
        pty_path = server.open_elm327_pty(quirks) if pty else None
        server.start()
        yield Served(server, *ports, pty_path)


@contextmanager
def serve_command(*options):
    """Runs `tester sim serve` on a free port. Yields the process and the links in its ready line."""
    command = [*TESTER, "sim", "serve", "--port", "0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            links = re.findall(r"\w+://\S+", process.stdout.readline())
            assert links, process.stderr.read()
            yield process, links
        finally:
            process.kill()
