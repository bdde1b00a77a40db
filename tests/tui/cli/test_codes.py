"""`scan`, `dtc read`, `dtc clear` and `raw`: their output and exit codes."""

import csv
import socket
import threading

import pytest

from tests.support.scripted import Frames, ScriptedBus, ScriptedEcu

OPEN_SENSOR = ("--link", "sim", "--fault", "wheel-speed-fr-open")


def found(result):
    return {(ecu["name"], dtc["code"]): dtc["states"] for ecu in result.json["ecus"] for dtc in ecu["dtcs"]}


@pytest.fixture
def on_scripted_car(cli, monkeypatch):
    def run(ecus, *arguments):
        monkeypatch.setattr("can.Bus", lambda **settings: ScriptedBus(*ecus))
        return cli(*arguments, "--link", "virtual://car")

    return run


def test_the_public_json(cli):
    result = cli("dtc", "read", "--ecu", "SKID", *OPEN_SENSOR, "--format", "JSON")
    assert (result.code, result.err) == (0, "")
    assert (result.json["schema"], result.json["simulated"]) == (1, True)
    (ecu,) = result.json["ecus"]
    expected = {"name": "skid", "request_id": "7B0", "response_id": "7B8", "sub_address": None}
    assert ecu.items() >= {**expected, "protocol": "kwp-toyota", "outcome": "codes"}.items()
    (dtc,) = ecu["dtcs"]
    assert dtc.items() >= {"code": "C0200", "failure_type": None, "states": ["current"]}.items()
    assert "front right" in dtc["description"].lower()
    assert result.json["problems"][0]["codes"] == [{"ecu": "skid", "code": "C0200"}]


def test_table_and_csv(cli):
    table = cli("scan", *OPEN_SENSOR, "--details").out
    assert table.startswith("SIMULATED")
    assert "Freeze frame 0 of C0200" in table
    rows = list(csv.DictReader(cli("scan", *OPEN_SENSOR, "--format", "csv").out.splitlines()))
    assert (rows[0]["ecu"], rows[0]["code"], rows[0]["simulated"]) == ("skid", "C0200", "true")
    assert {row["outcome"] for row in rows if row["ecu"] == "meter"} == {"none"}


def test_fail_on_dtc(cli):
    assert cli("scan", "--link", "sim", "--fail-on-dtc").code == 0
    failed = cli("scan", *OPEN_SENSOR, "--fail-on-dtc")
    assert (failed.code, "C0200" in failed.out) == (1, True)


def test_the_demo_car_keeps_its_state_and_present_faults_come_back(cli):
    before = found(cli("scan", "--format", "json"))
    current = {key: states for key, states in before.items() if "current" in states}
    assert current and len(current) < len(before)
    assert found(cli("dtc", "clear", "--format", "json")) == current
    assert found(cli("dtc", "read", "--format", "json")) == current
    cli("sim", "reset")
    assert found(cli("scan", "--format", "json")) == before


HEALTHY = {"13 B0": "53 00"}
CUT_OFF = {"13 B0": Frames("10 0A 53 04 42 00 42 05")}


@pytest.mark.parametrize(
    ("scripts", "arguments", "code"),
    [
        ({"7B0:7B8": HEALTHY}, ["scan"], 0),
        ({"7B0:7B8": HEALTHY, "7E2:7EA": {}}, ["scan"], 0),
        ({"7B0:7B8": {}}, ["scan"], 3),
        ({}, ["scan"], 3),
        ({"7B0:7B8": CUT_OFF, "7E2:7EA": HEALTHY}, ["scan", "--fail-on-dtc"], 3),
        ({"7B0:7B8": HEALTHY}, ["dtc", "read", "--ecu", "skid", "--ecu", "eps"], 3),
        ({"7B0:7B8": {}}, ["dtc", "read", "--ecu", "skid"], 3),
        (
            {"7B0:7B8": {"13 B0": "53 01 42 00", "14": "7F 14 22"}},
            ["dtc", "clear", "--yes", "--ecu", "skid"],
            3,
        ),
        ({"7B0:7B8": {"13 B0": "53 01 42 00", "14": "7F 14 22"}}, ["dtc", "clear", "--yes"], 1),
    ],
)
def test_exit_codes_and_a_report_with_each(on_scripted_car, scripts, arguments, code):
    ecus = [ScriptedEcu(address, script) for address, script in scripts.items()]
    result = on_scripted_car(ecus, *arguments, "--format", "json")
    assert (result.code, result.json["simulated"]) == (code, False)
    assert ("tester: " in result.err) == bool(code)


def test_a_silent_car_is_never_summed_up_as_free_of_codes(on_scripted_car):
    result = on_scripted_car([], "scan")
    assert "no codes" not in result.out.lower()
    assert "ignition" in result.err


def test_text_from_an_ecu_cannot_drive_the_terminal(on_scripted_car):
    vin = "49 02 01" + b"\x1b[2J=1+1\x07ABCDEFGH".hex()
    result = on_scripted_car([ScriptedEcu("7E2:7EA", {**HEALTHY, "09 02": vin})], "scan")
    assert "\\x1b[2J" in result.out
    assert "\x1b" not in result.out


def test_unwritable_history(cli, tmp_path):
    (tmp_path / "file").touch()
    options = (*OPEN_SENSOR, "--db", f"sqlite:///{tmp_path}/file/history.db")
    read, clear = cli("dtc", "read", *options), cli("dtc", "clear", *options)
    assert (read.code, "C0200" in read.out, read.err.startswith("warning:")) == (0, True, True)
    assert (clear.code, "Nothing was cleared" in clear.err) == (4, True)


def test_raw(cli):
    assert cli("raw", "skid", "0x21", "03", "--link", "sim")[:2] == (0, "61 03 00 00 00 00\n")
    refused = cli("raw", "7B0:7B8", "22F186", "--link", "sim", "--format", "json")
    assert (refused.code, refused.json["response"], refused.json["simulated"]) == (3, "7F 22 11", True)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["scan", "--link", "nonsense"], "nonsense"),
        (["scan", "--link", "carrier-pigeon://loft"], "carrier-pigeon"),
        (["scan", "--link", "socketcand://127.0.0.1:99999/sim0"], "port"),
        (["scan", "--link", "socketcand://127.0.0.1:abc/sim0"], "port"),
        (["scan", "--link", "socketcand://127.0.0.1:1"], "CHANNEL"),
        (["scan", "--link", "sim?seed=x"], "seed"),
        (["scan", "--link", "sim", "--fault", "gremlins"], "gremlins"),
        (["scan", "--link", "demo", "--fault", "pump-dead"], "--link sim"),
        (["scan", "--vehicle", "trabant"], "trabant"),
        (["scan", "--vehicle", "missing.toml"], "missing.toml"),
        (["scan", "--format", "xml"], "xml"),
        (["scan", "--save", "car.toml"], "--discover"),
        (["scan", "--discover", "--ids", "800-900"], "800-900"),
        (["--link", "sim", "scan"], "tester scan --link"),
        (["dtc", "read", "--ecu", "skids"], "skid"),
        (["dtc", "read", "--ecu", "7B0:XYZ"], "7B0:XYZ"),
        (["dtc", "read", "--ecu", "7B0:7B0"], "different"),
        (["dtc", "read", "--ecu", "skid", "--protocol", "morse"], "morse"),
        (["raw", "skid", "2"], "hex"),
        (["raw", "skid", ""], "bytes"),
        (["data", "skid", "yaw_rat"], "yaw_rate"),
        (["data", "skid", "--trigger", "soon"], "soon"),
        (["actuate", "skid", "solenoid-fl"], "solenoid-flh"),
        (["frobnicate"], "frobnicate"),
        ([], "terminal"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(cli, arguments, named):
    result = cli(*arguments)
    assert (result.code, result.out, len(result.err.splitlines())) == (2, "", 1)
    assert named in result.err


def serve_once(listener, replies):
    """Send each reply after the client has spoken, then hang up."""
    with listener, listener.accept()[0] as client:
        for reply in replies:
            client.sendall(reply)
            client.recv(100)


@pytest.mark.parametrize(
    ("replies", "cause"),
    [
        (None, "refused"),
        ([b"SSH-2.0-OpenSSH\r\n"], "not a socketcand server"),
        ([b"< hi >", b"< error could not open bus >"], "no channel 'can9'"),
        ([b"< hi >", b"< ok >", b"< ok >< frame 123 0.1 00 >< frame zz >"], "Lost the link"),
    ],
)
def test_a_dead_or_wrong_server_is_one_line_and_exit_3(cli, replies, cause):
    listener = socket.create_server(("127.0.0.1", 0))
    link = f"socketcand://127.0.0.1:{listener.getsockname()[1]}/can9"
    if replies:
        threading.Thread(target=serve_once, args=(listener, replies), daemon=True).start()
    else:
        listener.close()
    result = cli("scan", "--link", link)
    assert (result.code, len(result.err.splitlines())) == (3, 1)
    # Once connected, a report is due.
    assert "the link was lost" in result.out if "Lost the link" in result.err else not result.out
    assert cause in result.err


def test_discover_offers_a_definition_that_scans_the_same_car(cli, tmp_path):
    path = tmp_path / "car.toml"
    discovered = cli("scan", "--discover", *OPEN_SENSOR, "--save", path, "--format", "json")
    assert ("skid", "C0200") in found(discovered)
    assert found(cli("scan", *OPEN_SENSOR, "--vehicle", path, "--format", "json")) == found(discovered)
    assert cli("scan", "--discover", "--save", path).code == 2


@pytest.mark.parametrize("output_format", ["table", "json", "csv"])
def test_a_generic_scan_says_that_it_has_not_asked_the_brakes(cli, output_format):
    generic = cli("scan", *OPEN_SENSOR, "--vehicle", "generic", "--format", output_format)
    assert "Only OBD-II ECUs were asked" in generic.out
    assert "Only OBD-II ECUs were asked" in cli("report", "--format", "json").out
    assert "Only OBD-II" not in cli("scan", *OPEN_SENSOR, "--format", output_format).out
