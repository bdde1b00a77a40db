"""Faults that other testers have had with ELM327 adapters, with the text that their users reported."""

import pytest

from tester.errors import LinkError
from tester.links.elm327.port import BAUD_RATES
from tester.protocol.codes.dtc_answers import parse_dtc_answer
from tester.protocol.requests.steps import Status
from tests.support.scripted_elm327 import ScriptedEcu, ScriptedElm327

ENGINE = "7E0:7E8"


def engine(**more):
    return ScriptedEcu(ENGINE, {"01 00": "41 00 88 18 00 10", "01 0D": "41 0D 00", "04": "44"} | more)


def codes(answer):
    return [dtc.code for dtc in parse_dtc_answer(answer).dtcs]


@pytest.mark.parametrize("delay_s", [0.1, 3.0])
def test_pending_is_waited_out_without_a_resend_or_a_reset(delay_s):
    ecu = engine(**{"09 04": [(0.01, "7F 09 78"), (delay_s, "49 04 01 41 42")]})
    adapter = ScriptedElm327(ecu).connect()
    assert adapter.ask(ENGINE, "09 04").payload == bytes.fromhex("49 04 01 41 42")
    assert ecu.requests == ["09 04"]
    assert adapter.lines.count("ATZ") == 1


def test_live_data_in_the_middle_of_a_dtc_read_is_ignored():
    reply = (
        "18 DA F1 11 04 41 0C 17 10\r18 DA F1 28 02 47 00\r18 DA F1 18 02 47 00\r18 DA F1 40 02 47 00\r"
        "18 DA F1 11 06 47 02 22 6D 22 6E\r18 DA F1 11 03 41 0D 00\r18 DA F1 11 03 41 11 48\r\r>"
    )
    assert ScriptedElm327(replies={"07": reply}).connect().ask_all(0x18DB33F1, "07") == {
        "18DA11F1:18DAF111": "47 02 22 6D 22 6E",
        "18DA18F1:18DAF118": "47 00",
        "18DA28F1:18DAF128": "47 00",
        "18DA40F1:18DAF140": "47 00",
    }


def test_a_refusal_and_data_are_each_kept_with_their_ecu():
    reply = "7EA 03 7F 21 12 00 00 00 00\r7E8 10 09 61 03 01 00 80 7F\r7E8 21 8A 00 00 00 00 00 00\r\r>"
    adapter = ScriptedElm327(replies={"2103": reply}).connect()
    assert adapter.ask_all(0x7DF, "21 03") == {"7E2:7EA": "7F 21 12", ENGINE: "61 03 01 00 80 7F 8A 00 00"}
    assert adapter.ask("7B0:7B8", "21 03").status is Status.SILENT


def test_a_headerless_list_is_cut_to_its_length():
    adapter = ScriptedElm327(replies={"07": ["00A\r0:470401180122\r1:02232610000000\r\r>"]}).connect()
    assert codes(adapter.ask(ENGINE, "07").payload) == ["P0118", "P0122", "P0223", "P2610"]


def test_a_refusal_is_neither_data_nor_silence():
    adapter = ScriptedElm327(engine(), replies={"0100": "SEARCHING...\r7EC 03 7F 01 7F \r\r>"}).connect()
    assert adapter.ask_all(0x7DF, "01 00") == {"7E4:7EC": "7F 01 7F"}
    assert adapter.ask(ENGINE, "0A").nrc == 0x11


def test_only_the_prompt_ends_a_reply():
    late_prompts = {"ATE0": (0, "ATE0\rOK", 0.4, "\r\r>"), "0105": (0, "7E8034105", 0.2, "7B\r", 0.4, "\r>")}
    adapter = ScriptedElm327(engine(), replies=late_prompts).connect()
    assert adapter.ask(ENGINE, "01 05").payload == b"\x41\x05\x7b"
    assert adapter.ask(ENGINE, "01 0D").payload == b"\x41\x0d\x00"


def test_a_stray_prompt_does_not_shift_the_replies():
    stray = {"ATSH7E0": [(0, "\r\r>", 0.1, "OK\r\r>")], "010D": (0, "\r>", 0.1, "7E803410D2A\r\r>")}
    assert ScriptedElm327(replies=stray).connect().ask(ENGINE, "01 0D").payload == b"\x41\x0d\x2a"


@pytest.mark.parametrize("progress", ["0100\rSEARCHING...\r", "BUS INIT: OK\r"])
def test_progress_text_earns_a_long_wait(progress):
    adapter = ScriptedElm327(
        ignores=["ATE0"], replies={"0100": (0, progress, 4, "...7E8 06 41 00 88 18 00 10\r\r>")}
    )
    assert adapter.connect().ask_all(0x7DF, "01 00") == {ENGINE: "41 00 88 18 00 10"}


def test_a_k_line_answer_is_not_taken_for_a_can_one():
    adapter = ScriptedElm327(
        replies={"0100": "SEARCHING...\r...48 6B 1A 41 00 88 18 00 10 BE\r\r>"}
    ).connect()
    assert adapter.ask(ENGINE, "01 00").status is Status.CUT_OFF


@pytest.mark.parametrize("reply", ["SEARCHING...\rUNABLE TO CONNECT\r\r>", "CAN ERROR\r\r>"])
def test_a_dead_bus_is_told_from_a_dead_adapter(reply):
    adapter = ScriptedElm327(replies={"0100": reply}).connect()
    with pytest.raises(LinkError, match=r"adapter OK, vehicle silent.*is the ignition on\?"):
        adapter.ask(ENGINE, "01 00")


def test_the_ignition_going_off_later_does_not_end_the_link():
    adapter = ScriptedElm327(engine(), replies={"0100": ["CAN ERROR\r\r>"]}).connect()
    assert adapter.ask(ENGINE, "01 0D").is_positive
    assert "is the ignition on?" in adapter.ask(ENGINE, "01 00").reason
    assert adapter.ask(ENGINE, "01 00").is_positive


def test_no_data_is_silence():
    assert ScriptedElm327().connect().ask(ENGINE, "01 00").status is Status.SILENT


def test_a_stopped_command_is_sent_again():
    adapter = ScriptedElm327(engine(), replies={"ATSH7E0": ["STOPPED\r\r>"]}).connect()
    assert adapter.ask(ENGINE, "01 0D").is_positive
    assert adapter.frames == ["7E0#02010D0000000000"]


def test_a_stopped_clear_is_not_sent_again_and_not_taken_as_done():
    adapter = ScriptedElm327(engine(), replies={"04": "STOPPED\r\r>"}).connect()
    reply = adapter.ask(ENGINE, "04")
    assert (reply.status, reply.reason) == (Status.CUT_OFF, "the adapter reports STOPPED")
    assert adapter.lines.count("04") == 1


@pytest.mark.parametrize("fault", ["refuses", "ignores"])
def test_without_raw_frames_short_requests_work_and_long_ones_are_named(fault):
    ecu = engine(**{"10 C0": "50 C0"})
    adapter = ScriptedElm327(ecu, **{fault: ["ATCAF0", "ATCFC0", "ATAL"]}).connect()
    assert adapter.ask(ENGINE, "10 C0").payload == b"\x50\xc0"
    assert "longer than one frame" in adapter.ask(ENGINE, "2E F1 90 01 02 03 04 05 06").reason
    assert {request[:2] for request in ecu.requests} <= {"3E", "02", "10"}
    assert not any(line.startswith("ATTP") for line in adapter.lines)  # one clone locks up on it


@pytest.mark.parametrize("line", ["7E8 03 41 0D 00", "7E803410D00"])
def test_a_three_digit_header_does_not_shift_the_bytes(line):
    adapter = ScriptedElm327(replies={"010D": f"{line}\r\r>"}).connect()
    assert adapter.ask(ENGINE, "01 0D").data == b"\x00"


@pytest.mark.parametrize("echo", ["", "ATI\r"])
def test_a_modem_is_not_an_elm327(echo):
    modem = ScriptedElm327(replies={"ATZ": "ATZ\r\r\nOK\r\n", "ATI": f"{echo}\r\nERROR\r\n"})
    with pytest.raises(LinkError, match=r"this is not an ELM327.*ERROR"):
        modem.connect()
    assert modem.now() < 3


@pytest.mark.parametrize("reset", [(0, "ATZ\r", 1.8, "\r\rELM327 v1.5\r\r>"), "ATZ\r"])
def test_a_slow_or_missing_banner_at_a_high_rate_is_waited_for_or_asked_for(reset):
    adapter = ScriptedElm327(engine(), replies={"ATZ": reset}, baud=500_000, baud_rates=BAUD_RATES).connect()
    assert (adapter.link.greeting.baud, adapter.link.greeting.banner) == (500_000, "ELM327 v1.5")
    assert adapter.ask(ENGINE, "01 0D").is_positive
