from itertools import pairwise

import pytest

from tests.support.driving import events, figures
from tests.support.pre_crash import AVENSIS, HYBRID, played, staged

SET = {"switches": {"cruise": True}}


def following(vehicle, rate_mps2, *steps, to_kmh=60, seconds=3):
    slows = {"at_s": 0.3, "speed_kmh": to_kmh, "rate_mps2": rate_mps2}
    ahead = {"ahead_m": 37, "speed_kmh": 80, "step": [slows]}
    return staged(vehicle, 80, SET, *steps, objects=[ahead], seconds=seconds).run()


def test_cruise_brakes_with_stop_lights_lets_go_gradually_and_resumes():
    drive = played("cruise-follow")
    happened, speeds_kmh = events(drive), drive.trace["speed_kmh"]
    assert happened["stop lights lit by the ECU"].t_s == pytest.approx(happened["cruise brake"].t_s, abs=0.1)
    assert not {"skid control buzzer", "pre-crash warning"} & happened.keys()
    assert (speeds_kmh[1600], speeds_kmh[-1]) == pytest.approx((60, 100), abs=2)
    assert figures(drive)["least_gap_m"] == pytest.approx(29, abs=2)
    each_half_second = drive.trace["longitudinal_mps2"][:1600:50]
    assert max(now - before for before, now in pairwise(each_half_second)) < 0.9


@pytest.mark.parametrize(
    ("vehicle", "rate_mps2", "sounds"), [(HYBRID, 2, False), (HYBRID, 4.5, True), (AVENSIS, 4.5, True)]
)
def test_the_buzzer_asks_for_more_braking_than_cruise_may_do(vehicle, rate_mps2, sounds):
    drive = following(vehicle, rate_mps2, to_kmh=40, seconds=2)
    assert ("skid control buzzer" in events(drive)) is sounds
    assert "pre-crash warning" not in events(drive)
    assert 1 < max(drive.trace["requested_mps2"]) <= 3


def test_a_slight_slowing_needs_no_brakes():
    drive = following(AVENSIS, 0.1)
    assert "cruise brake" not in events(drive)
    assert drive.trace["speed_kmh"][-1] < 79.8


@pytest.mark.parametrize("grade", [6, -6])
def test_the_speed_is_held_on_a_slope(grade):
    drive = staged(AVENSIS, 80, SET, road={"grade_percent": grade}, seconds=10).run()
    assert drive.trace["speed_kmh"][-1] == pytest.approx(80, abs=2)


@pytest.mark.parametrize(
    ("speed", "change", "stays"),
    [
        (41, {}, True),
        (39, {}, False),
        (60, {"accelerator": 0.3}, True),
        (60, {"brake": 0.05}, False),
        (60, {"lever": "N"}, False),
        (60, {"switches": {"cruise": False}}, False),
        (60, {"switches": {"vsc-off": True}}, False),
        (60, {"switches": {"pcs-off": True}}, True),
        (60, {"inject": ["radar-dirty"]}, False),
    ],
)
def test_what_sets_and_cancels_cruise(speed, change, stays):
    drive = staged(HYBRID, speed, SET, {"at_s": 0.2, **change}, {"at_s": 0.4, "brake": 0}, seconds=0.6).run()
    assert (drive.car.ecus["meter"].lamp("cruise").value == "on") is stays


def test_below_30_kmh_cruise_ends_and_says_so():
    ahead = {"ahead_m": 22, "speed_kmh": 42, "step": [{"at_s": 0, "speed_kmh": 20, "rate_mps2": 1.5}]}
    drive = staged(HYBRID, 42, SET, objects=[ahead], seconds=4.5).run()
    ended_s = events(drive)["cruise lamp on"].until_s
    assert drive.trace["speed_kmh"][round(ended_s * 100)] == pytest.approx(30, abs=0.7)
    assert events(drive)["skid control buzzer"].t_s == pytest.approx(ended_s, abs=0.15)
