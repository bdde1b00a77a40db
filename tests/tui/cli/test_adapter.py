import csv

import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from tester.links.j2534 import devices
from tests.support.rig import rig_car
from tests.support.served import served

DEFINITION = """
format = 1
name = "rig"
[ecus.clearance]
address = "750:758:67"
protocol = "uds"
evidence = "user"
[ecus.esp]
address = "784:785"
protocol = "kwp"
evidence = "user"
"""


@pytest.fixture
def check(cli, tmp_path):
    vehicle = tmp_path / "rig.toml"
    vehicle.write_text(DEFINITION)

    def run(*quirks):
        with served(car=rig_car(), quirks=quirks) as server:
            result = cli(
                "adapter", "check", "--link", server.elm327_link, "--vehicle", vehicle, "--format", "json"
            )
        findings = {each["check"]: each for each in result.json["findings"]}
        verdicts = {name: each["verdict"] for name, each in findings.items() if name != "live data"}
        return result, {name: verdict for name, verdict in verdicts.items() if verdict != "works"}, findings

    return run


def test_a_good_adapter_works_throughout(check):
    result, not_working, findings = check()
    assert (result.code, not_working, result.json["simulated"]) == (0, {}, True)
    assert "ELM327 v2.2" in findings["adapter"]["detail"]
    assert "clearance, esp" in findings["vehicle"]["detail"]


def test_a_clone_is_told_what_it_cannot_do(check):
    result, not_working, _ = check("no-raw-mode", "fake-extended-address", "fake-flow-control")
    assert not_working == {"long answers": "fails", "sub-addresses": "limited", "long requests": "limited"}
    assert (result.code, result.err) == (1, "tester: This adapter fails at long answers.\n")


def test_a_silent_car_is_not_blamed_on_the_adapter(check):
    result, not_working, _ = check("no-car")
    assert (result.code, not_working) == (3, {"vehicle": "fails"})
    assert "adapter OK, vehicle silent; is the ignition on?" in result.err


def test_the_table_and_csv_hold_the_same_findings(cli):
    table = cli("adapter", "check", "--link", "sim").out
    header, *rows = csv.reader(cli("adapter", "check", "--link", "sim", "--format", "csv").out.splitlines())
    assert header == ["check", "verdict", "detail"]
    assert "simulated" in table.splitlines()[0]
    assert [line.split() for line in table.splitlines()[2:]] == [" ".join(row).split() for row in rows]


def port(device, description="n/a", vid=None):
    info = ListPortInfo(device, skip_link_detection=True)
    info.description, info.vid = description, vid
    return info


def test_usb_ports_are_listed_first_and_phantom_ports_not_at_all(cli, monkeypatch):
    ports = [port("/dev/rfcomm0"), port("/dev/ttyS4"), port("/dev/ttyUSB0", "OBDLink SX", 0x0403)]
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    monkeypatch.setattr(devices, "_registry", lambda: None)
    assert cli("adapter", "list", "--format", "json").json["adapters"] == [
        {"link": "elm327:///dev/ttyUSB0", "label": "OBDLink SX", "problem": None},
        {"link": "elm327:///dev/rfcomm0", "label": "Serial port", "problem": None},
    ]
    assert "elm327:///dev/ttyUSB0  OBDLink SX" in cli("adapter", "list").out
    ports.clear()
    result = cli("adapter", "list")
    assert (result.code, result.out, "Wi-Fi" in result.err) == (0, "", True)
