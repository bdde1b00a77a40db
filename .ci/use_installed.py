"""Run by check-install, inside the clean environment: a repair from scan to report, and the app."""

import json
import os
import pty
import select
import subprocess
import sys
import time
from importlib.metadata import files
from pathlib import Path

TESTER = str(Path(sys.executable).with_name("tester"))


def run(*arguments: str) -> str:
    return subprocess.run([TESTER, *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout


def codes() -> set[str]:
    return {dtc["code"] for ecu in json.loads(run("scan", "--format", "json"))["ecus"] for dtc in ecu["dtcs"]}


def app_shows(text: bytes) -> bool:
    terminal, device = pty.openpty()
    environment = {**os.environ, "TERM": "xterm-256color", "COLUMNS": "120", "LINES": "40"}
    with subprocess.Popen([TESTER], stdin=device, stdout=device, stderr=device, env=environment) as app:
        screen, deadline_s = b"", time.monotonic() + 60
        while text not in screen and time.monotonic() < deadline_s and app.poll() is None:
            if select.select([terminal], [], [], 0.2)[0]:
                screen += os.read(terminal, 65536)
        app.kill()
    return text in screen


assert any("migrations" in str(path) for path in files("tester") or ())
assert run("--version").startswith("tester ")
assert "C1210" in codes()
assert json.loads(run("run", "yaw-zero-point", "--auto", "--format", "json"))["result"] == "passed"
run("dtc", "clear")
assert "C1210" not in codes()
run("report", "--output", "report.html")
assert "C1210" in Path("report.html").read_text("utf-8")
assert app_shows(b"C0200")
print(f"The installed tester works on Python {sys.version.split()[0]}.")
