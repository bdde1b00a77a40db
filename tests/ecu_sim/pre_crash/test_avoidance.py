"""What the pre-crash brake achieves, and when it must stay out."""

import pytest

from tests.support.driving import codes, events, figures
from tests.support.pre_crash import AVENSIS, HYBRID, approach, both_toyotas, played, staged


@both_toyotas
@pytest.mark.parametrize(("speed", "seed"), [(20, 1), (30, 2), (40, 3), (50, 0), (73, 4)])
def test_the_car_warns_and_then_stops_short_of_a_standing_car(vehicle, speed, seed):
    drive = played("ccr-stationary", vehicle, seed, speed=speed)
    assert 1 < figures(drive)["least_gap_m"] < 8
    assert figures(drive)["warning_lead_s"] > 1.2
    assert abs(drive.trace["speed_kmh"][-1]) < 0.1
    assert "stop lights lit by the ECU" in events(drive)
    assert codes(drive) == []


def test_without_the_system_the_car_hits_at_full_speed():
    outcome = figures(played("ccr-stationary", without=("pcs",)))
    assert (outcome["warned"], round(outcome["impact_speed_kmh"])) == (False, 50)


def test_from_a_high_speed_the_impact_is_lessened():
    assert 0 < figures(played("ccr-stationary", speed=120))["impact_speed_kmh"] < 70


@pytest.mark.parametrize(("vehicle", "speed"), [(HYBRID, 30), (AVENSIS, 80)])
def test_behind_a_slower_car_everything_returns_to_normal(vehicle, speed):
    drive = played("ccr-moving", vehicle, speed=speed)
    last = list(drive.trace.rows())[-1]
    assert figures(drive)["braked"]
    assert figures(drive)["least_gap_m"] > 1
    assert 5 < last["speed_kmh"] < 20
    assert (last["pcs_warning"], last["belt_rh_mm"], round(last["pressure_fl_mpa"], 1)) == (0, 0, 0)


@pytest.mark.parametrize(
    ("vehicle", "gap", "deceleration"), [(HYBRID, 12, 6), (AVENSIS, 12, 2), (HYBRID, 40, 6)]
)
def test_the_car_stops_behind_a_braking_car(vehicle, gap, deceleration):
    assert figures(played("ccr-braking", vehicle, gap=gap, deceleration=deceleration))["least_gap_m"] > 1


def test_the_brakes_hold_the_stopped_car_for_two_seconds():
    drive = approach(HYBRID, 20, reached_s=1.5, seconds=4).run()
    stopped_s = next(row["t_s"] for row in drive.trace.rows() if row["speed_kmh"] < 0.1)
    assert events(drive)["pre-crash brake"].until_s - stopped_s == pytest.approx(2, abs=0.2)


@both_toyotas
def test_a_car_in_the_next_lane_is_passed_in_silence(vehicle):
    outcome = figures(played("next-lane", vehicle))
    assert (outcome["warned"], outcome["braked"], outcome["least_gap_m"] < 2) == (False, False, True)


@pytest.mark.parametrize(
    ("vehicle", "faults", "warned"),
    [(HYBRID, (), True), (AVENSIS, (), False), (AVENSIS, ("lane-camera-dirty",), True)],
)
def test_the_roadside_of_a_bend_causes_no_braking_and_with_a_camera_no_warning(vehicle, faults, warned):
    outcome = figures(played("bend-roadside", vehicle, faults=faults))
    assert (outcome["warned"], outcome["braked"], outcome["contact"]) == (warned, False, False)


@pytest.mark.parametrize(("vehicle", "radius"), [(HYBRID, 120), (AVENSIS, -120)])
def test_a_car_in_the_lane_is_found_round_a_bend(vehicle, radius):
    outcome = figures(played("bend-stationary", vehicle, radius=radius))
    assert (outcome["contact"], outcome["warning_lead_s"] > 0.8) == (False, True)


def test_a_driver_who_steers_round_after_the_warning_is_not_braked():
    outcome = figures(approach(HYBRID, 50, {"at_s": 0.6, "hold_lane_m": 3.5}, reached_s=3).run())
    assert (outcome["warned"], outcome["braked"], outcome["contact"]) == (True, False, False)


@pytest.mark.parametrize(
    ("thing", "braked"),
    [
        ({"kind": "pedestrian"}, True),
        ({"kind": "gantry"}, False),
        ({"kind": "plate"}, False),
        ({"heading_deg": 90, "speed_kmh": 30, "arrives_s": 0.9}, False),  # across and gone in time
    ],
)
def test_only_what_will_be_in_the_way_is_braked_for(thing, braked):
    outcome = figures(staged(HYBRID, 30, objects=[{"away_s": 2, **thing}], seconds=2.5).run())
    assert (outcome["braked"], outcome["contact"]) == (braked, False)
