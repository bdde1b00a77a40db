import socket
import struct
import time

import pytest

from ecu_sim.servers.server import LOOPBACK, MAX_CLIENTS
from tests.support.rig import rig_car
from tests.support.served import served

PATIENCE_S = 20


@pytest.fixture(scope="module")
def sim():
    with served(car=rig_car(with_codes=True)) as sim:
        yield sim


class Client:
    def __init__(self, port, *, shakes_hands=True):
        self.socket = socket.create_connection((LOOPBACK, port), PATIENCE_S)
        self.greeting = self.read()
        if shakes_hands:
            assert [self.say("< open sim0 >"), self.say("< rawmode >")] == ["< ok >", "< ok >"]

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.socket.close()

    def say(self, text):
        self.socket.sendall(text.encode("latin-1"))
        return self.read()

    def read(self):
        """One message, with a frame's timestamp left out; empty once the server has hung up."""
        text = ""
        while not text.endswith(">") and (byte := self.socket.recv(1)):
            text += byte.decode()
        words = text.split(" ")
        return " ".join(words[:3] + words[4:]) if text.startswith("< frame") else text

    def is_answered(self):
        return self.say("< send 7B0 2 1 3e >") == "< frame 7B8 017E000000000000 >"


def test_frames_go_both_ways_in_both_id_formats(sim):
    with Client(sim.port) as client:
        assert client.greeting == "< hi >"
        assert client.is_answered()
        assert client.say("< send 18DA10F1 3 2 1 d >") == "< frame 18DAF110 03410D0000000000 >"
        assert client.say("< echo >") == "< echo >"


def test_commands_may_be_split_or_joined_anywhere(sim):
    with Client(sim.port, shakes_hands=False) as client:
        assert client.say("< open sim0 >\r\n< rawmode >< send 7B") == "< ok >"
        assert client.read() == "< ok >"
        assert client.say("0 2 01  3E >") == "< frame 7B8 017E000000000000 >"


def test_clients_see_each_others_frames_but_not_their_own(sim):
    with Client(sim.port) as first, Client(sim.port) as second:
        assert first.is_answered()
        assert [second.read(), second.read()] == ["< frame 7B0 013E >", "< frame 7B8 017E000000000000 >"]


def test_an_unknown_channel_is_refused(sim):
    with Client(sim.port, shakes_hands=False) as client:
        assert client.say("< rawmode >") == "< error unknown command >"
        assert client.say("< open can0 >") == "< error could not open bus: the channel is sim0 >"
        assert client.read() == ""


def test_a_malformed_command_is_an_error_and_the_client_may_go_on(sim):
    frames = [
        "",
        "7B0",
        "7B0 2 1",
        "7B0 1 1 2",
        "7B0 9" + " 0" * 9,
        "800 0",
        "FFFFFFFF 0",
        "7B0 1 100",
        "7B0 1 -1",
    ]
    with Client(sim.port) as client:
        assert {client.say(f"< send {frame} >") for frame in frames} == {"< error malformed frame >"}
        assert {client.say(text) for text in (">", "<>", "< \xff\0 >", "< bcmmode >")} == {
            "< error unknown command >"
        }
        assert client.is_answered()


def test_an_endless_command_ends_the_connection(sim):
    with Client(sim.port) as client:
        assert client.say("< send " + "0" * 1000) == "< error command too long >"
        assert client.read() == ""


def test_a_client_that_vanishes_in_mid_answer_harms_nobody(sim):
    with Client(sim.port) as client:
        assert client.say("< send 7E2 3 2 9 2 >").startswith("< frame 7EA 1014")
        client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    with Client(sim.port) as client:
        assert client.say("< send 7E2 2 1 3e >") == "< frame 7EA 017E000000000000 >"


def test_a_client_that_stops_reading_loses_whole_frames_and_holds_up_nobody():
    flood = 20_000
    with served(car=rig_car()) as sim, Client(sim.port) as slow, Client(sim.port) as busy:
        assert slow.is_answered()
        assert [busy.read()[:11], busy.read()[:11]] == ["< frame 7B0", "< frame 7B8"]
        busy.socket.sendall(b"< send 123 8 1 2 3 4 5 6 7 8 >" * flood)
        assert busy.is_answered()
        received = b""
        slow.socket.settimeout(0.1)
        deadline = time.monotonic() + PATIENCE_S
        while not received.endswith(b"< echo >") and time.monotonic() < deadline:
            try:
                received += slow.socket.recv(1 << 20)
            except TimeoutError:
                slow.socket.sendall(b"< echo >")
        assert 0 < received.count(b"< frame 123 ") == received.count(b" 0102030405060708 >") < flood


def test_clients_beyond_the_limit_are_turned_away():
    with served(car=rig_car()) as sim:
        clients = [Client(sim.port, shakes_hands=False) for _ in range(MAX_CLIENTS + 1)]
        assert [client.greeting for client in clients] == ["< hi >"] * MAX_CLIENTS + [""]
        for client in clients:
            client.socket.close()
