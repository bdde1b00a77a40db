import csv
import os
import select
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from ecu_sim.vehicles import build_car
from tests.support.served import TESTER, served

YAW = ("run", "yaw-zero-point", "--link", "sim")


def test_the_list_and_the_steps_need_no_car(cli):
    listed = cli("run", "--link", "socketcan://absent", "--format", "json").json["procedures"]
    assert listed[0]["routes"] == ["tester", "check-wire"]
    assert listed[0]["on_a_real_car"] == ["check-wire"]
    steps = cli(
        "run", "stroke-sensor-init", "--steps", "--route", "check-wire", "--link", "socketcan://absent"
    )
    assert "TS (12) and CG (4)" in steps.out
    assert "unconfirmed" in steps.out


def test_json_and_junit_of_a_pass(cli, tmp_path):
    ran = cli(*YAW, "--auto", "--format", "json", "--junit", tmp_path / "out" / "run.xml")
    assert ran.code == 0
    assert ran.json.items() >= {"schema": 1, "procedure": "yaw-zero-point", "result": "passed"}.items()
    assert ran.json["simulated"] is True
    assert ran.json["steps"][1]["measurements"][0]["signal"] == "skid.vehicle_speed"
    suite = ElementTree.parse(tmp_path / "out" / "run.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == (str(len(ran.json["steps"])), "0")


def test_a_failure_is_reported_in_every_format(cli, tmp_path):
    failing = (*YAW, "--auto", "--fault", "battery-low")
    table = cli(*failing, "--junit", tmp_path / "run.xml")
    assert table.code == 1
    assert "SIMULATED" in table.out
    assert "Battery voltage: 9.0 V (needs at least 11 V)" in table.out
    assert "Charge the 12 V battery." in table.err
    assert "9.0 V" in ElementTree.parse(tmp_path / "run.xml").find(".//failure").get("message")
    rows = list(csv.DictReader(cli(*failing, "--format", "csv").out.splitlines()))
    assert [row["result"] for row in rows[:3]] == ["passed", "failed", "skipped"]


def test_without_a_terminal_or_auto_it_stops_at_once(cli, tmp_path):
    ran = cli(*YAW, "--format", "json", "--junit", tmp_path / "run.xml")
    assert (ran.code, ran.json["result"]) == (2, "aborted")
    assert "--auto" in ran.err
    assert ElementTree.parse(tmp_path / "run.xml").find("testsuite").get("errors") == "1"


def test_a_silent_ecu_is_not_taken_for_a_real_one(cli):
    ran = cli(*YAW, "--auto", "--fault", "skid-silent", "--format", "json")
    assert (ran.code, ran.json["result"]) == (3, "failed")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["yaw-zero"], "Unknown procedure"),
        (["air-bleeding", "--route", "check-wire"], "Choose from: tester."),
        (["esp-sensor-adaptation"], "does not fit toyota-hybrid"),
        (["absent.toml"], "Cannot read"),
        (["yaw-zero-point", "--auto", "--junit", "."], "Cannot write"),
    ],
)
def test_bad_usage(cli, arguments, message):
    ran = cli("run", *arguments, "--link", "sim")
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


def test_auto_is_refused_on_a_real_car(cli):
    real = build_car()
    for ecu in real.ecus.values():
        ecu.software_number = "F152676144"
    with served(car=real) as server:
        ran = cli("run", "yaw-zero-point", "--link", server.link, "--auto", "--yes", "--format", "json")
    assert (ran.code, ran.json["result"]) == (4, "refused")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pty")
def test_a_person_at_the_prompt_goes_on_with_enter_and_stops_safely():
    terminal, other_end = os.openpty()

    def await_text(text):
        seen = b""
        while text not in seen:
            assert select.select([terminal], [], [], 60)[0], seen
            seen += os.read(terminal, 4096)

    command = [*TESTER, *YAW, "--route", "check-wire"]
    with subprocess.Popen(command, stdin=other_end, stderr=other_end, stdout=subprocess.PIPE) as process:
        try:
            await_text(b"Press Enter")
            os.write(terminal, b"\n")
            await_text(b"y or n")
            os.write(terminal, b"\n")
            await_text(b"y or n")  # Enter alone is no answer to a question
            os.write(terminal, b"y\n")
            await_text(b"Press Enter")
            process.send_signal(signal.SIGTERM)
            await_text(b"Still to do: Switch the ignition off, remove the check wire")
            assert process.wait(60) == 143
            assert b"yaw-zero-point: aborted" in process.stdout.read()
        finally:
            process.kill()
            os.close(terminal)
            os.close(other_end)
