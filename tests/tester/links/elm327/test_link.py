import pytest
from hypothesis import given
from hypothesis import strategies as st

from tester.errors import LinkError, SafetyError
from tester.links.elm327.port import BAUD_RATES
from tester.protocol.requests.steps import Status
from tests.support.scripted_elm327 import ScriptedEcu, ScriptedElm327

SKID, SONAR = "7B0:7B8", "750:758:67"
LONG_ANSWER = bytes([0x61, 0x01, *range(130)])  # long enough for the frame counter to wrap
LONG_REQUEST = "2E F1 90 " + bytes(range(30)).hex(" ").upper()
START = "30 21 02 FF 04"
ANSWERS = {"21 01": LONG_ANSWER.hex(), "21 03": "61 03 01 02", LONG_REQUEST: "6E F1 90", START: "70 21"}


def car(*addresses, **options):
    ecus = [ScriptedEcu(address, dict(ANSWERS)) for address in addresses]
    return ScriptedElm327(*ecus, **options).connect(), *ecus


@pytest.mark.parametrize("address", [SKID, "7E0:7E8", "784:785", "24B:64B", "18DA20F1:18DAF120", SONAR])
def test_long_answers_and_requests_on_every_kind_of_address(address):
    adapter, ecu = car(address)
    for _ in range(2):  # behind a sub-address the second goes another way
        assert adapter.ask(address, "21 01").payload == LONG_ANSWER
    assert adapter.ask(address, LONG_REQUEST).payload == b"\x6e\xf1\x90"
    assert ecu.requests.count(LONG_REQUEST) == 1


def test_switching_between_kinds_of_address_leaves_nothing_behind():
    addresses = [SONAR, SKID, "18DA20F1:18DAF120", "750:758:0F", "784:785", "7E0:7E8"]
    adapter, *_ = car(*addresses)
    for address in addresses * 2:
        assert adapter.ask(address, "21 01").payload == LONG_ANSWER, address
    assert adapter.ask_all(0x7DF, "21 03").keys() >= {SKID, "7E0:7E8"}


@pytest.mark.parametrize(
    ("flow_control", "outcome"),
    [
        ("30 02 05", ""),
        ("30 00 F0", ""),
        ("32 00 00", "no room"),
        ("31 00 00", "wait"),
        ("", "no flow control"),
    ],
)
def test_a_long_request_obeys_flow_control(flow_control, outcome):
    adapter, ecu = car(SKID)
    ecu.flow_control = flow_control
    reply = adapter.ask(SKID, LONG_REQUEST)
    assert reply.is_positive == (not outcome)
    assert outcome in reply.reason
    assert sum(frame.startswith("7B0#2") for frame in adapter.frames) == (0 if outcome else 4)


@pytest.mark.parametrize("fault", ["refuses", "ignores"])
@pytest.mark.parametrize(
    "commands", [["ATCEA"], ["ATCAF0", "ATCFC0"], ["ATCRA"], ["ATE0"], ["ATS0"], ["ATCFC0"]]
)
def test_a_clone_that_lacks_one_means_reaches_the_right_sub_address_by_another(fault, commands):
    # These neighbours are where a length byte would send the requests.
    adapter, sonar, *neighbours = car(SONAR, "750:758:02", "750:758:05", "750:758:07", **{fault: commands})
    adapter.settings |= {"CF": "700", "CM": "700"}  # as clones without AT CRA have it
    assert adapter.ask(SONAR, "21 01").payload == LONG_ANSWER
    assert adapter.ask(SONAR, START).payload == b"\x70\x21"
    assert sonar.requests.count(START) == 1
    assert [ecu.requests for ecu in neighbours] == [[], [], []]


def test_a_clone_that_only_pretends_sends_nothing_to_a_sub_address():
    adapter, *ecus = car(SONAR, "750:758:05", "7E0:7E8", ignores=["ATCEA", "ATCAF0"])
    assert adapter.ask("7E0:7E8", "21 03").is_positive
    assert "sub-address" in adapter.ask(SONAR, START).reason
    assert [ecu.requests for ecu in ecus[:2]] == [[], []]
    assert not any("3021" in frame for frame in adapter.frames)


def test_another_sub_address_on_the_same_id_is_not_our_answer():
    adapter, _ = car(SONAR, replies=dict.fromkeys(["2103", "67022103"], "758 40 04 61 03 09 09 00 00\r\r>"))
    assert adapter.ask(SONAR, "21 03").status is Status.SILENT


def test_proving_the_header_hardly_delays_a_start():
    adapter, _ = car(SKID)
    adapter.ask(SKID, "21 03")
    read_at_s = adapter.now()
    assert adapter.ask(SKID, START, wait_s=2.5).is_positive
    assert adapter.now() - read_at_s < 0.2


@pytest.mark.parametrize("delay_s", [0.005, 0.4])
def test_an_adapter_that_ignores_the_header_may_read_but_not_change(delay_s):
    adapter, *ecus = car("7E0:7E8", "7E2:7EA", ignores=["ATSH"])
    ecus[1].answers["21 03"] = [(delay_s, "61 03 01")]
    assert adapter.ask("7E2:7EA", "21 03").is_positive
    assert "ignores the ECU's address" in adapter.ask("7E2:7EA", "04").reason
    assert not any("04" in ecu.requests for ecu in ecus)


def test_headerless_answers_count_only_if_the_header_is_obeyed():
    honest, _ = car("7E0:7E8", ignores=["ATH1"])
    assert [honest.ask("7E0:7E8", "21 01").payload for _ in range(2)] == [LONG_ANSWER] * 2
    assert honest.ask_all(0x7DF, "21 03") == {}
    liar, _ = car("7E0:7E8", ignores=["ATH1", "ATSH", "ATCRA"])
    assert [liar.ask(SKID, "21 03").status for _ in range(2)] == [Status.SILENT] * 2


@pytest.mark.parametrize("banner", ["", "\rLV RESET\r\rELM327 v1.5\r\r>"])
@pytest.mark.parametrize("ignores", [[], ["ATE0"]])
def test_after_a_brown_out_a_change_still_goes_to_its_ecu_alone(banner, ignores):
    adapter, skid, engine = car(SKID, "7E0:7E8", ignores=ignores)
    assert adapter.ask(SKID, START).is_positive
    adapter.read(2), adapter.link.poll(0)
    adapter.restart()
    adapter.print(banner)
    adapter.ask(SKID, START)
    assert (skid.requests.count(START), engine.requests) == (2, [])


@pytest.mark.parametrize("options", [{"most_lines": 3}, {"most_lines": 1}, {"ignores": ["ATFC"]}])
def test_a_cut_off_answer_is_reported_and_then_fetched_in_blocks(options):
    adapter, _ = car("784:785", **options)
    first = adapter.ask("784:785", "21 01")
    assert (first.status, first.announced_bytes) == (Status.CUT_OFF, len(LONG_ANSWER))
    assert LONG_ANSWER.startswith(first.payload)
    assert LONG_ANSWER in [adapter.ask("784:785", "21 01").payload for _ in range(2)]


def test_flow_control_is_never_written_to_an_adapter_that_would_send_it_as_service_30():
    adapter, ecu = car(SKID, most_lines=3, ignores=["ATCAF0"])
    assert [adapter.ask(SKID, "21 01").status for _ in range(3)] == [Status.CUT_OFF] * 3
    assert not any(request.startswith("30") for request in ecu.requests)


@given(st.data())
def test_a_damaged_answer_is_whole_and_right_or_not_positive(data):
    text = "7B81014610100010203\r7B8210405060708090A\r7B8220B0C0D0E0F1011\r"
    start = data.draw(st.integers(0, len(text) - 1))
    junk = data.draw(st.sampled_from(["", "\0", "\xfc", "\r", "\rBUFFER FULL\r", ">", "?"]))
    damaged = text[:start] + junk + text[start + data.draw(st.integers(0, 19)) :]
    reply = ScriptedElm327(replies={"2101": damaged + "\r\r>"}).connect().ask(SKID, "21 01")
    # Losing exactly one line's worth splices two frames into a valid one, which nothing can detect.
    assert not reply.is_positive or reply.payload == LONG_ANSWER[:20] or len(text) - len(damaged) == 20


def test_answers_to_all_that_were_lost_are_warned_of(caplog):
    adapter, _ = car(SKID, replies={"0100": "7E806410088180010\rBUFFER FULL\r\r>"})
    assert list(adapter.ask_all(0x7DF, "01 00")) == ["7E0:7E8"]
    assert "may be missing: the adapter reports BUFFER FULL" in caplog.text


def test_live_data_costs_one_line_a_sample_and_no_waiting():
    adapter, _ = car(SKID)
    for _ in range(2):
        adapter.ask(SKID, "21 03")
    lines_before, started_s = len(adapter.lines), adapter.now()
    assert all(adapter.ask(SKID, "21 03").is_positive for _ in range(10))
    assert adapter.lines[lines_before:] == ["21031"] * 10
    assert adapter.now() - started_s < 10 * 0.006


@pytest.mark.parametrize("reply", ["?\r\r>", "7B8037F2112\r\r>", "NO DATA\r\r>"])
def test_a_clone_that_mistakes_the_frame_count_is_asked_without_it(reply):
    adapter, _ = car(SKID, replies={"21031": reply})
    assert all(adapter.ask(SKID, "21 03").is_positive for _ in range(4))
    assert adapter.lines.count("21031") == 1


def test_an_answer_that_outgrows_its_frame_count_arrives_whole():
    adapter, ecu = car(SKID)
    for _ in range(3):
        adapter.ask(SKID, "21 03")
    ecu.answers["21 03"] = "61 03" + " 07" * 12
    assert adapter.ask(SKID, "21 03").data == b"\x07" * 12


def test_a_slow_change_is_sent_once_and_waited_for():
    adapter, ecu = car(SKID)
    ecu.answers["14"] = [(2.0, "54")]
    assert adapter.ask(SKID, "14", wait_s=2.5).payload == b"\x54"
    assert ecu.requests.count("14") == 1


def test_an_stn_chip_listens_long_enough_by_itself():
    adapter, _ = car(SKID, replies={"STI": "STN1110 v4.2.0\r\r>"}, ignores=["STPTO"])
    adapter.ask(SKID, "21 03", wait_s=3)
    assert "STPTO3000" in adapter.lines


def test_an_adapter_that_cannot_be_interrupted_is_waited_for():
    adapter, ecu = car(SKID)
    adapter.is_interruptible = False
    assert [adapter.ask(SKID, request).is_positive for request in ("21 01", START, "21 03")] == [True] * 3
    assert ecu.requests.count(START) == 1


def test_frames_are_reported_as_they_were_on_the_bus():
    adapter, *_ = car(SONAR, SKID)
    frames = []
    adapter.link.frame_listeners.append(frames.append)
    for address in (SONAR, SONAR, SKID):
        adapter.ask(address, "21 01")
    adapter.ask(SKID, LONG_REQUEST)
    assert [
        f"{frame.can_id:03X}#{frame.data.hex().upper()}" for frame in frames if frame.sent
    ] == adapter.frames
    assert (0x758, bytes.fromhex("67 10 84 61 01 00 01 02")) in [frame[1:3] for frame in frames]


def test_a_search_hears_the_bus_and_any_response_id():
    adapter, *_ = car("784:785", SONAR)
    frames = []
    adapter.link.frame_listeners.append(frames.append)
    adapter.later(0.7, lambda: adapter.broadcast(0x7A5, b"\x01"))
    adapter.link.listen(0.5)
    assert ([frame.can_id for frame in frames], adapter.frames) == ([0x7A5], [])
    adapter.link.probe(0x784, None, b"\x21\x01", 0.05)
    assert (frames[-1].can_id, adapter.frames) == (0x785, ["784#0221010000000000"])
    adapter.link.probe(0x750, 0x67, b"\x21\x03", 0.05)
    assert frames[-1].data.startswith(b"\x67\x04\x61\x03")


def test_an_adapter_that_cannot_listen_may_not_search():
    with pytest.raises(SafetyError, match="cannot listen"):
        car(refuses=["ATMA"])[0].link.listen(0.5)


@pytest.mark.parametrize("baud", BAUD_RATES)
def test_the_baud_rate_is_found(baud):
    assert car(baud=baud, baud_rates=BAUD_RATES)[0].link.greeting.baud == baud


@pytest.mark.parametrize("baud_rates", [(), BAUD_RATES])
def test_a_dead_adapter_is_named_within_three_seconds(baud_rates):
    adapter = ScriptedElm327(baud_rates=baud_rates)
    adapter.is_dead = True
    with pytest.raises(LinkError, match="No answer from an adapter on /dev/scripted"):
        adapter.connect()
    assert adapter.now() < 3


@pytest.mark.parametrize("next_address", [SKID, "7E0:7E8"])
def test_an_adapter_that_dies_is_not_taken_for_a_silent_ecu(next_address):
    adapter, _ = car(SKID)
    adapter.ask(SKID, "21 03", wait_s=1)
    adapter.link.poll(2)
    adapter.is_dead, died_at_s = True, adapter.now()
    with pytest.raises(LinkError, match="stopped answering"):
        adapter.ask(next_address, "21 03", wait_s=1)
    assert adapter.now() - died_at_s < 3


def test_a_clone_that_only_says_ok_to_the_receive_address_still_hears_the_ecu():
    adapter, _ = car(SKID, ignores=["ATCRA"])
    assert adapter.ask(SKID, "21 01").payload == LONG_ANSWER


def test_a_silent_car_is_not_probed_again_for_each_request_to_a_sub_address():
    adapter = ScriptedElm327().connect()
    assert adapter.ask(SONAR, "19 02 FF").status is Status.SILENT
    lines = len(adapter.lines)
    assert (adapter.ask(SONAR, "13 B0").status, len(adapter.lines)) == (Status.SILENT, lines)
    adapter.ecus = [ScriptedEcu(SONAR, ANSWERS)]
    adapter.read(1.0)
    assert adapter.ask(SONAR, "21 03").status is Status.POSITIVE


def test_stray_prompts_while_listening_do_not_pile_up_commands():
    adapter, _ = car(SKID, replies={"ATMA": (0.05, "7B8 01 7E\r>7B8 01 7E\r>7B8 01 7E\rBUFFER FULL\r\r>")})
    adapter.link.listen(0.2)
    assert 4 <= adapter.lines.count("ATMA") <= 8


def test_an_adapter_that_ignores_a_request_and_the_line_after_it_is_not_given_up():
    adapter, _ = car(SKID)
    adapter.replies |= {"2104": "", "ATI": ["", "ELM327 v1.5\r\r>"]}
    assert adapter.ask(SKID, "21 04").status is not Status.POSITIVE
    assert adapter.ask(SKID, "21 03").status is Status.POSITIVE
