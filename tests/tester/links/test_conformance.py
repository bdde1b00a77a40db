"""What every link must do, on the same simulated car."""

import sys
from contextlib import ExitStack

import pytest

from procedures import Procedure, Route, run_procedure
from procedures.steps import ActiveTest, Check, CheckCodes, Limit, Release
from tester import connect
from tester.links.check import Verdict, check_adapter
from tests.support.passthru import build_library
from tests.support.served import served

FAULTS = ["wheel-speed-fr-open"]
LINKS = ["sim", "socketcand", "elm327-tcp", "elm327-pty", "j2534"]


@pytest.fixture(scope="module", params=LINKS)
def link(request, tmp_path_factory):
    """The arguments for `connect`."""
    kind = request.param
    if kind == "sim":
        yield {"link": "sim", "faults": FAULTS}
        return
    if kind == "elm327-pty" and sys.platform == "win32":
        pytest.skip("needs a pty")
    with ExitStack() as stack:
        library = build_library(tmp_path_factory) if kind == "j2534" else None
        server = stack.enter_context(served(faults=FAULTS, pty=kind == "elm327-pty"))
        stack.enter_context(pytest.MonkeyPatch.context()).setenv("PASSTHRU_PORT", str(server.port))
        urls = {
            "socketcand": server.link,
            "elm327-tcp": server.elm327_link,
            "elm327-pty": f"elm327://{server.pty_path}",
            "j2534": f"j2534://{library}",
        }
        yield {"link": urls[kind]}


@pytest.fixture
def car(link):
    with connect(**link) as connected:
        yield connected


def test_a_scan_reads_every_ecu_and_its_recording_holds_the_same(link, cli, tmp_path):
    with connect(**link, record=tmp_path / "scan.log") as car:
        check = car.scan()
    found = {ecu.name: [dtc.code for dtc in ecu.dtcs] for ecu in check.ecus if ecu.outcome != "none"}
    assert [ecu.name for ecu in check.ecus] == list(car.vehicle.ecus)
    assert found["skid"] == ["C0200"]
    assert all(found.values()), "an ECU was not read"
    assert check.simulated
    assert len(check.vin) == 17
    decoded = cli("log", "decode", tmp_path / "scan.log", "--format", "json").json["ecus"]
    assert {ecu["name"]: [dtc["code"] for dtc in ecu["dtcs"]] for ecu in decoded if ecu["dtcs"]} == found


def test_live_data_is_read_again_and_again(car):
    for _ in range(3):
        values = car["skid"].read_many(["wheel_speed_fl", "steering_angle", "stroke_sensor"])
        assert values == pytest.approx({"wheel_speed_fl": 0, "steering_angle": 0, "stroke_sensor": 1}, abs=2)
        assert 0.7 <= values["stroke_sensor"] <= 1.3


def test_an_active_test_moves_its_valve_and_lets_go(car):
    skid = car["skid"]
    assert not skid.read("solenoid_flh")
    with skid.actuate("solenoid-flh", seconds=5):
        car.wait(0.05)
        assert skid.read("solenoid_flh")
    car.wait(0.05)
    assert not skid.read("solenoid_flh")


def test_the_adapter_check_finds_nothing_wrong(car):
    verdicts = {finding.check: finding.verdict for finding in check_adapter(car.link, car.vehicle).findings}
    for check in ("vehicle", "long answers", "long requests", "clears and active tests", "discovery"):
        assert verdicts[check] is Verdict.WORKS, check


def test_a_procedure_commands_measures_and_lets_go(car):
    steps = [
        CheckCodes("Codes", "skid", present=["C0200"]),
        ActiveTest("On", "skid", "solenoid-slr", seconds=5, value=1.2),
        Check("Current", [Limit("skid.current_slr", 1.1, 1.3)]),
        Release("Off"),
        Check("No current", [Limit("skid.current_slr", max=0)]),
    ]
    result = run_procedure(car, Procedure("slr-current", "SLR current", [Route(steps)]))
    assert (result.result, result.message) == ("passed", "")
