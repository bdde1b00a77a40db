"""ABS, ASR and BAS on the whole G-Class, each with and without."""

import pytest

from dtc_db.errors import InputError
from ecu_sim.scenarios.loader import load_scenario, scenario_names
from tests.support.driving import codes, events, figures
from tests.support.mercedes import G463, driven, start


@pytest.mark.parametrize(("surface", "speed"), [("dry", 100), ("wet", 70), ("snow", 50)])
def test_abs_keeps_the_wheels_turning_and_uses_the_grip(surface, speed):
    without = driven("panic-stop", surface=surface, speed=speed, without=("abs",))
    assert ("wheel FL locked" in events(without), "ABS" in events(without), codes(without)) == (
        True,
        False,
        [],
    )
    for seed in range(2):
        drive = driven("panic-stop", surface=surface, speed=speed, seed=seed)
        result = figures(drive)
        assert result["most_slip_percent"] < 50
        assert result["adhesion_utilisation"] > 0.9
        assert result["stopping_distance_m"] < 0.85 * figures(without)["stopping_distance_m"]
        assert codes(drive) == []


def test_abs_works_by_the_hold_and_reduce_valves_and_the_pumps_with_the_stop_lamps_on():
    trace = driven("panic-stop").trace
    assert all(any(trace[name]) for name in ("y6", "y7", "y8", "y9", "y10", "p1"))
    assert not any(any(trace[name]) for name in ("y18", "y19", "y22", "y23", "k55"))
    assert all(trace["stop_lamps"][5:])


@pytest.mark.parametrize(
    ("seed", "keys"), [(0, {}), (1, {"left": "dry", "right": "snow"}), (2, {"left": "ice"})]
)
def test_on_split_friction_the_driver_holds_the_lane(seed, keys):
    result = figures(driven("split-mu", seed=seed, **keys))
    assert result["early_steering_deg"] < 100
    assert result["most_offset_m"] < 0.6
    assert result["most_slip_percent"] < 60


def test_without_abs_split_friction_takes_the_car_out_of_its_lane():
    assert figures(driven("split-mu", without=("abs",)))["most_offset_m"] > 2


@pytest.mark.parametrize(("seed", "keys"), [(0, {}), (1, {"left": "dry", "right": "ice"})])
def test_asr_limits_spin_and_improves_a_split_friction_launch(seed, keys):
    with_asr, without = (figures(driven("launch", seed=seed, without=off, **keys)) for off in ((), ("trc",)))
    assert with_asr["most_spin_kmh"] < 35 < 100 < without["most_spin_kmh"]
    assert with_asr["final_speed_kmh"] > 1.5 * without["final_speed_kmh"]
    assert with_asr["most_offset_m"] < 0.5


def test_asr_leaves_a_launch_with_grip_alone():
    assert driven("launch", left="dry").events == []


def test_esp_off_ends_the_drive_torque_control_of_asr():
    on, off = (
        start({"accelerator": 0.7}, road={"surface": "snow"}, seconds=2, switches={"esp-off": off})
        .run()
        .trace
        for off in (False, True)
    )
    assert on["wheel_fl_kmh"][-1] < on["speed_kmh"][-1] + 6
    assert off["wheel_fl_kmh"][-1] > off["speed_kmh"][-1] + 40
    assert max(off["pressure_fl_mpa"][100:]) < 1.5


def test_esp_off_leaves_the_braking_of_a_single_spinning_side():
    step, switches = {"accelerator": 1, "hold_lane_m": 0}, {"esp-off": True}
    braked, without = (
        start(step, road={"left": "snow"}, seconds=3, switches=switches, without=off).run().trace
        for off in ([], ["trc"])
    )
    assert braked["speed_kmh"][-1] > 1.4 * without["speed_kmh"][-1]


@pytest.mark.parametrize(("grade", "least_kmh"), [(0, 45), (8, 27), (-8, 55)])
def test_asr_keeps_track_of_the_road_with_all_four_wheels_slipping_and_the_slope_changing(grade, least_kmh):
    steps = {"accelerator": 1}, {"at_s": 2, "road": {"grade_percent": grade}}
    trace = start(*steps, road={"surface": "snow"}, seconds=9).run().trace
    assert trace["speed_kmh"][-1] > least_kmh
    assert (
        max(
            wheel - car
            for wheel, car in zip(trace["wheel_fl_kmh"][100:], trace["speed_kmh"][100:], strict=True)
        )
        < 13
    )


def test_a_crest_under_power_is_not_taken_for_wheel_spin():
    steps = {"accelerator": 0.5}, {"at_s": 2, "road": {"grade_percent": -10}}
    assert start(*steps, road={"grade_percent": 10}, seconds=4).run().events == []


def test_bas_shortens_a_quick_but_weak_stop():
    with_bas, without = (
        start({"brake": 0.3, "over_s": 0.08}, speed_kmh=70, seconds=7, without=off).run()
        for off in ([], ["ba"])
    )
    assert figures(with_bas)["stopping_distance_m"] < 0.6 * figures(without)["stopping_distance_m"]
    assert (max(with_bas.trace["y1"]), max(with_bas.trace["k55"][:150]), max(without.trace["y1"])) == (
        1,
        0,
        0,
    )


@pytest.mark.parametrize(
    ("brake", "over_s", "speed_kmh", "acts"),
    [
        (0.3, 0.1, 50, True),
        (0.3, 0.25, 50, False),
        (0.12, 0.02, 50, False),
        (0.3, 0.05, 13, True),
        (0.3, 0.05, 9, False),
    ],
)
def test_bas_needs_pedal_speed_pedal_travel_and_road_speed(brake, over_s, speed_kmh, acts):
    drive = start({"brake": brake, "over_s": over_s}, speed_kmh=speed_kmh, seconds=0.5).run()
    assert ("BAS" in events(drive)) is acts


def test_bas_lets_go_with_the_release_switch():
    drive = start({"brake": 0.3}, {"at_s": 0.5, "brake": 0}, speed_kmh=80, seconds=1.2).run()
    assert events(drive)["BAS"].until_s == pytest.approx(0.5, abs=0.03)
    assert max(drive.trace[f"pressure_{wheel}_mpa"][-1] for wheel in ("fl", "fr", "rl", "rr")) < 0.05


@pytest.mark.parametrize("name", [name for name in scenario_names() if load_scenario(name).suits(G463)])
def test_a_healthy_car_stores_no_code_in_any_scenario(name):
    assert codes(driven(name)) == []


@pytest.mark.parametrize("name", ["hill-start", "regen-stop", "cruise-follow", "ccr-stationary", "park-wall"])
def test_a_scenario_for_a_system_that_it_lacks_is_refused(name):
    with pytest.raises(InputError, match=f"{name} needs a system that the {G463} .* --vehicle toyota-hybrid"):
        driven(name)


def test_the_list_of_scenarios_holds_only_those_that_it_can_drive(cli):
    listed = cli("sim", "drive", "--vehicle", G463, "--format", "json").json["scenarios"]
    assert {"launch", "panic-stop", "sine-dwell", "split-mu"} <= (names := {each["name"] for each in listed})
    assert "hill-start" not in names
