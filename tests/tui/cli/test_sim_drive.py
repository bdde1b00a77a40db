import csv
import json

import pytest

from tui.cli.main import main
from tui.cli.sim.drive_plot import plot

VALVES = ["sla", "slr", "ssc", "scc", "smc", "src", "flh", "frh", "rlh", "rrh", "flr", "frr", "rlr", "rrr"]
SHORT_STOP = ("panic-stop", "--set", "speed=50")


@pytest.fixture
def drive(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["tester", "sim", "drive", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit_info:
            main()
        return exit_info.value.code, *capsys.readouterr()

    return run


def test_with_no_scenario_it_lists_them_with_their_keys(drive):
    code, out, _ = drive()
    assert code == 0
    assert "speed=100 surface=dry" in out
    listed = json.loads(drive("--format", "json")[1])["scenarios"]
    assert {"panic-stop", "split-mu", "launch", "regen-stop", "sine-dwell", "hill-start"} <= {
        scenario["name"] for scenario in listed
    }


def test_it_prints_the_outcome_the_events_and_a_plot(drive):
    code, out, err = drive(*SHORT_STOP)
    assert (code, err) == (0, "")
    assert out.startswith("panic-stop on the simulated toyota-hybrid\nspeed=50 surface=dry\n")
    for expected in "Stopping distance", "  ABS\n", "* speed_kmh", "50.0 |*":
        assert expected in out


def test_the_trace_has_a_row_of_true_values_each_10_ms(drive, tmp_path):
    path = tmp_path / "stop.csv"
    assert drive(*SHORT_STOP, "--trace", path)[0] == 0
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert [float(row["t_s"]) for row in rows] == [tick / 100 for tick in range(len(rows))]
    first = {"x_m": "0", "y_m": "0", "speed_kmh": "50", "yaw_rate_dps": "0", "steering_deg": "0", "gap_m": ""}
    assert first.items() <= rows[0].items()
    assert (rows[0]["wheel_rr_kmh"], rows[0]["pressure_fl_mpa"]) == ("50", "0")
    assert all(0 <= float(row[valve]) <= 1 for row in rows for valve in VALVES)


def test_json_says_what_was_run_and_what_the_fault_did(drive):
    _, out, _ = drive(*SHORT_STOP, "--fault", "wheel-speed-fr-open", "--without", "EBD", "--format", "json")
    result = json.loads(out)
    assert result["simulated"] is True
    assert (result["keys"]["speed"], result["without"], result["faults"]) == (
        50,
        ["ebd"],
        ["wheel-speed-fr-open"],
    )
    assert result["outcome"]["most_slip_percent"] == 100
    assert {"ecu": "skid", "code": "C0200"} in result["dtcs"]
    assert "wheel FL locked" in [event["name"] for event in result["events"]]


def test_the_mercedes_names_of_the_controls_work_too(drive):
    without = "--without", "ESP", "--without", "asr", "--without", "bas"
    _, out, _ = drive(*SHORT_STOP, "--vehicle", "mercedes-g463", *without, "--format", "json")
    assert json.loads(out)["without"] == ["ba", "trc", "vsc"]


def test_csv_has_a_row_for_each_figure(drive):
    rows = {
        row["figure"]: row for row in csv.DictReader(drive(*SHORT_STOP, "--format", "csv")[1].splitlines())
    }
    assert 9 < float(rows["stopping_distance_m"]["value"]) < 12
    assert rows["simulated"]["value"] == "true"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["panic"], "Unknown scenario 'panic'"),
        (["nowhere.toml"], "Cannot read nowhere.toml"),
        (["panic-stop", "--set", "speed"], "KEY=VALUE"),
        (["panic-stop", "--without", "brakes"], "Unknown control 'brakes'"),
        (["panic-stop", "--fault", "gremlins"], "Unknown fault 'gremlins'"),
        (["panic-stop", "--vehicle", "tractor"], "Unknown simulated vehicle 'tractor'"),
        ([*SHORT_STOP, "--trace", "no/such/folder/stop.csv"], "Cannot write the trace"),
        ([*SHORT_STOP, "--trace", "~no-such-user/stop.csv"], "Cannot write the trace"),
        (["~no-such-user/mine.toml"], "Cannot read"),
        (["mine.toml", "--trace", "mine.toml"], "could overwrite a scenario"),
        (["--set", "speed=50"], "Name the scenario"),
    ],
)
def test_bad_input_gets_one_line(drive, arguments, message):
    code, out, err = drive(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_plot_keeps_a_spike_of_one_sample_and_skips_what_is_empty():
    lines = plot({"spike": [0.0] * 500 + [8.0] + [0.0] * 499}, 10.0, 50)
    assert "".join(piece.text for piece in lines[1]).rstrip() == "     8.0 |" + " " * 20 + "*"
    assert plot({"gap_m": [float("nan")] * 10}, 0.1, 50) == []
