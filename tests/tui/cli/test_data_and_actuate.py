import csv
import json
import signal
import subprocess
import time
from pathlib import Path

import pytest

from tests.support.served import TESTER, served

SIM = ("--link", "sim")


def test_json_lines(cli):
    result = cli("data", "skid", "wheel_speed_fr", "Stroke-Sensor", "--count", 3, *SIM, "--format", "json")
    rows = [json.loads(line) for line in result.out.splitlines()]
    assert [row["t"] for row in rows] == [0, 0.1, 0.2]
    assert rows[0]["values"] == {"wheel_speed_fr": 0, "stroke_sensor": pytest.approx(1, abs=0.3)}
    assert rows[0]["simulated"] is True


def test_csv_in_us_units_is_also_recorded(cli, tmp_path):
    path = tmp_path / "drive.csv"
    options = ("--seconds", 1, "--interval", 0.5, "--units", "us", "--output", path, "--format", "csv")
    result = cli("data", "skid", "accumulator_pressure", *SIM, *options)
    rows = list(csv.DictReader(result.out.splitlines()))
    assert [row["t"] for row in rows] == ["0.0", "0.5", "1.0"]
    assert 2000 < float(rows[0]["accumulator_pressure"]) < 3300
    assert path.read_text() == result.out


def test_the_whole_list_shows_evidence_and_marks_what_is_out_of_range(cli):
    lines = cli("data", "skid", "--count", 1, *SIM, "--fault", "wheel-speed-fr-open").out.splitlines()
    assert lines[0].startswith("SIMULATED")
    assert any(line.startswith("yaw_rate ") and line.endswith("captured") for line in lines)
    assert any("! " in line for line in lines)


def test_lists_need_no_car(cli):
    link = ("--link", "socketcand://127.0.0.1:1/none", "--format", "json")
    assert "yaw_rate" in {each["name"] for each in cli("data", "skid", "--list", *link).json["signals"]}
    tests = {each["name"]: each["evidence"] for each in cli("actuate", "skid", *link).json["tests"]}
    assert len([name for name in tests if name.startswith("solenoid-")]) >= 14
    assert (tests["solenoid-flh"], tests["pump"]) == ("published", "simulated")


def test_a_trigger_that_never_fires_fails_and_spares_the_old_file(cli, tmp_path):
    path = tmp_path / "kept.csv"
    path.write_text("yesterday")
    result = cli("data", "skid", "yaw_rate", "--trigger", "vehicle_speed>5", "--seconds", 1, "-o", path, *SIM)
    assert (result.code, path.read_text()) == (1, "yesterday")


def test_an_active_test_shows_its_effect(cli):
    result = cli("actuate", "skid", "pump", "--seconds", 1, *SIM, "--format", "json").json
    assert (result["ending"], result["released"], result["evidence"]) == ("time up", True, "simulated")
    before, *during, after = (sample["values"] for sample in result["samples"])
    assert (before["pump"], during[-1]["pump"], after["pump"]) == (0, 1, 0)
    assert after["accumulator_pressure"] > before["accumulator_pressure"] + 1
    assert "pump: time up, released." in cli("actuate", "skid", "pump", *SIM).out


def wait_until(condition):
    deadline_s = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.01)


@pytest.mark.parametrize(
    ("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_a_signal_releases_the_valve_or_leaves_it_to_the_ecu(number, code, tmp_path):
    with served() as sim:
        car = sim.server.car

        def is_on():
            with sim.server.lock:
                return bool(car.ecus["skid"].value("solenoid_smc"))

        command = [*TESTER, "actuate", "skid", "solenoid-smc", "--seconds", "30", "--link", sim.link]
        with subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        ) as process:
            wait_until(is_on)
            process.send_signal(number)
            assert process.wait(60) == code
            assert "Traceback" not in process.stderr.read()
        assert is_on() == (number == signal.SIGKILL)
        with sim.server.lock:
            car.run(31)
        assert not is_on()


def test_a_closed_pipe_ends_the_stream_quietly():
    command = [*TESTER, "data", "skid", "yaw_rate", "--count", "100000", *SIM, "--format", "json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b'{"t": 0.0')
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (141, b"")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--seconds", "nan"], "a number of seconds"),
        (["--interval", "nan"], "a number of seconds"),
        (["--timeout", "1e300"], "at most 3600"),
        (["--trigger", "yaw_rate>99", "--output", "no/such/folder.csv"], "Cannot write"),
        (["--vehicle", "~nobody-at-all/car.toml"], "Cannot read"),
    ],
)
def test_bad_input_to_data_is_one_line_before_any_waiting(cli, arguments, cause):
    result = cli("data", "skid", "yaw_rate", "--link", "sim", *arguments)
    assert (result.code, result.out, len(result.err.splitlines())) == (2, "", 1)
    assert cause in result.err


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        (["data", "skid", "--count", "1", "--output"], ""),
        (["dtc", "read", "--ecu", "skid", "--record"], "skid"),
    ],
)
def test_a_full_disk_is_one_line_and_loses_no_report(cli, arguments, printed):
    result = cli(*arguments, "/dev/full", "--link", "sim")
    assert (result.code, len(result.err.splitlines())) == (2, 1)
    assert "No space left" in result.err
    assert printed in result.out


def test_a_users_signal_that_the_simulated_ecu_lacks_is_left_out(cli, tmp_path):
    path = tmp_path / "car.toml"
    path.write_text('extends = "toyota-hybrid"\n[ecus.skid.signals.mine]\nrequest = "22 10 06"')
    result = cli("data", "skid", "--link", "sim", "--vehicle", path, "--count", "1", "--format", "json")
    assert result.code == 0
    assert {"mine", "yaw_rate"} & result.json["values"].keys() == {"yaw_rate"}
