from dtc_db.definitions.address import Address
from dtc_db.definitions.loader import load_vehicle
from tester.logs.timeline import Timeline
from tests.support.logs import frames


def words(log, *options):
    return [(entry.kind, entry.ecu, entry.text) for entry in Timeline(*options).entries_of(frames(log))]


def test_an_entry_comes_with_the_frame_that_completes_it():
    timeline = Timeline()
    log = "+100 7E0#031902FF 123#FFFF 7E8#100B5902FF033500 7E0#300000 7E8#2109C29300080000"
    (request,), noise, first, flow, (answer,) = map(timeline.feed, frames(log))
    assert noise == first == flow == timeline.finish() == []
    assert (request.t, request.can_id, request.text) == (0, "7E0", "read DTCs with status FF")
    assert (answer.t, answer.text) == (0.04, "P0335-00 (current), U0293-00 (history)")
    assert answer.data == "59 02 FF 03 35 00 09 C2 93 00 08"


def test_waits_refusals_clears_and_cut_offs_in_words():
    log = "7E0#021A86 7E8#037F1A21 7E8#037F1A78 7E0#0114 7E8#0154 "
    log += "7DF#03190208 7EA#037F1912 7CC#1013590289581287"
    assert words(log) == [
        ("request", "7E8", "read identification 86"),
        ("wait", "7E8", "read identification: busy, repeat the request, NRC 21"),
        ("wait", "7E8", "read identification: answer pending, NRC 78"),
        ("request", "7E8", "clear DTCs"),
        ("answer", "7E8", "DTCs cleared"),
        ("request", "all", "read DTCs with status 08"),
        ("refusal", "7EA", "read DTC information: refused, sub-function not supported, NRC 12"),
        ("incomplete", "7CC", "incomplete: 6 of 19 bytes, 4 DTCs announced; the log ends first"),
    ]


def test_many_answers_to_one_request_and_an_answer_that_does_not_echo():
    entries = words("7E0#02A801 7E8#03E80101 7E8#03E80102 7E0#02105F 7E8#025001 7B0#02A206 7B8#03E20600")
    assert [kind for kind, _, _ in entries] == ["request", "answer", "answer", *["request", "answer"] * 2]
    assert entries[-1][2] == "service A2: accepted"


def test_a_definition_names_ecus_values_and_active_tests():
    log = "7B0#022103 7B8#06610367666667 7B0#05302102FF04"
    _, (_, name, values), (_, _, started) = words(log, load_vehicle("toyota-hybrid"))
    assert (name, started) == ("skid", "start solenoid-flh")
    assert "wheel_speed_fr 131.8" in values
    assert words(log)[1] == ("answer", "7B8", "read data by local id: answered")


def test_standard_live_data_needs_no_definition():
    assert words("7DF#02010D 7E8#03410D40")[1][2].endswith(" 64 km/h")


def test_a_request_on_an_unusual_id_shows_once_it_is_answered():
    assert words("24B#021003 " * 3) == []
    assert [kind for kind, _, _ in words("24B#021003 64B#025003")] == ["request", "answer"]


def test_addresses_narrow_it():
    entries = words("7E0#013E 7E8#017E 7B0#013E 7B8#017E", None, [Address(0x7B0, 0x7B8)])
    assert [ecu for _, ecu, _ in entries] == ["7B8", "7B8"]
