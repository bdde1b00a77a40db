import pytest
from hypothesis import given
from hypothesis import strategies as st

from dtc_db.errors import InputError
from ecu_sim.car.controls import Ignition
from ecu_sim.diagnostics.connector import Connector
from ecu_sim.diagnostics.frames import Frame
from ecu_sim.diagnostics.misbehaviour import Misbehaviour, Trick
from ecu_sim.servers.elm327.adapter import Elm327
from ecu_sim.servers.elm327.quirks import parse_quirks
from tests.support.rig import rig_car

VIN_LINES = ["014", "0: 49 02 01 53 49 4D", "1: 54 45 53 54 52 31 47", "2: 30 30 30 30 30 30 31"]
SUB_ADDRESS = ("ATH1", "ATSH750", "ATCRA758", "ATCEA67")
SUB_ADDRESS_LINES = ["758 67 10 0B 59 02 09 5A E3", "758 67 21 13 09 5A E4 13 08"]
ESP_FLOW_CONTROL = ("ATSH784", "ATFCSH784", "ATFCSD300000", "ATFCSM1")
ESP_LINES = ["008", "0: 58 02 51 00 E0 12", "1: 00 20 00 00 00 00 00"]


class Terminal:
    """The other end of the adapter's serial line, on simulated time."""

    is_behind = False

    def __init__(self, *quirks):
        self.car = rig_car(with_codes=True)
        self.connector = Connector.of(self.car)
        self.adapter = Elm327(self.connector, self, parse_quirks(quirks))
        self.connector.plugs.append(self.adapter)
        self.text = ""
        self.took_s = 0.0

    def write(self, data):
        self.text += data.decode("latin-1")

    def wait(self, seconds):
        started_s = self.connector.agenda.now_s
        self.connector.advance_to(started_s + seconds, lambda: self.text.endswith(">"))
        self.took_s = self.connector.agenda.now_s - started_s
        text, self.text = self.text, ""
        return text

    def type(self, line, seconds=8):
        self.adapter.feed(line.encode("latin-1") + b"\r")
        return self.wait(seconds)

    def lines(self, *commands):
        """The lines in reply to the last command, after echo is off and CAN is chosen."""
        for command in ("ATE0", "ATSP6", *commands):
            text = self.type(command)
        return [line.strip() for line in text.removesuffix(">").split("\r") if line]


def test_a_first_session_byte_for_byte():
    terminal = Terminal()
    session = [
        ("ATZ", "ATZ\r\r\rELM327 v2.2\r\r>"),
        ("at e0", "at e0\rOK\r\r>"),
        ("ATRV", "12.6V\r\r>"),
        ("ATDP", "AUTO\r\r>"),
        ("01 0D", "SEARCHING...\r41 0D 00 \r\r>"),
        ("", "41 0D 00 \r\r>"),
        ("ATDPN", "A6\r\r>"),
        ("ATDP", "AUTO, ISO 15765-4 (CAN 11/500)\r\r>"),
        ("ATL1", "OK\r\n\r\n>"),
        ("ATD", "OK\r\r>"),
        ("ATXYZ", "ATXYZ\r?\r\r>"),
    ]
    assert [(line, terminal.type(line)) for line, _ in session] == session


@pytest.mark.parametrize(
    ("commands", "expected"),
    [
        (["0902"], VIN_LINES),
        (["ATH1", "010D"], ["7EA 03 41 0D 00"]),
        (["ATH1", "ATS0", "010D"], ["7EA03410D00"]),
        (["ATH1", "ATD1", "010D"], ["7EA 8 03 41 0D 00"]),
        (["ATH1", "ATCAF0", "02010D"], ["7EA 03 41 0D 00 00 00 00 00"]),
        (["ATCFC0", "0902"], VIN_LINES[:2]),
        (["ATCFC0", "ATCAF0", "ATSH7E2", "020902", "300100"], ["21 54 45 53 54 52 31 47"]),
        (["09022"], VIN_LINES[:3]),
        (["ATR0", "010D"], []),
        (["0160"], ["NO DATA"]),
        (["0102030405060708"], ["?"]),
        (["ATCRA7E8", "010D"], ["NO DATA"]),
        (["ATCRA7EX", "010D"], ["41 0D 00"]),
        (["ATCRA7E8", "ATCRA", "010D"], ["41 0D 00"]),
        (["ATH1", "ATCF7B8", "ATCM7F8", "3E"], ["7B8 01 7E"]),
        (["ATSH7B0", "13B0"], ["53 02 42 00 52 41"]),
        ([*SUB_ADDRESS, "1902FF"], ["NO DATA"]),
        ([*SUB_ADDRESS, "ATTA67", "1902FF"], SUB_ADDRESS_LINES),
        ([*SUB_ADDRESS, "ATCER67", "ATFCSD67300000", "ATFCSM2", "1902FF"], SUB_ADDRESS_LINES),
        (["ATSH784", "1802FF00"], ESP_LINES[:2]),
        ([*ESP_FLOW_CONTROL, "1802FF00"], ESP_LINES),
        (["ATFCSM1"], ["?"]),
        (["ATSP7", "ATH1", "010D"], ["18 DA F1 10 03 41 0D 00"]),
        (["ATSP7", "ATCP18", "ATSHDA10F1", "0902"], VIN_LINES),
        (["ATSP7", "ATCP1C", "ATSHDA10F1", "0902"], ["NO DATA"]),
        (["ATSP8", "0100"], ["CAN ERROR"]),
        (["ATSP3", "0100"], ["BUS INIT: ...ERROR"]),
    ],
)
def test_commands_do_what_the_data_sheet_says(commands, expected):
    assert Terminal().lines(*commands) == expected


@pytest.mark.parametrize(
    ("commands", "seconds"),
    [
        (["0160"], 0.205),
        (["ATST19", "0160"], 0.102),
        (["010D"], 0.052),
        (["ATAT0", "010D"], 0.207),
        (["010D1"], 0.002),
    ],
)
def test_the_wait_follows_the_timeout_adaptive_timing_and_the_response_count(commands, seconds):
    terminal = Terminal()
    terminal.lines(*commands)
    assert terminal.took_s == pytest.approx(seconds, abs=0.001)


def test_with_the_ignition_off_the_search_fails():
    terminal = Terminal()
    terminal.car.controls.ignition = Ignition.OFF
    terminal.car.step()
    assert terminal.lines("ATSP0", "0100") == ["SEARCHING...", "UNABLE TO CONNECT"]


def test_monitoring_shows_other_frames_until_a_key_stops_it():
    terminal = Terminal()
    terminal.lines("ATH1")
    terminal.type("ATMA", 0.1)
    terminal.connector.send(Frame(0x123, b"\xff\x01"))
    terminal.connector.send(Frame(0x7B0, b"\x01\x3e"))
    assert terminal.wait(0.1) == "123 FF 01 <DATA ERROR\r7B0 01 3E \r7B8 01 7E \r"
    assert terminal.type("ATD") == "STOPPED\r\r>"


@pytest.mark.parametrize(("quirks", "last_line"), [((), "7E"), (("ignores-pending",), "7F 3E 78")])
def test_a_pending_answer_extends_the_wait(quirks, last_line):
    terminal = Terminal(*quirks)
    terminal.connector.misbehave(Misbehaviour(1, 0, (Trick.PENDING_FLOOD,)))
    assert terminal.lines("ATSH7B0", "ATST05", "3E")[-1] == last_line


@pytest.mark.parametrize(
    ("quirk", "commands", "expected"),
    [
        ("always-echo", ["010D"], ["010D", "41 0D 00"]),
        ("no-spaces", ["ATH1", "010D"], ["7EA03410D00"]),
        ("noise", ["010D"], ["\x0041 0D 00"]),
        ("searching", ["010D"], ["SEARCHING...", "41 0D 00"]),
        ("bus-init", ["010D"], ["BUS INIT: ...OK", "41 0D 00"]),
        ("no-car", ["010D"], ["NO DATA"]),
        ("no-raw-mode", ["ATCAF0"], ["?"]),
        ("fake-raw-mode", ["ATCAF0", "ATSH7B0", "0210C0"], ["7F 02 11"]),
        ("fake-extended-address", [*SUB_ADDRESS, "ATTA67", "1902FF"], ["NO DATA"]),
        ("fake-flow-control", [*ESP_FLOW_CONTROL, "1802FF00"], ESP_LINES[:2]),
        ("no-receive-address", ["ATCRA7E8"], ["?"]),
        ("locks-up", ["ATTPA0", "ATI"], []),
    ],
)
def test_a_quirk_changes_what_a_sound_adapter_would_say(quirk, commands, expected):
    assert Terminal(quirk).lines(*commands) == expected != Terminal().lines(*commands)


def test_small_buffers_cut_a_long_answer_with_or_without_a_word():
    commands = ("ATSH7E2", "21C6")
    whole = Terminal().lines(*commands)
    assert len(whole) == 9
    assert Terminal("cuts-answers").lines(*commands) == whole[:4]
    assert Terminal("buffer-full").lines(*commands) == [*whole[:4], "BUFFER FULL"]


def test_quirks_of_timing():
    late, slow, listening = Terminal("late-prompt"), Terminal("slow-reset"), Terminal("left-listening")
    assert [late.type("ATE0", 0.01), late.wait(1)] == ["ATE0\rOK\r", "\r>"]
    assert [slow.type("ATZ", 1), slow.wait(1)] == ["ATZ\r", "\r\rELM327 v2.2\r\r>"]
    assert [listening.type("AT D"), listening.type("AT D")] == ["STOPPED\r\r>", "AT D\rOK\r\r>"]


def test_a_modem_never_gives_a_prompt():
    modem = Terminal("modem")
    assert [modem.type("ATZ"), modem.type("ATH1")] == ["ATZ\r\r\nOK\r\n", "ATH1\r\r\nERROR\r\n"]


def test_an_unknown_quirk_is_refused():
    with pytest.raises(InputError, match="Did you mean no-spaces"):
        parse_quirks(["nospaces"])


@given(
    st.lists(
        st.sampled_from(["AT", "ATSH", "ATCEA", "ATCAF", "ATSP", "ATFCSD", "ATMA", "\r"])
        | st.text("0179AFX\r\xff")
    )
)
def test_a_reset_recovers_from_any_input(pieces):
    terminal = Terminal()
    for piece in pieces:
        terminal.adapter.feed(piece.encode("latin-1"))
        terminal.wait(0.01)
    terminal.type("?")
    assert terminal.lines("ATZ", "ATE0", "010D") == ["SEARCHING...", "41 0D 00"]
