"""Whole processes, beside one that only imports the libraries that a stock tester needs."""

import compileall
import statistics
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

TESTER = str(Path(sysconfig.get_path("scripts")) / "tester")
BASELINE = "the imports alone"
COMMANDS = {
    BASELINE: [sys.executable, "-c", "import udsoncan.client, can, isotp, sqlalchemy.orm"],
    "tester dtc read --link sim": [TESTER, "dtc", "read", "--link", "sim"],
    "tester --help": [TESTER, "--help"],
}
REPEATS = 11


def main() -> None:
    for package in ("dtc_db", "ecu_sim", "procedures", "tester", "tui"):  # as an installation does
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    times_s: dict[str, list[float]] = {name: [] for name in COMMANDS}
    for _ in range(REPEATS):  # in turns, so that a change in load meets all alike
        for name, command in COMMANDS.items():
            start_s = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            times_s[name].append(time.perf_counter() - start_s)
    baseline_s = statistics.median(times_s[BASELINE])
    for name, times in times_s.items():
        print(f"{name}: {statistics.median(times):.3f} s, {statistics.median(times) / baseline_s:.2f} times")


if __name__ == "__main__":
    main()
