"""The link against the ELM327-emulator package, which replays a real Auris Hybrid."""

import importlib.util
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(
    sys.platform == "win32" or not importlib.util.find_spec("elm"), reason="needs ELM327-emulator and a pty"
)

# In a process of its own, because it takes over logging and writes a log where it runs.
EMULATOR = """
import sys, time
from elm import Elm
with Elm() as emulator:
    # This part number is given for 21 03 on every header, ahead of the Auris's wheel speeds.
    del emulator.ObdMessage["default"]["ECU_IVN_HW"]
    emulator.set_sorted_obd_msg("car")
    while emulator.threadState != Elm.THREAD.ACTIVE:
        time.sleep(0.01)
    print(emulator.get_pty(), flush=True)
    sys.stdin.read()
"""


@pytest.fixture(scope="module")
def link(tmp_path_factory):
    with subprocess.Popen(
        [sys.executable, "-c", EMULATOR],
        cwd=tmp_path_factory.mktemp("emulator"),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    ) as process:
        try:
            yield "elm327://" + next(line.strip() for line in process.stdout if line.startswith("/dev/"))
        finally:
            process.kill()


def test_the_skid_control_data_list_shows_the_auris_values(link, cli):
    result = cli("data", "skid", "--count", "1", "--format", "json", "--link", link)
    values = result.json["values"]
    assert 3.5 <= values["accumulator_sensor"] <= 3.75
    assert values["stroke_sensor"] + values["stroke_sensor_2"] == pytest.approx(5, abs=0.1)
    assert values["regulator_sensor"] == pytest.approx(0.49, abs=0.03)
    wheels = [values[f"wheel_speed_{wheel}"] for wheel in ("fl", "fr", "rl", "rr")]
    assert max(wheels) - min(wheels) < 4
    assert not result.json["simulated"]


def test_a_read_never_says_no_codes_of_an_ecu_that_gave_no_list(link, cli):
    ecus = cli("dtc", "read", "--ecu", "skid", "--ecu", "power", "--format", "json", "--link", link).json[
        "ecus"
    ]
    assert ecus[0]["name"] == "skid"
    assert not [ecu["name"] for ecu in ecus if ecu["outcome"] in ("none", "codes")]
