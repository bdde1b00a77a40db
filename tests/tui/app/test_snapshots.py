"""Each screen as text, at both sizes. Without its colours, it must still say everything.

After a change that is meant, run this file with `--snapshot-update`, and read the diff.
"""

import math
import re

import pytest
from syrupy.extensions.single_file import SingleFileSnapshotExtension, WriteMode

from ecu_sim.car.design import Design
from ecu_sim.car.motion import body
from ecu_sim.ecus.eps.ecu import STEERING
from ecu_sim.ecus.meter.ecu import METER
from ecu_sim.ecus.power.ecu import power_system
from ecu_sim.ecus.power.powertrain import HYBRID
from ecu_sim.ecus.skid.system import BRAKES
from ecu_sim.physics.parameters import PRIUS
from ecu_sim.vehicles import toyota_hybrid
from tests.support.app import LARGE, SMALL, using_app
from tui.app.dialogs import connect
from tui.app.state import workspace

# A car of its own, so that a new system on the built-in one changes no picture here.
DESIGN = Design(
    "toyota-hybrid", "SIMTHYBR1D0000001", [body(PRIUS), power_system(HYBRID), BRAKES, STEERING, METER]
)
DEFINITION = """
label = "Snapshot car"
make = "toyota"
battery = "meter.battery_voltage"
standstill = [{ label = "Car at a standstill", ecu = "skid", signal = "vehicle_speed", max = 0 }]
ecus.skid.include = "toyota-skid"
ecus.power.include = "toyota-power"
ecus.eps.include = "toyota-eps"
ecus.meter.include = "toyota-meter"
ecus.absent = { label = "Not fitted", address = "7A5:7AD", protocol = "uds" }
"""
RECORDING = "t,yaw_rate,steering_angle,ecu,units,simulated,schema\n" + "".join(
    f"{n / 5},{round(20 * math.sin(n / 9))},{90 * (n // 25 % 2)},skid,metric,true,1\n" for n in range(100)
)


class TextFile(SingleFileSnapshotExtension):
    _write_mode = WriteMode.TEXT
    file_extension = _file_extension = "txt"


async def tour(user):
    """Yields the name of each screen once it has settled."""
    await user.sees("could not be read", "12.6 V")
    yield "health"
    await user.press("7")
    await user.sees("following")
    yield "trace"
    await user.press("1", "down", "enter")
    await user.sees("▌C1210")
    yield "codes"
    await user.press("p")
    await user.sees("Route +tester")
    yield "utility"
    await user.press("3", "slash")
    await user.type("wheel speed")
    await user.press("enter", "space")
    await user.sees(r"rear right +0\.0", "1 picked")
    yield "data"
    await user.press("l")
    await user.sees("╭─ Replay")
    await user.type("drive.csv")
    await user.press("enter")
    await user.sees("REPLAY")
    await user.press(*["right"] * 10)
    await user.sees("19.8 s paused")
    yield "replay"
    await user.press("escape", "4", "end")
    await user.sees("Ready", "Stop light relay +off")
    yield "active-test"
    await user.press("6")
    await user.sees("Faults: wheel")
    yield "bench"
    await user.press("8")
    await user.type("C1210")
    await user.sees("found", "Check first")
    yield "lookup"
    await user.press("escape", "9")
    await user.sees("╭─ Job 1")
    yield "jobs"
    await user.press("question_mark")
    await user.sees("Help: Jobs")
    yield "help"
    await user.press("escape", "ctrl+o")
    await user.sees("USB adapter")
    yield "connect"


def steady(name, screen):
    """Without the time of day, and without the graphs whose length depends on how long the page was open."""
    screen = re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d", "2000-01-01 12:00", screen)
    screen = re.sub(r"of \d{3} signals", "of all signals", screen)
    return screen if name == "replay" else re.sub("[\u2800-\u28ff]", " ", screen)


@pytest.mark.parametrize("size", [SMALL, LARGE], ids=["80x24", "160x50"])
async def test_screens(size, snapshot, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(toyota_hybrid, "DESIGN", DESIGN)
    monkeypatch.setattr(workspace, "HEARTBEAT_S", 3600)
    monkeypatch.setattr(connect, "built_in_vehicles", lambda: ["toyota-hybrid", "generic"])
    monkeypatch.setattr(
        connect, "detected_links", lambda: [connect.DetectedLink("elm327://COM3", "USB adapter")]
    )
    (tmp_path / "car.toml").write_text(DEFINITION)
    (tmp_path / "drive.csv").write_text(RECORDING)
    faults = ["wheel-speed-fr-open", "yaw-sensor-replaced"]
    async with using_app(size, vehicle="car.toml", fault=faults, plate="AB12 CDE") as user:
        async for name in tour(user):
            await user.settled(lambda screen, name=name: steady(name, screen))
            expected = snapshot(name=name, extension_class=TextFile)
            assert steady(name, user.screen) == expected
