"""ECUs that are slow, serve one request at a time, restart, or answer only what they know."""

import pytest

from dtc_db.definitions.loader import load_vehicle
from tests.support.scripted import Frames, ScriptedEcu, codes, in_turn, read_scripted, scripted_car

VEHICLE = load_vehicle()
SPREAD = {"13 B0": "53 00", "13 80": "53 01 42 00", "13 82": "53 01 42 05", "13": "53 01 52 10"}
ALL_THREE = ["C0200", "C0205", "C1210"]


class OneTrackEcu(ScriptedEcu):
    """While it works on a request, it queues the next ones or drops them. While it is away it hears none."""

    def __init__(self, script, work_s=0.02, *, queues=False, away=(0, 0), **habits):
        super().__init__("7B0:7B8", script, **habits)
        self.work_s, self.queues, self.away = work_s, queues, away
        self.free_at_s = 0.0

    def _answer(self, bus, request, is_functional):
        now_s = bus.now()
        if self.away[0] <= now_s < self.away[1] or (now_s < self.free_at_s and not self.queues):
            return
        self.delay_s = max(self.free_at_s - now_s, 0) + self.work_s
        if self.otherwise or request in self.script:
            self.free_at_s = now_s + self.delay_s
        super()._answer(bus, request, is_functional)


def timed_read(ecu, name="skid"):
    with scripted_car(ecu, vehicle=VEHICLE) as car:
        return car[name].report(), car.clock.now()


@pytest.mark.parametrize("queues", [True, False])
@pytest.mark.parametrize("otherwise", [0x12, None])
@pytest.mark.parametrize("work_s", [0.3, 1.4, 2])
def test_a_slow_ecu_gives_the_codes_of_every_selector(work_s, otherwise, queues):
    report, _ = timed_read(OneTrackEcu(SPREAD, work_s, queues=queues, otherwise=otherwise))
    assert (report.outcome, codes(report)) == ("codes", ALL_THREE)


@pytest.mark.parametrize("queues", [True, False])
@pytest.mark.parametrize("work_s", [1.4, 2])
def test_beside_other_ecus_a_slow_one_is_right_or_marked(work_s, queues):
    with scripted_car(OneTrackEcu(SPREAD, work_s, queues=queues, otherwise=0x12), vehicle=VEHICLE) as car:
        report = car.scan(["skid", "eps"]).ecus[0]
    assert (report.outcome, codes(report)) == ("codes", ALL_THREE) or report.outcome == "incomplete"


@pytest.mark.parametrize("name", ["skid", "7B0:7B8"])
@pytest.mark.parametrize("otherwise", [0x12, None])
@pytest.mark.parametrize("away", [(0.01, 1), (0.05, 3.05), (0.09, 0.5), (0.13, 2.1), (0.3, 3.3)])
def test_an_ecu_that_restarts_midway_never_gives_a_short_list(away, otherwise, name):
    report, _ = timed_read(OneTrackEcu(SPREAD, away=away, otherwise=otherwise), name)
    assert codes(report) == ALL_THREE or not report.outcome.is_complete


@pytest.mark.parametrize("otherwise", [0x11, None])
@pytest.mark.parametrize(
    ("name", "script"),
    [("skid", {"13 B0": "53 01 52 10"}), ("7B0:7B8", {"19 02 FF": "59 02 FF 52 10 00 09"})],
)
def test_an_ecu_that_takes_most_of_a_second_is_read_within_ten(name, script, otherwise):
    report, seconds = timed_read(OneTrackEcu(script, 0.9, queues=True, otherwise=otherwise), name)
    assert report.outcome == "codes"
    assert seconds < 10


def test_one_pending_answer_does_not_lengthen_every_other_wait():
    report, seconds = timed_read(ScriptedEcu("7B0:7B8", {"13 B0": ["7F 13 78", 2, "53 00"]}, otherwise=None))
    assert report.outcome == "none"
    assert seconds < 10


@pytest.mark.parametrize(("then", "outcome"), [("53 01 52 10", "codes"), (None, "incomplete")])
def test_a_pending_answer_that_comes_late_is_waited_for(then, outcome):
    script = {"13 B0": "53 00", "13 80": in_turn([0.4, "7F 13 78", 4.5, then], None)}
    assert timed_read(ScriptedEcu("7B0:7B8", script, otherwise=None))[0].outcome == outcome


def test_an_ecu_that_was_busy_at_first_is_asked_again():
    report, _ = timed_read(ScriptedEcu("7B0:7B8", {"13 B0": in_turn(*["7F 13 21"] * 11, "53 01 52 10")}))
    assert (report.outcome, codes(report)) == ("codes", ["C1210"])


def test_chatter_does_not_crowd_out_a_late_list():
    script = {"13 B0": "53 00", "13 80": in_turn([0.4, "53 01 52 10"], None)}
    ecu, chatter = ScriptedEcu("7B0:7B8", script, otherwise=None), (0x7B8, 0.005, "07 E2 06 00 00 00 00 00")
    with scripted_car(ecu, vehicle=VEHICLE, traffic=[chatter]) as car:
        assert codes(car["skid"].report()) == ["C1210"]


def test_an_empty_list_does_not_make_up_for_a_longer_one_that_was_cut_off():
    report = read_scripted({"13 B0": in_turn(Frames("10 0A 53 04 42 00 42 05"), "53 00")})
    assert (report.outcome, codes(report)) == ("incomplete", ["C0200", "C0205"])


def test_a_counted_obd_list_with_padding_inside_gives_no_false_codes():
    assert codes(read_scripted({"03": "43 01 03 35 00 00 00"})) == ["P0335"]


def test_an_ecu_defined_as_obd_is_asked_for_its_own_list_too(tmp_path):
    path = tmp_path / "car.toml"
    path.write_text('[ecus.engine]\naddress = "7E0:7E8"\nprotocol = "obd"')
    with scripted_car(ScriptedEcu("7E0:7E8", {"03": "43 00", "13 B0": "53 01 05 71"}), vehicle=path) as car:
        assert codes(car["engine"].report()) == ["P0571"]


class FunctionalOnlyEcu(ScriptedEcu):
    def _answer(self, bus, request, is_functional):
        if is_functional:
            super()._answer(bus, request, is_functional)


@pytest.mark.parametrize(
    "read",
    [
        lambda car: car["7E0:7E8"].report(),
        lambda car: car.scan().ecus[0],
        lambda car: car.discover(range(0x7E0, 0x7E1)).check.ecus[0],
    ],
    ids=["by address", "scan", "discover"],
)
def test_an_ecu_that_answers_only_functional_requests_for_mask_08(read):
    ecu = FunctionalOnlyEcu("7E0:7E8", {"19 02 08": "59 02 89 58 12 87 08"}, functional=True)
    with scripted_car(ecu, vehicle="generic") as car:
        report = read(car)
    assert (report.outcome, codes(report)) == ("codes", ["C1812-87"])


@pytest.mark.parametrize(
    ("address", "habits"), [("7E0:7E8", {}), ("7E2:7EA", {"functional": True, "delay_s": 0.6})]
)
def test_a_generic_scan_leaves_out_no_ecu_beside_a_prompt_one(address, habits):
    prompt = ScriptedEcu("7E1:7E9", {"03": "43 00"}, functional=True)
    other = ScriptedEcu(address, {"01 00": "41 00 80 00 00 00", "03": "43 01 03 35"}, **habits)
    with scripted_car(prompt, other, vehicle="generic") as car:
        assert sorted(map(codes, car.scan().ecus)) == [[], ["P0335"]]
