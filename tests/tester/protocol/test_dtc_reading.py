"""What the bytes mean, and which of the five outcomes they earn."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tester import IncompleteReadError
from tests.support.scripted import Frames, ScriptedEcu, codes, in_turn, read_scripted, scripted_car

SNAPSHOT = (
    "5904c25900090119cf0078cf010000cf02170404000000cf03000000ce000000ce010019ce02006cce0300ce040026ce0500"
    "ce0641ce0741ce0841ce0943ce0a43ce0b43ce0c00ce0d2364ce0e23ce0f00ce1001ce1102ce1201ce1303ce140000"
)


def skid(script, **habits):
    return read_scripted(script, "7B0:7B8", name="skid", **habits)


@pytest.mark.parametrize("otherwise", [0x10, 0x11, 0x12, 0x22, 0x31, 0x7F, None])
@pytest.mark.parametrize(
    ("request_hex", "answer", "protocol", "code"),
    [
        ("19 02 FF", "59 02 FF 52 F8 12 2F", "uds", "C12F8-12"),
        ("19 02 08", "59 02 89 58 12 87 08", "uds", "C1812-87"),
        ("13 B0", "53 01 03 35", "kwp-toyota", "P0335"),
        ("18 02 FF 00", "58 01 22 10 20", "kwp", "P2210"),
        ("18 00 FF 00", "58 01 51 40 E0", "kwp", "C1140"),
        ("03", "43 01 C2 93", "obd", "U0293"),
    ],
)
def test_the_dialect_is_detected_however_the_others_are_refused(
    request_hex, answer, protocol, code, otherwise
):
    # An ECU that knows the service refuses its other forms as sub-functions.
    others = {"19 02 FF": "7F 19 31", "19 02 0D": "7F 19 31", "18 02 FF 00": "7F 18 12"} if otherwise else {}
    script = {key: value for key, value in others.items() if key[:2] == request_hex[:2]} | {
        request_hex: answer
    }
    report = read_scripted(script, otherwise=otherwise)
    assert (report.outcome, report.protocol, codes(report)) == ("codes", protocol, [code])


@pytest.mark.parametrize("otherwise", [0x11, 0x12, None])
@pytest.mark.parametrize("selector", ["13 B0", "13 80", "13 81", "13 82", "13"])
def test_any_toyota_selector_may_be_the_one(selector, otherwise):
    report = skid({selector: "53 01 52 10"}, otherwise=otherwise)
    assert (report.outcome, codes(report)) == ("codes", ["C1210"])


def test_toyota_lists_are_merged_and_their_state_is_not_guessed():
    report = skid(
        {"13 B0": "53 01 42 00", "13 81": "53 00", "13 82": "53 02 42 00 52 10", "07": "47 01 05 71"}
    )
    assert {dtc.code: dtc.states for dtc in report.dtcs} == {
        "C0200": ["stored"],
        "C1210": ["stored"],
        "P0571": ["pending"],
    }


@pytest.mark.parametrize(
    ("counts", "state"), [("02 00", "current"), ("00 02", "history"), ("01 01", "stored")]
)
def test_toyota_counts_give_the_state_when_they_leave_no_doubt(counts, state):
    report = skid({"13 B0": "53 02 42 00 52 10", "21 E1": f"61 E1 {counts}"})
    assert [dtc.states for dtc in report.dtcs] == [[state], [state]]


def test_an_ecu_that_counts_codes_which_no_read_lists_is_not_healthy():
    assert skid({"13 B0": "53 00", "21 E1": "61 E1 00 02"}).outcome == "incomplete"
    assert skid({"13 B0": "53 00", "21 E1": "61 E1 00 00"}).outcome == "none"


def test_an_empty_generic_list_does_not_hide_or_stand_for_toyotas_own():
    assert codes(skid({"03": "43 00", "13 B0": "53 01 05 71"})) == ["P0571"]
    assert skid({"03": "43 00", "07": "47 00"}).outcome == "refused"
    assert skid({"03": "43 00", "07": "47 00"}, otherwise=None).outcome == "incomplete"
    assert read_scripted({"03": "43 00", "07": "47 00"}).outcome == "none"
    assert read_scripted({"03": "43 00", "19 02 FF": "7F 19 22"}).outcome == "refused"


def test_a_named_ecu_of_a_newer_car_is_read_in_the_dialect_it_speaks():
    report = skid({"19 02 FF": "59 02 FF 52 F8 12 2F"})
    assert (report.protocol, codes(report)) == ("uds", ["C12F8-12"])


def test_a_named_dialect_is_the_only_one_tried():
    ecu = ScriptedEcu("7E0:7E8", {"03": "43 01 03 35"})
    with scripted_car(ecu) as car:
        assert car.ecu("7E0:7E8", "UDS").report().outcome == "refused"
    assert {request[:2] for request in ecu.requests} <= {"19", "22"}


def test_codes_of_several_dialects_are_merged():
    report = read_scripted(
        {"19 02 FF": "59 02 FF 03 35 13 09", "03": "43 02 03 35 01 71", "0A": "4A 01 03 35"}
    )
    assert {dtc.full_code: dtc.states for dtc in report.dtcs} == {
        "P0171": ["stored"],
        "P0335-13": ["current", "permanent"],
    }


def test_the_obd_count_byte_is_not_part_of_a_code():
    report = read_scripted({"03": "43 00", "07": "47 04 01 18 01 22 02 23 26 10", "0A": "7F 0A 11"})
    assert (report.outcome, codes(report)) == ("codes", ["P0118", "P0122", "P0223", "P2610"])


def test_an_answer_without_a_count_byte_is_read_with_a_warning_and_its_bytes():
    report = read_scripted({"03": "43 01 03 00 00 00 00"})
    assert codes(report) == ["P0103"]
    assert "43 01 03 00 00 00 00" in report.notes[0]
    assert codes(read_scripted({"03": "43 01 03 00"})) == ["P0300"]


@pytest.mark.parametrize(
    ("script", "kept"),
    [
        ({"03": "43 03 01 18 01 22"}, ["P0118", "P0122"]),
        ({"13 B0": "53 02 42 00"}, ["C0200"]),
        ({"13 B0": "53 00 42 00"}, ["C0200"]),
        ({"13 B0": "53 01 00 00"}, []),
        ({"13 B0": "53"}, []),
        ({"18 02 FF 00": "58 02 51 40 E0 51"}, ["C1140"]),
        ({"19 02 FF": "59 02 FF 52 F8 12 2F 52 10"}, ["C12F8-12"]),
        ({"19 02 FF": "59 02"}, []),
        ({"19 02 FF": Frames("10 13 59 02 89 58 12 87")}, []),
    ],
)
def test_a_list_that_does_not_add_up_is_incomplete(script, kept):
    report = read_scripted(script)
    assert (report.outcome, codes(report)) == ("incomplete", kept)


@pytest.mark.parametrize("padding", ["00 00 00 00", "AA AA AA AA AA AA", "55 55 55", "FF FF FF FF"])
def test_padding_inside_the_message_is_not_a_code(padding):
    report = read_scripted({"19 02 FF": f"59 02 FF 52 F8 12 2F {padding}"})
    assert (report.outcome, codes(report)) == ("codes", ["C12F8-12"])


@pytest.mark.parametrize(
    ("mask", "status", "states"),
    [
        ("39", "10", None),
        ("FF", "50", None),
        ("FF", "00", None),
        ("08", "51", None),
        ("08", "09", ["history"]),
        ("00", "09", ["current"]),
        ("FF", "2F", ["current"]),
        ("FF", "04", ["pending"]),
        ("FF", "28", ["history"]),
        ("FF", "20", ["history"]),
    ],
)
def test_uds_status_bits(mask, status, states):
    report = read_scripted({"19 02 FF": f"59 02 {mask} 93 D9 8F {status}"})
    assert {dtc.full_code: dtc.states for dtc in report.dtcs} == ({"B13D9-8F": states} if states else {})
    assert report.outcome == ("codes" if states else "none")


@pytest.mark.parametrize(("status", "state"), [("20", "history"), ("40", "pending"), ("E0", "current")])
def test_kwp_status_bits(status, state):
    assert read_scripted({"18 02 FF 00": f"58 01 51 40 {status}"}).dtcs[0].states == [state]


def test_a_snapshot_with_unknown_identifiers_is_kept_raw():
    report = read_scripted({"19 02 FF": "59 02 FF C2 59 00 09", "19 04 C2 59 00 FF": SNAPSHOT})
    (dtc,) = report.dtcs
    (frame,) = dtc.freeze_frames
    assert (dtc.full_code, dtc.status, frame.record) == ("U0259-00", "09", 1)
    assert bytes.fromhex(frame.raw) == bytes.fromhex(SNAPSHOT)[8:]
    assert frame.note.startswith("25 DIDs, 0 decoded")


def test_a_snapshot_is_decoded_up_to_its_first_unknown_identifier(tmp_path):
    path = tmp_path / "car.toml"
    path.write_text(
        '[ecus.body]\naddress = "7E0:7E8"\n'
        'signals.supply = { request = "22 CF 00", scale = 0.1, unit = "V" }\n'
    )
    ecu = ScriptedEcu("7E0:7E8", {"19 02 FF": "59 02 FF C2 59 00 09", "19 04 C2 59 00 FF": SNAPSHOT})
    with scripted_car(ecu, vehicle=path) as car:
        (frame,) = car["body"].read_dtcs()[0].freeze_frames
    assert [reading.text for reading in frame.readings] == ["12.0 V"]
    assert frame.raw.startswith("CF 01 00 00")


def test_obd_freeze_frame_and_kwp_environment_data():
    obd = {"03": "43 01 03 35", "02 02 00": "42 02 00 03 35", "02 00 00": "42 00 00 48 10 00 00"}
    obd |= {"02 05 00": "42 05 00 7B", "02 0C 00": "42 0C 00 17 10"}
    (frame,) = read_scripted(obd).dtcs[0].freeze_frames
    assert {each.name: each.value for each in frame.readings} == {
        "coolant_temperature": 83,
        "engine_speed": 1476,
    }
    kwp = {"18 02 FF 00": "58 01 51 40 E0", "17 51 40": "57 01 51 40 E0 03 7C 11"}
    assert read_scripted(kwp).dtcs[0].freeze_frames[0].raw == "03 7C 11"


def test_an_inf_code_is_not_given_to_one_of_several_codes():
    page = "61 C7" + "00" * 29 + "00 73" + "00" * 17
    report = read_scripted({"13 B0": "53 02 05 71 0A A6", "21 C7": page}, "7E2:7EA", name="power")
    assert [dtc.inf_codes for dtc in report.dtcs] == [[], []]
    assert report.notes[0].startswith("INF 115")


def test_a_code_that_no_catalogue_has_is_still_shown():
    (dtc,) = read_scripted({"19 02 FF": "59 02 FF 12 34 56 08"}).dtcs
    assert dtc.full_code == "P1234-56"
    assert "no description" in dtc.description


@pytest.mark.parametrize(
    ("script", "otherwise", "outcome"),
    [
        ({}, 0x11, "refused"),
        ({}, 0x7F, "refused"),
        ({}, None, "no-response"),
        ({"13 B0": "53 00", "13 80": "7F 13 22"}, 0x12, "refused"),
        ({"13 B0": "53 00", "13 80": "7F 13 21"}, 0x12, "incomplete"),
        ({"13 B0": "53 00", "13 80": None}, 0x12, "incomplete"),  # it refuses what it does not know
        ({"13 B0": in_turn("53 00", None)}, None, "incomplete"),  # it died after the first answer
    ],
)
def test_refusal_and_silence_are_never_no_codes(script, otherwise, outcome):
    with scripted_car(ScriptedEcu("7B0:7B8", script, otherwise=otherwise)) as car:
        with pytest.raises(IncompleteReadError) as raised:
            car["skid"].read_dtcs()
        assert raised.value.report.outcome == outcome
        assert raised.value.report.notes


def test_a_lost_first_answer_is_asked_for_again():
    assert codes(read_scripted({"19 02 FF": in_turn(None, "59 02 FF 12 34 56 08")})) == ["P1234-56"]


@given(
    st.sampled_from(["13 B0", "19 02 FF", "18 02 FF 00", "03"]),
    st.binary(max_size=24),
    st.binary(max_size=24),
)
def test_any_answer_gives_a_report(request_hex, body, detail):
    start = f"{int(request_hex[:2], 16) + 0x40:02X}" + "02" * request_hex.startswith("19")
    number = body[1:4].ljust(3, b"\0").hex()
    details = {
        f"19 04 {number} FF": f"59 04 {number}",
        f"17 {number[:4]}": f"57 01 {number[:4]}",
        "12 00 01 02": "52 00",
    }
    report = read_scripted(
        {key: value + detail.hex() for key, value in details.items()} | {request_hex: start + body.hex()}
    )
    assert report.outcome in ("codes", "none", "incomplete")
    assert report.outcome != "none" or not report.dtcs
    if request_hex == "13 B0" and report.outcome == "none":
        assert body[0] == 0
