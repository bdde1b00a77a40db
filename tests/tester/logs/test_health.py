import random
import tracemalloc

import pytest

from dtc_db.definitions.address import Address
from dtc_db.definitions.loader import load_vehicle
from tester.links.base import Frame
from tester.logs.health import decode_log
from tests.support.logs import candump, frames, table

READ = "7E0#031902FF"
FIRST, SECOND, THIRD = "7E8#100F5902FF033500", "7E8#2109C29300080118", "7E8#220009"
THREE_CODES = ("codes", "P0118-00", "P0335-00", "U0293-00")
TOYOTA_READ = "7B0#0213B0 7B8#0453015210"
POLL = "7E0#02010C 7E8#04410C1710 7E0#022103 7E8#1009610301008001 7E0#300000 7E8#21020304 "


def notes(check):
    return "; ".join(note for ecu in check.ecus for note in ecu.notes)


@pytest.mark.parametrize(
    ("log", "expected"),
    [
        (f"{READ} {FIRST} 7E0#300000 {SECOND} {THIRD}", THREE_CODES),
        (f"{FIRST} {SECOND} {THIRD}", THREE_CODES),
        (f"{READ} {READ} {FIRST} {FIRST} {SECOND} {SECOND} {THIRD} {THIRD}", THREE_CODES),
        (f"{READ} {FIRST} +2 {READ} {FIRST} {SECOND} {THIRD}", THREE_CODES),
        (f"{READ} {FIRST} 7E0#310000 7E0#300FF0 {SECOND} {THIRD}", THREE_CODES),
        (f"{READ} 7E8#037F1921 {READ} 7E8#037F1978 +4 {FIRST} {SECOND} {THIRD}", THREE_CODES),
        (f"7DF#031902FF {FIRST} 7E0#300000 {SECOND} {THIRD}", THREE_CODES),
        (f"{POLL * 3} {READ} {FIRST} {SECOND} {THIRD} {POLL * 3}", THREE_CODES),
        (f"{READ} {FIRST} {SECOND}", ("incomplete", "P0335-00", "U0293-00")),
        (f"{READ} {FIRST} {THIRD}", ("incomplete",)),
        (f"{READ} {FIRST} {THIRD} {SECOND}", ("incomplete",)),
        (f"{READ} {SECOND} {THIRD}", ("incomplete",)),
        (f"{POLL * 3} {READ} {SECOND} {THIRD}", ("incomplete",)),
        (f"{POLL * 3} {READ} {FIRST} {POLL} 7E8#21020304 {THIRD}", ("incomplete",)),
        (f"{READ} {FIRST} +60 {SECOND} {THIRD}", ("incomplete",)),
        (f"{READ} {FIRST} 7E8#2109C293 {THIRD}", ("incomplete", "P0335-00")),
        (f"{READ} 7E8#075902FF0335", ("incomplete",)),
        (f"{READ} 7E8#035902FF {READ} {FIRST}", ("incomplete",)),
        (f"{READ} 7E8#037F1978", ("incomplete",)),
        ("7E0#0213B0 7E8#025300 7E0#021380 7E8#037F1312 7E0#021381", ("incomplete",)),
        ("7E0#0213B0 7E8#025300 7E0#0221E1 7E8#0461E10100", ("incomplete",)),
        ("7E0#0213B0 7E8#025300 7E0#0103 7E0#0213B0", ("incomplete",)),
        ("7E8#0743010300000000", ("codes", "P0103")),
        ("7E8#0453010335DEAD01", ("codes", "P0335")),
        (READ, ("no-response",)),
        (f"7E0#023E00 7E8#027E00 {READ} 7E8#027E00", ("no-response",)),
        ("7DF#020100 7E8#06410080000001 7DF#0103", ("no-response",)),
        ("7DF#0103", ("no-response",)),
        (f"{READ} 7E8#037F1922", ("refused",)),
        (f"{READ} 7E8#035902FFAAAAAAAA", ("none",)),
        (f"{READ} 7E8#0759023993D98F10", ("none",)),
        (f"{READ} 7E8#075902FF12345608", ("codes", "P1234-56")),
        (f"{READ} 7E8#037F1911 7E0#0213B0 7E8#0453010335 7E0#010A 7E8#037F0A11", ("codes", "P0335")),
        ("7E0#0213B0 7E8#0453010571 7E0#0103 7E8#024300", ("codes", "P0571")),
        ("7E0#041803FF00 7E8#055801033500 7E0#041802FF00 7E8#025800", ("none",)),
        (
            "7E0#0003190208 7E0#031902FF 7E8#000B5902FF03350009C2930008AAAAAA",
            ("codes", "P0335-00", "U0293-00"),
        ),
    ],
)
def test_the_outcome_of_one_ecu(decoded, log, expected):
    assert table(decoded(log)) == {"7E8": expected}


def test_a_cut_off_answer_says_how_much_was_announced(decoded):
    check = decoded("7DF#03190208 7CC#1013590289581287")
    assert table(check) == {"7CC": ("incomplete",)}
    assert check.ecus[0].notes[0] == "6 of 19 bytes, 4 DTCs announced"


@pytest.mark.parametrize(
    ("log", "address"),
    [
        ("18DA20F1#031902FF 18DAF120#075902FF03350009", "18DA20F1:18DAF120"),
        ("18DB33F1#031902FF 18DAF120#075902FF03350009", "18DA20F1:18DAF120"),
        ("24B#031902FF 64B#075902FF03350009", "24B:64B"),
        ("784#031902FF 785#075902FF03350009", "784:785"),
        ("712#023E00 +0.1 713#031902FF 77D#037F1978 +4 77D#075902FF03350009", "713:77D"),
        ("17FC0076#031902FF 17FE0076#075902FF03350009", "17FC0076:17FE0076"),
        ("750#67031902FF000000 758#6710075902FF0335 750#67300000 758#6721000900000000", "750:758:67"),
        ("750#02031902FF000000 758#0210075902FF0335 758#0221000900000000", "750:758:02"),
        ("750#2A031902FF000000 758#2A10075902FF0335 758#2A21000900000000", "750:758:2A"),
        ("750#031902FF00000000 758#075902FF03350009", "750:758"),
        (
            "750#0210030000000000 758#0250030000000000 750#031902FF 758#100B5902FF033500 758#2109AAAAAAAA",
            "750:758",
        ),
        ("6F1#12031902FF 612#F110075902FF0335 6F1#12300000 612#F1210009", "6F1:612:12"),
    ],
)
def test_ecus_are_found_at_any_address(decoded, log, address):
    (ecu,) = decoded(log).ecus
    assert ":".join(filter(None, (ecu.request_id, ecu.response_id, ecu.sub_address))) == address
    assert [dtc.full_code for dtc in ecu.dtcs] == ["P0335-00"]


def test_interleaved_answers_behind_one_gateway_stay_apart(decoded):
    asked = "750#67031902FF 750#0F031902FF 750#40031902FF"
    log = f"{asked} 758#6710075902FF5AE3 758#0F10075902FF5A11 758#67211309 758#0F210008"
    assert table(decoded(log)) == {
        "758:0F": ("codes", "C1A11-00"),
        "758:40": ("no-response",),
        "758:67": ("codes", "C1AE3-13"),
    }


def test_stale_bytes_as_padding_do_not_hide_an_answer_to_a_request_to_all(decoded):
    assert table(decoded("7DF#03190208 7BE#035902FF12345678")) == {"7BE": ("none",)}


def test_a_late_answer_is_not_given_to_the_ecu_asked_next(decoded):
    check = decoded("7B0#0213B0 +3 7A1#0213B0 7B8#0453015210")
    assert table(check) == {"7B8": ("codes", "C1210"), "7A9": ("no-response",)}


def test_one_ecus_refusal_and_anothers_answer_stay_apart(decoded):
    check = decoded("7DF#0103 7EA#037F0311 7E8#0443010118")
    assert table(check) == {"7E8": ("codes", "P0118"), "7EA": ("refused",)}


def test_an_unasked_and_sloppy_answer_is_not_dropped_silently(decoded):
    assert "Left out: 7B8" in decoded("7B8#0453015210DEAD01").log.warnings[0]
    assert table(decoded("7B8#0453015210DEAD01", vehicle=load_vehicle())) == {"7B8": ("codes", "C1210")}


def test_an_unasked_answer_on_an_unusual_id_needs_the_users_word(decoded):
    doubted = decoded("64B#075902FF03350009")
    assert not doubted.ecus
    assert "--ecu" in doubted.log.warnings[0]
    named = decoded(f"64B#075902FF03350009 {TOYOTA_READ}", addresses=[Address(0x24B, 0x64B)])
    assert table(named) == {"64B": ("codes", "P0335-00")}


def test_silent_addresses_of_a_blind_sweep_are_not_ecus(decoded):
    sweep = " ".join(f"{can_id:X}#021003" for can_id in range(0x720, 0x730))
    check = decoded(f"{sweep} 740#031902FF")
    assert (check.ecus, check.silent_addresses) == ([], ["740"])
    assert table(decoded("740#031902FF")) == {"748": ("no-response",)}


def test_a_code_that_a_later_read_omits_is_kept_and_marked(decoded):
    check = decoded(f"{TOYOTA_READ} 7B0#0213B0 7B8#025300")
    assert table(check) == {"7B8": ("codes", "C1210")}
    assert "no longer listed by the last read: C1210" in notes(check)


class TestBroadcastTraffic:
    @pytest.mark.parametrize(
        "lookalike",
        [
            "123#0453015210000000",
            "123#0213B00000000000",
            "123#1013590289581287",
            "123#0103000000000000 124#0243000000000000",
            "123#0213000000000000 123#8013000000000000 456#0253000000000000",
            "7A0#0243000000000000",
            "7A0#0107000000000000",
            "7A0#0453015210000000 7A0#9953015210000000 7A0#A953015210000000",
            "701#05 702#7F",
            "0CF00400#0213B00000000000 18FEF100#0253000000000000",
        ],
    )
    def test_periodic_messages_do_not_become_ecus(self, decoded, lookalike):
        check = decoded(f"{lookalike} " * 10 + f"+3 {TOYOTA_READ} +3 " + f"{lookalike} " * 10)
        assert (table(check), check.log.warnings, check.unread_ecus) == ({"7B8": ("codes", "C1210")}, [], [])

    def test_what_follows_a_request_to_all_is_not_thereby_an_answer(self, decoded):
        check = decoded("7DF#0103 7A0#2155AA0000000000 7A4#0343000000000000 7E8#024300")
        assert table(check) == {"7E8": ("none",)}

    def test_random_data_on_every_id_hides_nothing_and_invents_nothing(self, saved):
        rng = random.Random(1)
        alphabet = bytes.fromhex("00 00 01 02 03 04 10 13 19 21 43 53 59 7F A5 FF")
        ids = [*range(0x100, 0x140), *range(0x700, 0x720)]
        noise = [Frame(n / 1000, rng.choice(ids), bytes(rng.choices(alphabet, k=8))) for n in range(10_000)]
        check = decode_log(saved(candump(noise[:5000] + frames(TOYOTA_READ) + noise[5000:])))
        assert table(check) == {"7B8": ("codes", "C1210")}

    def test_memory_does_not_grow_with_the_number_of_frames_or_ids(self, saved, monkeypatch):
        for limit in (
            "standing._MOST_SCORED_IDS",
            "standing._MOST_IGNORED_IDS",
            "exchanges._MOST_REMEMBERED",
        ):
            monkeypatch.setattr(f"tester.logs.traffic.{limit}", 100)
        monkeypatch.setattr("tester.logs.formats.source.CHUNK_BYTES", 4096)
        starts = [b"\x10\x13\x59\x02\x89\x58\x12\x87", b"\x02\x13\xb0", b"\xff\xff"]

        def peak_bytes(count):
            path = saved(candump(Frame(n / 1e4, 0x10000 + n, starts[n % 3]) for n in range(count)))
            tracemalloc.start()
            try:
                assert not decode_log(path).ecus
                return tracemalloc.get_traced_memory()[1]
            finally:
                tracemalloc.stop()

        assert peak_bytes(6000) < 1.3 * peak_bytes(2000)


class TestClears:
    BEFORE = "7B0#0213B0 7B8#06530252105241"

    @staticmethod
    def sides(clear):
        return [side and [dtc.code for dtc in side.dtcs] for side in (clear.before, clear.after)]

    def test_before_and_after(self, decoded):
        check = decoded(f"{self.BEFORE} +1 7B0#0114 7B8#037F1411 7B0#0104 7B8#0144 {TOYOTA_READ}")
        (clear,) = check.clears
        assert (clear.t, clear.accepted, self.sides(clear)) == (1.02, True, [["C1210", "C1241"], ["C1210"]])
        assert (table(check), check.ecus[0].cleared) == ({"7B8": ("codes", "C1210")}, True)

    def test_a_clear_without_a_read_after_it_is_never_no_codes(self, decoded):
        check = decoded(f"{self.BEFORE} 7B0#0114 7B8#0154")
        assert self.sides(check.clears[0]) == [["C1210", "C1241"], None]
        assert table(check) == {"7B8": ("codes", "C1210", "C1241")}
        assert "not after it" in notes(check)

    def test_silence_after_a_clear_is_no_response(self, decoded):
        check = decoded(f"{self.BEFORE} 7B0#0114 7B0#0213B0")
        assert (table(check), check.clears[0].accepted) == ({"7B8": ("no-response",)}, None)
        assert self.sides(check.clears[0])[0] == ["C1210", "C1241"]

    def test_a_refused_clear_forgets_nothing(self, decoded):
        check = decoded(f"{self.BEFORE} 7B0#0114 7B8#037F1422 7B0#0103 7B8#024300")
        assert (table(check), check.ecus[0].cleared) == ({"7B8": ("codes", "C1210", "C1241")}, False)

    def test_a_narrower_read_after_a_clear_is_pointed_out(self, decoded):
        check = decoded("7E2#0213B0 7EA#0453010571 7DF#0104 7EA#0144 7DF#0103 7EA#024300")
        assert "13 B0 listed P0571 before the clear" in notes(check)

    def test_past_the_limit_clears_are_folded_and_keep_their_codes(self, decoded):
        check = decoded(" ".join(f"7B0#0213B0 7B8#04530152{n:02} 7B0#0114 7B8#0154" for n in range(30)))
        first = check.clears[0]
        kept = [*first.earlier_dtcs, *(dtc for clear in check.clears for dtc in clear.before.dtcs)]
        assert (len(check.clears), first.count) == (20, 11)
        assert [dtc.code for dtc in kept] == [f"C12{n:02}" for n in range(30)]


def answer(can_id, payload):
    rest = [f"{can_id}#2{n}{payload[at : at + 7].hex()}" for n, at in enumerate(range(6, len(payload), 7), 1)]
    return " ".join([f"{can_id}#10{len(payload):02X}{payload[:6].hex()}", *rest])


class TestWhichCar:
    UDS_READ = "7B0#031902FF 7B8#075902FF52100009"

    def vin(self, vin):
        return f"7DF#020902 {answer('7E8', bytes.fromhex('490201') + vin)}"

    def test_an_unknown_car_gets_no_makes_names_or_meanings(self, decoded):
        unknown = decoded(self.UDS_READ).ecus[0]
        toyota = decoded(self.UDS_READ, vehicle=load_vehicle("toyota-hybrid")).ecus[0]
        assert (unknown.name, toyota.name) == ("7B8", "skid")
        assert "yaw" in toyota.dtcs[0].description.lower()
        assert "yaw" not in unknown.dtcs[0].description.lower()

    def test_the_vin_or_toyotas_own_requests_show_a_toyota(self, decoded):
        assert decoded(f"{self.UDS_READ} {self.vin(b'JTDKN3DU5A0000001')}").ecus[0].name == "skid"
        assert decoded(TOYOTA_READ).ecus[0].name == "skid"
        hyundai = decoded(f"{TOYOTA_READ} {self.vin(b'KMHK381GFMU000001')}")
        assert (hyundai.ecus[0].name, hyundai.vin, hyundai.make) == ("7B8", "KMHK381GFMU000001", "")

    def test_a_blank_vin_is_not_programmed(self, decoded):
        check = decoded(self.vin(b"\xff" * 17))
        assert (check.vin, check.ecus, check.unread_ecus[0].identity) == (None, [], {"vin": "not programmed"})

    @pytest.mark.parametrize(("number", "is_simulated"), [("SIM0000001", True), ("F152676144", False)])
    def test_the_software_number_marks_a_simulated_car(self, decoded, number, is_simulated):
        identified = answer("7B8", b"\x5a\x88\x01" + number.encode().ljust(16, b"\0"))
        check = decoded(f"{TOYOTA_READ} 7B0#031A8801 {identified}")
        assert check.ecus[0].identity == {"software_number": number}
        assert check.simulated is check.ecus[0].simulated is is_simulated


def test_a_freeze_frame_with_unknown_identifiers_is_kept_raw(decoded):
    snapshot = answer("7E8", bytes.fromhex("5904c25900090119cf0078cf010000"))
    (ecu,) = decoded(f"{READ} 7E8#075902FFC2590009 7E0#061904C25900FF {snapshot}").ecus
    (frame,) = ecu.dtcs[0].freeze_frames
    assert (frame.record, frame.raw) == (1, "CF 00 78 CF 01 00 00")
