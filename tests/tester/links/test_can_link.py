"""ISO-TP and addressing, frame by frame."""

import pytest

from tester import LinkError
from tests.support.scripted import Frames, ScriptedEcu, codes, in_turn, read_scripted, scripted_car

VIN = "49 02 01" + b"JTDKN3DU0A0000001".hex()
LONG_READ = "22 F1 90 F1 91 F1 92 F1 93 F1 94 F1 95 F1 96 F1 97"
FOUR_CODES = ("10 0A 53 04 42 00 42 05", "21 42 10 42 15 00 00 00")


def exchange(ecu, request, address="7E0:7E8"):
    with scripted_car(ecu) as car:
        return car[address].raw(request), car.link.bus


def test_every_frame_is_padded_and_unpadded_answers_are_accepted():
    reply, bus = exchange(ScriptedEcu("7E0:7E8", {"09 02": VIN}, padding=None), "09 02")
    assert bus.sent == ["7E0#0209020000000000", "7E0#3000000000000000"]
    assert reply.payload == bytes.fromhex(VIN)


@pytest.mark.parametrize(
    ("stmin", "gap_s"), [("F0", 0.127), ("80", 0.127), ("FA", 0.127), ("F5", 0.0005), ("14", 0.02)]
)
def test_separation_time_including_reserved_values(stmin, gap_s):
    ecu = ScriptedEcu("7E0:7E8", {LONG_READ: "62 F1 90 00"})
    ecu.flow_control = [f"30 0F {stmin} FF FF FF FF FF"]
    reply, bus = exchange(ecu, LONG_READ)
    assert reply.is_positive
    assert bus.sent_at_s[2] - bus.sent_at_s[1] == pytest.approx(gap_s, abs=1e-4)


@pytest.mark.parametrize(
    ("flow_control", "result"),
    [
        (["31 00 00", "31 00 00", "30 00 00"], "accepted"),
        (["31 00 00"] * 30, "asked to wait more than 16 times"),
        (["32 00 00"], "overflows"),
        ([], "no flow control"),
    ],
)
def test_wait_and_overflow(flow_control, result):
    ecu = ScriptedEcu("7E0:7E8", {LONG_READ: "62 F1 90 00"})
    ecu.flow_control = flow_control
    assert result in exchange(ecu, LONG_READ)[0].describe()


def test_a_block_size_beyond_the_message_adds_no_frames():
    ecu = ScriptedEcu("7B7:7BF", {})
    ecu.flow_control = ["30 08 14 AA AA AA AA AA"]
    _, bus = exchange(ecu, "22 00 00 00 00 00 00 01", "7B7:7BF")
    assert bus.sent == ["7B7#1008220000000000", "7B7#2100010000000000"]


def test_flow_control_for_a_functional_request_goes_to_the_physical_id():
    ecu = ScriptedEcu("7E0:7E8", {"03": "43 04 01 18 01 22 02 23 26 10"}, functional=True)
    with scripted_car(ecu, vehicle="generic") as car:
        assert codes(car.scan().ecus[0]) == ["P0118", "P0122", "P0223", "P2610"]
        sent = car.link.bus.sent
    assert sent[sent.index("7DF#0103000000000000") + 1] == "7E0#3000000000000000"


def test_a_responder_outside_the_obd_range_is_followed_up():
    engine = ScriptedEcu("7E0:7E8", {"01 00": "41 00 80 00 00 00", "03": "43 00"}, functional=True)
    radar = ScriptedEcu("7C4:7CC", {"19 02 FF": "59 02 89 58 12 87 08 56 14 87 08"}, functional=True)
    with scripted_car(engine, radar, vehicle="generic") as car:
        found = {report.response_id: codes(report) for report in car.scan().ecus}
    assert found == {"7E8": [], "7CC": ["C1614-87", "C1812-87"]}


def test_ordinary_traffic_that_looks_like_a_first_frame_gets_no_flow_control():
    traffic = [(0x728, 0.02, "10 20 30 40 50 60 70 80"), (0x3B8, 0.02, "10 0A 43 04 01 18 01 22")]
    with scripted_car(vehicle="generic", traffic=traffic) as car:
        assert [report.outcome for report in car.scan().ecus] == ["no-response"]
        assert not any("#30" in frame for frame in car.link.bus.sent)


def test_answers_to_a_functional_request_stay_with_their_ecus():
    hybrid = ScriptedEcu("7E2:7EA", {"01 00": "41 00 00 00 00 00", "03": "7F 03 12"}, functional=True)
    engine = ScriptedEcu("7E0:7E8", {"03": "43 01 03 35"}, functional=True)
    with scripted_car(hybrid, engine, vehicle="generic") as car:
        found = {report.response_id: (report.outcome, codes(report)) for report in car.scan().ecus}
    assert found == {"7E8": ("codes", ["P0335"]), "7EA": ("refused", [])}


def test_sub_addresses_share_an_id_without_mixing():
    radar = ScriptedEcu("750:758:0F", {"13 B0": "53 03 5A 11 5A 14 D1 04"})
    sonar = ScriptedEcu("750:758:67", {"19 02 FF": "59 02 FF 5A E8 14 09 5A E7 14 08"})
    with scripted_car(radar, sonar) as car:
        check = car.scan(["750:758:0F", "750:758:67", "750:758:6D"])
    assert [(report.sub_address, report.outcome, codes(report)) for report in check.ecus] == [
        ("0F", "codes", ["C1A11", "C1A14", "U1104"]),
        ("67", "codes", ["C1AE7-14", "C1AE8-14"]),
        ("6D", "no-response", []),
    ]


def test_a_long_request_to_a_sub_address_loses_no_byte():
    request = "22 01 02 03 04 05 06 07 08 09 0A 0B"
    reply, bus = exchange(ScriptedEcu("750:758:6D", {request: "62 01 02"}), request, "750:758:6D")
    assert bus.sent == ["750#6D100C2201020304", "750#6D2105060708090A", "750#6D220B0000000000"]
    assert reply.is_positive


def test_an_ecu_that_reads_the_sub_address_as_a_length_is_not_taken_for_the_one_behind_it():
    assert read_scripted({}, "750:758", name="750:758:01").outcome == "no-response"


@pytest.mark.parametrize("address", ["24B:64B", "602:612", "18DA20F1:18DAF120", "6F1:612:12:F1"])
def test_the_response_address_is_whatever_was_given(address):
    report = read_scripted({"19 02 FF": "59 02 FF 12 34 56 08 12 35 00 09"}, address)
    assert (report.request_id, report.response_id) == tuple(address.split(":")[:2])
    assert codes(report) == ["P1234-56", "P1235-00"]


@pytest.mark.parametrize(
    "rest",
    [(), ("22 42 10 42 15 00 00 00",), ("21 42 10",)],
    ids=["lost", "out of order", "too short"],
)
def test_a_broken_answer_is_incomplete_and_keeps_its_codes(rest):
    report = read_scripted({"13 B0": Frames(FOUR_CODES[0], rest), "13 80": "53 00"}, "7B0:7B8")
    assert (report.outcome, codes(report)) == ("incomplete", ["C0200", "C0205"])
    assert "6 of 10 bytes, 4 DTCs announced" in report.notes


def test_a_broken_answer_is_asked_for_again():
    report = read_scripted(
        {"13 B0": in_turn(Frames(FOUR_CODES[0]), Frames(FOUR_CODES[0], FOUR_CODES[1:]))}, "7B0:7B8"
    )
    assert (report.outcome, len(report.dtcs)) == ("codes", 4)


def test_repeated_frames_and_noise_do_no_harm():
    first = "10 10 53 07 42 00 42 05"
    rest = (
        first,
        "21 42 10 42 15 52 10 52",
        "21 42 10 42 15 52 10 52",
        "FF FF",
        "",
        "22 11 52 12 00 00 00 00",
    )
    report = read_scripted({"13 B0": Frames(first, rest)}, "7B0:7B8")
    assert (report.outcome, codes(report)[-3:]) == ("codes", ["C1210", "C1211", "C1212"])


def test_a_single_frame_shorter_than_it_claims_is_incomplete():
    report = read_scripted({"13 B0": Frames("06 53 02 42 00")}, "7B0:7B8")
    assert (report.outcome, codes(report)) == ("incomplete", ["C0200"])


def test_a_failing_bus_is_a_link_error():
    with scripted_car() as car:
        car.link.bus.is_broken = True
        with pytest.raises(LinkError, match="cable was pulled"):
            car.scan()
