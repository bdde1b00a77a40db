"""What every command shares: help, version, completion, colour and light imports."""

import os
import pty
import subprocess
import sys

import pytest

from tests.support.served import TESTER

UNIX_ONLY = ("fcntl", "grp", "pty", "pwd", "resource", "termios", "tty")


def test_help_and_version(cli):
    listed = cli("--help").out
    assert all(f"\n  {name} " in listed for name in ("scan", "dtc", "data", "actuate", "run", "log", "sim"))
    assert cli("--version").out.startswith("tester 0.")
    assert "--fail-on-dtc" in cli("dtc", "read", "-h").out


@pytest.mark.parametrize(("typed", "offered"), [("tester s", {"scan", "sim"}), ("tester dtc c", {"clear"})])
def test_shell_completion(cli, monkeypatch, typed, offered):
    monkeypatch.setenv("_TESTER_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", typed)
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split()) - 1))
    assert set(cli().out.split()) == offered


@pytest.mark.parametrize(("no_color", "is_coloured"), [("", True), ("1", False)])
def test_colour_on_a_terminal_obeys_no_color(no_color, is_coloured):
    terminal, device = pty.openpty()
    environment = {**os.environ, "NO_COLOR": no_color, "TERM": "xterm"}
    subprocess.run([*TESTER, "dtc", "lookup", "C1210"], stdout=device, env=environment, check=True)
    shown = os.read(terminal, 65536)
    os.close(terminal)
    os.close(device)
    assert (b"C1210" in shown, b"\x1b[" in shown) == (True, is_coloured)


def run_without(modules, *arguments):
    code = (
        f"import sys; sys.modules.update(dict.fromkeys({modules!r})); from tui.cli.main import main; main()"
    )
    return subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)


def test_help_needs_no_heavy_library():
    result = run_without(
        ("can", "isotp", "udsoncan", "sqlalchemy", "textual", "rich", "ecu_sim.car"), "--help"
    )
    assert (result.returncode, result.stderr) == (0, "")


def test_a_procedure_needs_nothing_unix_only_and_no_test_peer():
    peers = ("scapy", "obd", "elm", "pytest", "textual", "cantools", "odxtools")
    result = run_without(UNIX_ONLY + peers, "run", "yaw-zero-point", "--auto", "--link", "sim")
    assert result.returncode == 0, result.stderr
