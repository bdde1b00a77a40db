"""The data list, its graphs, and the trace."""

import pytest

from dtc_db.definitions.model import Evidence, Signal
from dtc_db.definitions.units import Units
from tester.live_data.recording import read_recording
from tests.support.app import using_app
from tui.app.data.graphs import plot
from tui.app.data.track import WINDOW_S, Track
from tui.cli.main import main

PRESSURE = Signal(request="2101", scale=0.1, unit="MPa", normal=(1.0, 2.0), evidence=Evidence.USER)


def pedal(force_n):
    def press(car):
        car.controls.pedal_force_n = force_n
        car.run(0.5)

    return press


async def test_signals_are_searched_graphed_recorded_and_replayed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with using_app(link="sim") as user:
        await user.press("3", "slash")
        await user.type("stroke sensor")
        await user.press("enter", "g")
        await user.sees(r"●∿ Stroke sensor +0\.9\d V", "Last 20 s")
        assert "Wheel speed" not in user.screen
        await user.press("r")
        await user.sees("1 signal,")
        await user.type("pedal.csv")
        await user.press("enter")
        await user.until(
            lambda: (tmp_path / "pedal.csv").exists() and (tmp_path / "pedal.csv").stat().st_size
        )
        await user.station.workshop.do(pedal(250))
        await user.sees(r"Stroke sensor +▲ 2\.\d\d V +0\.9\d +2\.\d\d", "RECORDING")
        await user.until(lambda: read_recording(tmp_path / "pedal.csv").rows[-1].values["stroke_sensor"] > 2)
        await user.press("r")
        await user.is_told("Recorded")
        await user.station.workshop.do(pedal(0))
        await user.sees(r"Stroke sensor +0\.9\d V")

        await user.press("l")
        await user.sees("pedal.csv")
        await user.press("enter")
        await user.sees("REPLAY +pedal.csv, skid of a SIMULATED car", r"Stroke sensor +▲ 2\.\d\d V", "paused")
        await user.press("escape", "l")
        await user.sees("╭─ Replay")
        await user.type("missing.csv")
        await user.press("enter")
        await user.is_told("Cannot read missing.csv")
        await user.press("ctrl+n")
        await user.sees(r"Wheel speed, front left +0\.0 mph")


async def test_the_trace_is_saved_as_a_log_that_decodes_and_no_file_is_replaced_unasked(tmp_path, capsys):
    log = tmp_path / "trace.asc"
    log.write_text("precious")
    async with using_app(fault=["wheel-speed-fr-open"]) as user:
        await user.click("7:Trace")
        await user.sees("following")
        await user.press("slash")
        await user.type("C0200")
        await user.sees("skid +← .*C0200")
        await user.press("enter")
        for answer in "ny":
            assert log.read_text() == "precious"
            await user.click("Save as a CAN log")
            await user.sees("Save the trace")
            await user.type(str(log))
            await user.press("enter")
            await user.sees("Replace the file")
            await user.press(answer)
        await user.is_told(r"Wrote \d+ frames")
    with pytest.raises(SystemExit, match="0"):
        main(["log", "decode", str(log)])
    assert "C0200" in capsys.readouterr().out


def test_a_step_is_drawn_as_a_step_and_a_missed_read_as_a_gap():
    step = [(0.0, 0.0), (WINDOW_S * 4 / 7, 1.0), (WINDOW_S, 1.0)]
    assert plot(step, WINDOW_S, (0.0, 1.0), 4, 1) == ["⣀⣀⡏⠉"]
    assert plot([step[0], (1.0, None), step[2]], WINDOW_S, (0.0, 1.0), 4, 1) == ["⡀  ⠈"]


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([], "…"),
        ([None], "? no answer"),
        ([1.5], "1.5"),
        ([2.1], "▲ 2.1"),
        ([0.9], "▼ 0.9"),
        ([1.5, None], "~1.5"),
    ],
)
def test_the_state_of_a_value_shows_without_colour(values, shown):
    track = Track("pressure", PRESSURE, Units.METRIC)
    for time_s, value in enumerate(values):
        track.add(time_s, value)
    assert track.value_mark().text == shown
