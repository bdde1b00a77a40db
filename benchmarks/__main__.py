"""Runs the benchmarks that are named, or all, each in a process of its own."""

import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

FOLDER = Path(__file__).parent


def main() -> None:
    known = sorted(path.stem for path in FOLDER.glob("[!_]*.py"))
    names = sys.argv[1:] or known
    if unknown := set(names) - set(known):
        sys.exit(f"Unknown benchmark {', '.join(unknown)}. Choose from: {', '.join(known)}.")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"Python {platform.python_version()}, {machine}")
    failed = []
    for name in names:
        print(f"\n== {name}", flush=True)
        with tempfile.TemporaryDirectory() as home:
            environment = {key: value for key, value in os.environ.items() if not key.startswith("TESTER_")}
            command = [sys.executable, "-m", f"benchmarks.{name}"]
            if subprocess.run(
                command, cwd=FOLDER.parent, env={**environment, "TESTER_HOME": home}
            ).returncode:
                failed.append(name)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


main()
