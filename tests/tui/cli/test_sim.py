import csv
import json
import os
import signal
import socket
from urllib.parse import urlsplit

import cantools
import pytest

from dtc_db.paths import demo_state_file
from ecu_sim.servers.server import SimServer
from tests.support.served import serve_command


@pytest.fixture
def sim(cli):
    return lambda *arguments: cli("sim", *arguments)


def converse(link, request, ending):
    url = urlsplit(link)
    with socket.create_connection((url.hostname, url.port), 20) as client:
        client.sendall(request)
        received = b""
        while ending not in received and (data := client.recv(4096)):
            received += data
    return received


@pytest.mark.skipif(os.name == "nt", reason="needs signals and a pseudo-terminal")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_serve_prints_one_line_with_working_links_and_stops_cleanly(stop):
    options = ("--fault", "wheel-speed-fr-open", "--elm327-port", "0", "--elm327-pty", "--quirk", "no-spaces")
    with serve_command(*options) as (process, (socketcand, elm327, pty)):
        frames = converse(socketcand, b"< open sim0 >< rawmode >< send 7B0 3 2 13 b0 >", b"0453014200000000")
        assert b"< frame 7B8 " in frames
        assert b"\r410D00\r" in converse(elm327, b"010D\r", b">")
        assert pty.startswith("elm327:///dev/")
        process.send_signal(stop)
        assert (*process.communicate(timeout=20), process.returncode) == ("", "", 0)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("serve --port 70000", "70000 is not a port"),
        ("serve --port 0 --elm327-port -1", "-1 is not a port"),
        ("serve --port 0 --fault nonsense", "Unknown fault 'nonsense'"),
        ("serve --port 0 --misbehave 2", "between 0 and 1"),
        ("serve --port 0 --quirk noise", "Add --elm327-port"),
        ("serve --port 0 --elm327-pty --quirk nonsense", "Unknown quirk"),
        ("faults --vehicle generic", "Unknown simulated vehicle"),
        ("reset --vehicle ../history", "Unknown simulated vehicle"),
    ],
)
def test_a_bad_value_is_one_line_and_exit_2(sim, arguments, cause):
    code, out, err = sim(*arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1) and cause in err


def test_a_busy_port_is_one_line(sim):
    with socket.create_server(("127.0.0.1", 0)) as other:
        code, out, err = sim("serve", "--port", str(other.getsockname()[1]))
    assert (code, out, err.count("\n")) == (2, "", 1) and "in use" in err


@pytest.mark.parametrize(("host", "warns"), [("0.0.0.0", True), ("localhost", False), ("::1", False)])
def test_an_address_beyond_loopback_gets_a_warning(sim, monkeypatch, host, warns):
    monkeypatch.setattr(SimServer, "open_socketcand", lambda *_: 1234)  # nothing really listens
    monkeypatch.setattr(SimServer, "run", lambda _: None)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    code, _, err = sim("serve", "--host", host)
    assert (code, "not loopback" in err) == (0, warns)


def test_faults_are_the_same_in_every_format(sim):
    listed = json.loads(sim("faults", "--format", "json")[1])["faults"]
    assert "wheel-speed-fr-open" in [fault["name"] for fault in listed]
    assert list(csv.DictReader(sim("faults", "--format", "csv")[1].splitlines())) == listed
    assert [line.split()[0] for line in sim("faults")[1].splitlines()[1:]] == [
        fault["name"] for fault in listed
    ]


def test_reset_removes_the_demo_car_and_nothing_else(sim, tester_home):
    path = demo_state_file("toyota-hybrid")
    path.parent.mkdir(parents=True)
    path.write_text("damaged")
    (tester_home / "history.db").touch()
    assert [sim("reset")[0], sim("reset")[0]] == [0, 0]
    assert [file.name for file in tester_home.rglob("*.*")] == ["history.db"]


@pytest.mark.parametrize(
    ("vehicle", "brakes"), [("toyota-hybrid", "skid"), ("toyota-avensis", "skid"), ("mercedes-g463", "esp")]
)
def test_cantools_loads_each_dbc_with_the_senders_of_that_car(sim, vehicle, brakes):
    code, out, _ = sim("dbc", "--vehicle", vehicle)
    database = cantools.database.load_string(out, "dbc")
    assert (code, database.get_message_by_name("DriveRequest").senders) == (0, [brakes])
    assert {"skid", "esp"} & {node.name for node in database.nodes} == {brakes}
