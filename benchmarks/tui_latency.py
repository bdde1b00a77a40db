"""The app on a pseudo-terminal of 160x50: from a key to its output, and the CPU that it uses when idle.

Linux only. The terminal emulator's own drawing is not included.
"""

import os
import statistics
import tempfile
import time
from pathlib import Path

from dtc_db.definitions.loader import load_vehicle
from tests.support.served import TESTER, serve_command
from tests.support.terminal import Terminal

SIZE = 160, 50
SIGNALS, GRAPHED = 20, range(5, 9)  # the graphed ones are analogue, so their noise keeps the graphs moving
KEY_PRESSES = 100
IDLE_S = 20.0
UP, DOWN, HOME = b"\x1b[A", b"\x1b[B", b"\x1b[H"


def cpu_share(terminal: Terminal, seconds: float) -> float:
    def used_s() -> float:
        fields = Path(f"/proc/{terminal.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    before_s = used_s()
    terminal.read_for(seconds)
    return (used_s() - before_s) / seconds


def open_data_list(terminal: Terminal) -> None:
    terminal.send(b"3", then_see="Wheel speed")
    for row in range(SIGNALS):
        terminal.send(b"g" if row in GRAPHED else b" ", then_see=f"{row + 1} picked")
        terminal.send(DOWN, then_see="▌")
    terminal.send(b"o" + HOME, then_see=f"{SIGNALS} of")
    terminal.read_for(20.0)  # until the graphs are full


def key_delays_ms(terminal: Terminal) -> list[float]:
    """The cursor goes down and up. A key has reached the screen when the row is written with the cursor."""
    first, second, *_ = (signal.label for signal in load_vehicle().ecus["skid"].signals.values())
    delays_ms = []
    for press in range(KEY_PRESSES):
        key, label = (UP, first) if press % 2 else (DOWN, second)
        start_s = time.perf_counter()
        terminal.send(key, then_see=f"▌● +{label}")
        delays_ms.append((time.perf_counter() - start_s) * 1000)
        terminal.read_for(0.07 + press % 7 / 100)  # so that keys fall on every phase of the polling
    return delays_ms


def measure(name: str, link: str) -> None:
    with Terminal([*TESTER, "--link", link], SIZE) as terminal:
        start_s = time.perf_counter()
        terminal.send(b"", then_see="Nothing to fix")
        print(f"{name}: health check on screen {time.perf_counter() - start_s:.1f} s after the start")
        terminal.read_for(2.0)
        print(f"  idle on the health check: {cpu_share(terminal, IDLE_S):.1%} of a core")
        open_data_list(terminal)
        print(f"  {SIGNALS} signals and {len(GRAPHED)} graphs: {cpu_share(terminal, 5.0):.0%} of a core")
        delays_ms = key_delays_ms(terminal)
        slow_ms = statistics.quantiles(delays_ms, n=20)[-1]
        print(
            f"  key to screen: median {statistics.median(delays_ms):.0f} ms, 95th percentile {slow_ms:.0f} ms"
        )


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ["TESTER_HOME"] = home
        with serve_command() as (_, links):
            measure("socketcand", links[0])
        measure("simulator inside the app", "sim")


if __name__ == "__main__":
    main()
