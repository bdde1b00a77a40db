"""The whole car: it stops for what is in its way, and for nothing else but the manual's false alarms."""

import pytest

from tests.support.driving import codes, driven, events, figures
from tests.support.parking import PEDESTRIAN, WALL, manoeuvre

REVERSING = ["park-wall", "park-cross-traffic", "park-pedestrian"]
CROSSER = {"behind_m": 2.5, "heading_deg": 90, "speed_kmh": 15, "arrives_s": 1.8}


def acted(drive):
    return figures(drive)["torque_restricted"] or max(drive.trace["pressure_fl_mpa"]) > 0.05


@pytest.mark.parametrize("name", [*REVERSING, "park-forward", "park-wrong-pedal"])
def test_the_car_stops_short_with_the_system_and_not_without(name):
    drive = driven(name)
    assert 0.35 < figures(drive)["least_gap_m"] < 1.1
    assert drive.trace["speed_kmh"][-1] == pytest.approx(0, abs=0.1)
    assert 0 < drive.trace["pksb_torque"].index(1) < drive.trace["pksb_brake"].index(1) - 30
    assert "stop lights lit by the ECU" in events(drive)
    without = driven(name, without=("pksb",))
    assert (figures(without)["contact"], without.trace["gap_m"][-1]) == (True, 0)
    assert "braking on request" not in events(without)


@pytest.mark.parametrize("name", REVERSING)
@pytest.mark.parametrize(("speed", "seed"), [(2, 1), (5, 2), (14.7, 3)])
def test_it_stops_short_at_any_speed_up_to_15_kmh(name, speed, seed):
    drive = driven(name, seed=seed, speed=speed)
    assert figures(drive)["least_gap_m"] > (0.3 if speed == 2 else 0.35)  # the margin grows with the speed
    assert not any(drive.trace["brake"])
    held_kmh = drive.trace["speed_kmh"][: drive.trace["pksb_torque"].index(1)]
    assert held_kmh == pytest.approx([-speed] * len(held_kmh), abs=0.3)


def test_at_the_slowest_crawl_the_drive_still_ends_with_the_stop():
    drive = driven("park-wall", speed=1)
    assert (figures(drive)["braked"], figures(drive)["contact"]) == (True, False)


@pytest.mark.parametrize("name", REVERSING)
def test_above_15_kmh_nothing_acts(name):
    drive = driven(name, speed=15.5)
    assert (figures(drive)["contact"], acted(drive)) == (True, False)


def test_the_railway_barrier_stops_the_car_for_2_s_and_is_then_driven_through():
    drive = driven("park-false-barrier")
    seen = events(drive)
    held, through = seen["parking support: holding"], seen["contact with the barrier"]
    assert held.until_s - held.t_s == pytest.approx(2, abs=0.1)
    assert held.until_s < through.t_s < through.until_s < drive.time_s
    assert not any(drive.trace["pksb_torque"][round(100 * held.until_s) + 1 :])
    assert drive.car.ecus["meter"].lamp("pksb-off").value == "off"


@pytest.mark.parametrize("name", ["park-false-next-space", "park-false-shadow"])
def test_a_false_alarm_brakes_a_car_that_would_have_hit_nothing(name):
    assert figures(driven(name))["braked"]
    assert not figures(driven(name, without=("pksb",)))["contact"]


def bay(lever):
    place = "behind_m" if lever == "R" else "ahead_m"
    return [{place: 0.5, "left_m": side * 2.1} for side in (1, -1)]


@pytest.mark.parametrize(
    ("objects", "options"),
    [
        pytest.param(bay("R"), {}, id="reversing between two cars"),
        pytest.param(bay("D"), {"lever": "D", "speed_kmh": 14}, id="driving between two cars"),
        pytest.param([{"ahead_m": 1.5, "speed_kmh": 10}], {"lever": "D", "speed_kmh": 10}, id="in a queue"),
        pytest.param([{"kind": "wall", "behind_m": 0.3}], {"lever": "D"}, id="leaving a wall"),
        pytest.param([PEDESTRIAN | {"left_m": 1.6}], {}, id="a bystander"),
        pytest.param([CROSSER | {"arrives_s": 0, "left_m": 3}], {}, id="a car that has passed"),
        pytest.param([CROSSER | {"arrives_s": 7}], {}, id="a car that is far off"),
        pytest.param([CROSSER | {"behind_m": 8}], {}, id="a car in the far lane"),
        pytest.param([CROSSER | {"behind_m": 0.5}], {"lever": "D"}, id="a car crossing behind, in D"),
        pytest.param([PEDESTRIAN | {"behind_m": 0.5}], {"lever": "D"}, id="a pedestrian behind, in D"),
        pytest.param([WALL], {"steps": [{"at_s": 0.3, "brake": 0.06}]}, id="the driver stops in time"),
        pytest.param(
            [WALL | {"behind_m": 0.6}],
            {"lever": "D", "speed_kmh": 0, "road": {"grade_percent": 6}, "steps": [{}]},
            id="rolling back in D",
        ),
    ],
)
def test_ordinary_manoeuvres_are_left_alone(objects, options):
    drive = manoeuvre(*objects, seconds=2.2, **options).run()
    assert (figures(drive)["torque_restricted"], codes(drive)) == (False, [])


@pytest.mark.parametrize("heading_deg", [90, -90, 75])
def test_a_crossing_vehicle_is_seen_from_either_side(heading_deg):
    outcome = figures(manoeuvre(CROSSER | {"heading_deg": heading_deg}, seconds=2.5).run())
    assert (outcome["braked"], outcome["contact"]) == (True, False)


@pytest.mark.parametrize(("steering_deg", "braked"), [(0, False), (400, True), (-400, False)])
def test_the_path_bends_with_the_steering(steering_deg, braked):
    post = {"kind": "pole", "behind_m": 2.6, "left_m": 1.4}
    outcome = figures(manoeuvre(post, steps=[{"steering_deg": steering_deg}]).run())
    assert (outcome["braked"], outcome["contact"]) == (braked, False)


@pytest.mark.parametrize("road", [{"surface": "wet"}, {"grade_percent": 10}])
def test_it_stops_short_in_the_wet_and_downhill(road):
    assert figures(manoeuvre(WALL, road=road, seconds=2.5).run())["least_gap_m"] > 0.3


def test_it_does_not_join_in_when_the_pre_crash_brake_slows_the_car_through_15_kmh():
    drive = manoeuvre({"ahead_m": 16}, lever="D", speed_kmh=30).run()
    assert (max(drive.trace["pcs_brake"]), figures(drive)["torque_restricted"]) == (1, False)
    assert drive.trace["speed_kmh"][-1] < 1
