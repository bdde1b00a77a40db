"""ECUs that are late, slow, busy and chatty."""

from itertools import pairwise

import pytest

from tester import EcuError, InputError, connect
from tests.support.scripted import (
    REAL_SKID,
    Frames,
    ScriptedEcu,
    codes,
    in_turn,
    read_scripted,
    scripted_car,
)

ERASE = "31 01 FF 00 44 08 01 00 00 00 00 4A 8C"


def ask(script, request, **options):
    ecu = ScriptedEcu("7E0:7E8", script)
    with scripted_car(ecu, confirm=True, **options) as car:
        return car["7E0:7E8"].raw(request), ecu


def test_each_pending_answer_restarts_the_wait():
    reply, ecu = ask({ERASE: ["7F 31 78", 4] * 4 + ["71 01 FF 00"]}, ERASE)
    assert reply.payload.hex() == "7101ff00"
    assert ecu.requests.count(ERASE) == 1


def test_endless_pending_ends_at_the_overall_limit_and_says_so():
    script = {ERASE: ["7F 31 78", 2] * 20 + ["71 01 FF 00"]}
    assert "overall limit of 20 s" in ask(script, ERASE)[0].describe()
    assert ask(script, ERASE, pending_limit_s=60)[0].is_positive


def test_pending_followed_by_silence_names_the_other_limit():
    assert "pending, then nothing for 5 s" in ask({"09 04": "7F 09 78"}, "09 04")[0].describe()


def test_pending_is_not_the_answer_to_an_obd_request():
    reply, _ = ask({"09 04": ["7F 09 78", 3, "49 04 01 41 42"]}, "09 04")
    assert reply.payload.hex() == "4904014142"


def test_a_dtc_read_that_stays_pending_is_incomplete_and_is_not_repeated():
    ecu = ScriptedEcu("7B0:7B8", {"13 B0": ["7F 13 78", 1] * 60, "03": "43 00"})
    with scripted_car(ecu) as car:
        assert car["skid"].report().outcome == "incomplete"
    assert ecu.requests == ["13 B0"]


def test_busy_is_resent_and_pending_is_not():
    identity = "5A 86 21 15 40 57 11 13 03 04 03 11 07 03 00 03 06 06"
    reply, ecu = ask({"1A 86": in_turn("7F 1A 21", ["7F 1A 78", 0.5, identity])}, "1A 86")
    assert reply.payload == bytes.fromhex(identity)
    assert ecu.requests == ["1A 86", "1A 86"]
    assert ecu.times_s[1] - ecu.times_s[0] >= 0.1


def test_an_ecu_that_stays_busy_is_refused_after_a_bounded_number_of_tries():
    ecu = ScriptedEcu("7B0:7B8", {}, otherwise=0x21)
    with scripted_car(ecu) as car:
        report = car["skid"].report()
    assert (report.outcome, ecu.requests.count("13 B0")) == ("refused", 11)
    assert "busy" in report.notes[0]


def test_a_late_answer_is_not_taken_for_the_next_requests():
    ecu = ScriptedEcu("7E0:7E8", {"22 F1 82": [2.7, "62 F1 82 01"], "22 F1 83": [0.4, "62 F1 83 02"]})
    with scripted_car(ecu) as car:
        assert not car["7E0:7E8"].raw("22 F1 82").payload
        assert car["7E0:7E8"].raw("22 F1 83").payload.hex() == "62f18302"


@pytest.mark.parametrize("other", ["7E 00", "71 01 02 04", "71 02 02 03", "7F 3E 12"])
def test_a_routine_is_answered_only_by_its_own_echo(other):
    reply, _ = ask({"31 01 02 03": [other, 0.1, "71 01 02 03"]}, "31 01 02 03")
    assert reply.payload.hex() == "71010203"


def test_keep_alive_and_reads_share_one_queue():
    ecu = ScriptedEcu(
        "7B0:7B8", {**REAL_SKID, "30 2D 1E 00 00 04 04": "70 2D", "30 2D 00 00 00 04 00": "70 2D"}
    )
    ecu.delay_s = 0.07
    with scripted_car(ecu, confirm=True) as car, car["skid"].actuate("solenoid-smc", 5) as test:
        while test.remaining_s > 0.5:
            car["skid"].read("vehicle_speed")
        times_s = list(ecu.times_s)
    assert ecu.requests.count("3E") == 2
    assert min(later - earlier for earlier, later in pairwise(times_s)) >= 0.0699


@pytest.mark.parametrize(
    ("protocol", "extra", "expected"),
    [
        ("uds", "", "3E 00"),
        ("kwp", "", "3E 01"),
        ("kwp-toyota", "", "3E"),
        ("kwp", 'keep_alive = "3E 02"', "3E 02"),
    ],
)
def test_keep_alive_bytes_belong_to_the_ecu(tmp_path, protocol, extra, expected):
    ecu = ScriptedEcu("7B0:7B8", {**REAL_SKID, "30 01 01": "70 01", "30 01 00": "70 01"})
    with scripted_car(ecu, vehicle=own_test(tmp_path, protocol, extra), confirm=True) as car:
        car["skid"].actuate("lamp", 3).start().wait()
    assert [request for request in ecu.requests if request.startswith("3E")] == [expected]


@pytest.mark.parametrize("nrc", ["7E", "7F", "80"])
def test_a_lost_session_is_reported_and_the_actuation_is_not_replayed(tmp_path, nrc):
    ecu = ScriptedEcu(
        "7B0:7B8", {**REAL_SKID, "30 01 01": "70 01", "3E 01": f"7F 3E {nrc}", "30 01 00": f"7F 30 {nrc}"}
    )
    with scripted_car(ecu, vehicle=own_test(tmp_path, "kwp"), confirm=True) as car:
        test = car["skid"].actuate("lamp", 5).start()
        with pytest.raises(EcuError, match="session lost"):
            test.wait()
    assert ecu.requests.count("30 01 01") == 1


def own_test(folder, protocol, extra=""):
    path = folder / "car.toml"
    path.write_text(
        f'extends = "toyota-hybrid"\n[ecus.skid]\nprotocol = "{protocol}"\n{extra}\n'
        '[ecus.skid.tests.lamp]\nstart = "30 01 01"\nstop = "30 01 00"\n'
    )
    return path


@pytest.mark.parametrize(
    ("timing", "timeout_s", "delay_s", "is_answered"),
    [
        ("00 32 00 C8", None, 0.6, True),  # its 50 ms does not shorten our wait
        ("00 32 00 C8", 3.0, 2.5, True),
        ("07 D0 00 C8", None, 2.1, True),  # its 2 s, and time for the transport
        ("07 D0 00 C8", 0.5, 0.6, False),  # the user's time-out wins
    ],
)
def test_advertised_session_timing(timing, timeout_s, delay_s, is_answered):
    ecu = ScriptedEcu("7E0:7E8", {"10 03": f"50 03 {timing}", "22 F1 86": [delay_s, "62 F1 86 03"]})
    with scripted_car(ecu, confirm=True, timeout_s=timeout_s) as car:
        assert car["7E0:7E8"].raw("10 03").is_positive
        assert car["7E0:7E8"].raw("22 F1 86").is_positive == is_answered


def test_a_session_answer_without_timing_or_echo_is_accepted():
    assert ask({"10 03": "50 03"}, "10 03")[0].is_positive
    assert ask({"10 5F": "50 01"}, "10 5F")[0].payload.hex() == "5001"


def test_live_data_answers_among_29_bit_dtc_answers_are_ignored():
    chatter = ["41 0C 17 10", "47 02 22 6D 22 6E", "41 0D 00", "41 11 48"]
    ecus = [
        ScriptedEcu(f"18DA{ecu}F1:18DAF1{ecu}", {"03": "43 00", "07": answer}, functional=True)
        for ecu, answer in (("11", chatter), ("18", "47 00"), ("28", "47 00"), ("40", "47 00"))
    ]
    with scripted_car(*ecus, vehicle="generic") as car:
        found = {report.response_id: (report.outcome, codes(report)) for report in car.scan().ecus}
    assert found == {
        "18DAF111": ("codes", ["P226D", "P226E"]),
        **{f"18DAF1{ecu}": ("none", []) for ecu in ("18", "28", "40")},
    }


def test_a_short_message_inside_a_long_one_does_not_break_it():
    answer = Frames("10 0A 47 04 01 18 01 22", ("04 41 0C 17 10 00 00 00", "21 02 23 26 10 00 00 00"))
    report = read_scripted({"03": "43 00", "07": answer})
    assert (report.outcome, codes(report)) == ("codes", ["P0118", "P0122", "P0223", "P2610"])


def test_many_replies_to_one_request_are_all_kept():
    replies = [f"E8 01 {index:02X} 01 FF" for index in range(18)]
    reply, _ = ask({"A8 01": [step for each in replies for step in (each, 0.02)]}, "A8 01")
    assert [reply.payload, *reply.further] == list(map(bytes.fromhex, replies))


def test_a_definition_declares_multi_reply_and_missing_echoes(tmp_path):
    path = tmp_path / "car.toml"
    path.write_text('[ecus.abs]\naddress = "7B0:7B8"\nmulti_reply = ["A2"]\nno_echo = ["21 07"]\n')
    ecu = ScriptedEcu(
        "7B0:7B8", {"A2 06": ["E2 06 01", 0.1, "E2 06 02"], "21 07": "61 00 19", "21 08": "61 00 19"}
    )
    with scripted_car(ecu, vehicle=path, confirm=True) as car:
        assert len(car["abs"].raw("A2 06").further) == 1
        assert car["abs"].raw("21 07").is_positive
        assert not car["abs"].raw("21 08").is_positive


def test_an_ecu_that_keeps_repeating_an_old_answer_is_still_read():
    ecu = ScriptedEcu("7B0:7B8", {"13 B0": "53 01 42 00"})
    with scripted_car(ecu, traffic=[(0x7B8, 0.003, "07 E2 06 00 00 00 00 00")]) as car:
        assert codes(car["skid"].report()) == ["C0200"]


def test_chatter_alone_is_not_an_answer():
    with scripted_car(traffic=[(0x7B8, 0.05, "07 E2 06 00 00 00 00 00")]) as car:
        assert car["skid"].report().outcome == "no-response"


def test_a_blank_vin_is_not_programmed():
    ecu = ScriptedEcu("7E2:7EA", {"13 B0": "53 00", "09 02": "49 02 01" + "FF" * 17})
    with scripted_car(ecu) as car:
        check = car.scan(["power"])
    assert (check.ecus[0].identity["vin"], check.vin) == ("not programmed", None)


@pytest.mark.parametrize("delay_s", [0.3, 0.9, 1.4])
@pytest.mark.parametrize("otherwise", [0x11, None])
@pytest.mark.parametrize("script", [{"19 02 FF": "59 02 FF 52 10 00 09"}, {"13 80": "53 01 52 10"}])
def test_a_slow_ecu_is_read_whatever_its_dialect(script, otherwise, delay_s):
    report = read_scripted(script, delay_s=delay_s, otherwise=otherwise)
    if otherwise is None and delay_s > 0.3 and "13 80" in script:
        assert report.outcome in ("codes", "no-response")  # slow, and deaf to all that comes before
    else:
        assert (report.outcome, [dtc.code for dtc in report.dtcs]) == ("codes", ["C1210"])


def test_a_list_that_comes_after_its_time_out_still_counts():
    script = {"13 B0": "53 00", "13 80": in_turn([0.8, "53 01 52 10"], None)}
    assert codes(read_scripted(script, "7B0:7B8", name="skid", otherwise=None)) == ["C1210"]


def test_all_ecus_are_asked_at_once():
    def seconds(count):
        addresses = [f"{0x700 + 0x10 * n:X}:{0x708 + 0x10 * n:X}" for n in range(count)]
        with scripted_car(
            *(ScriptedEcu(each, {"19 02 FF": "59 02 FF"}, delay_s=0.2) for each in addresses)
        ) as car:
            assert {report.outcome for report in car.scan(addresses).ecus} == {"none"}
            return car.clock.now()

    assert seconds(7) == pytest.approx(seconds(1))


@pytest.mark.parametrize("timeout_s", [0, -1, float("nan"), float("inf")])
def test_a_time_out_must_be_a_positive_number(timeout_s):
    with pytest.raises(InputError, match="above 0"):
        connect(timeout_s=timeout_s)
