"""The real program on a terminal: however it ends, the actuator is released."""

import sys

import pytest

from dtc_db.history import History
from tests.support.served import TESTER, served
from tests.support.terminal import Terminal

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")

CRASHING = (
    "from tui.app.application import TesterApp; TesterApp.action_switch_theme = lambda app: 1 / 0; "
    "from tui.cli.main import main; main()"
)


ENDINGS = {
    "ctrl-c": (lambda terminal: terminal.send(b"\x03"), 0),
    "sigterm": (lambda terminal: terminal.process.terminate(), 143),
    "hang-up": (Terminal.hang_up, 129),
    "crash": (lambda terminal: terminal.send(b"\x14"), 1),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_actuator_is_released(ending, tmp_path):
    end, exit_code = ENDINGS[ending]
    log = tmp_path / "session.log"
    with served() as car:
        skid = car.server.car.ecus["skid"]
        program = [sys.executable, "-c", CRASHING] if ending == "crash" else TESTER
        with Terminal([*program, "--link", car.link, "--record", str(log)]) as terminal:
            terminal.send(b"", then_see="Nothing to fix")
            terminal.send(b"4", then_see="Ready")
            terminal.send(b"\x1b[C" * 28 + b"\r", then_see="for 30 s")
            terminal.send(b"y")
            terminal.read_until(lambda: skid.forced)
            end(terminal)
            terminal.read_until(lambda: terminal.process.poll() is not None)
        assert not skid.forced
    assert terminal.process.returncode == exit_code
    with History() as history:
        start, stop = history.load_job(history.latest_job().id).audit[-2:]
    assert (stop.action, stop.result.split()[0]) == ("stop solenoid-sla", "accepted")
    assert (stop.at - start.at).total_seconds() < 25, "it ran to its time limit"
    assert stop.request.replace(" ", "") in log.read_text()
