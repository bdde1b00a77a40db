"""ABS and EBD, on the whole car."""

import pytest

from ecu_sim.hydraulics.toyota.system import BrakeHydraulics
from ecu_sim.scenarios.loader import load_scenario
from ecu_sim.scenarios.runner import Drive
from ecu_sim.vehicles import build_car
from tests.support.driving import codes, driven, events, figures, start

FULL_PEDAL = {"brake": 1, "over_s": 0.15}


def locks(drive):
    return [event.name for event in drive.events if event.name.endswith("locked")]


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.parametrize("surface", ["dry", "wet", "snow"])
def test_no_wheel_locks_and_the_grip_is_used(surface, seed):
    drive = driven("panic-stop", surface=surface, speed=55, seed=seed)
    assert figures(drive)["most_slip_percent"] < 50
    assert 0.85 <= figures(drive)["adhesion_utilisation"] <= 1.02
    assert codes(drive) == []


def test_no_wheel_locks_on_ice():
    drive = start(FULL_PEDAL, speed_kmh=40, road={"surface": "ice"}).run()
    assert figures(drive)["most_slip_percent"] < 50


def test_stop_from_100_is_within_45_m_and_longer_on_locked_wheels():
    with_abs, without = driven("panic-stop"), driven("panic-stop", without=("abs",))
    assert 33.6 < figures(with_abs)["stopping_distance_m"] <= 45
    assert figures(without)["stopping_distance_m"] > 50
    assert locks(with_abs) == []
    assert sorted(locks(without)) == ["wheel FL locked", "wheel FR locked"]
    assert "slip lamp blinking" in events(with_abs)


def test_a_quarter_of_the_step_gives_the_same_distance():
    car = build_car()
    car.chassis.substeps *= 4
    car.part(BrakeHydraulics).substeps *= 4
    fine_m = figures(Drive(car, load_scenario("panic-stop")).run())["stopping_distance_m"]
    assert figures(driven("panic-stop"))["stopping_distance_m"] == pytest.approx(fine_m, rel=0.02)


@pytest.mark.parametrize(
    "keys", [{}, {"left": "dry", "right": "snow"}, {"left": "ice"}, {"speed": 100}], ids=str
)
def test_split_friction_needs_little_steering(keys):
    drive = driven("split-mu", **keys)
    result = figures(drive)
    assert 10 < result["early_steering_deg"] <= 120
    assert result["most_steering_deg"] <= 240
    assert result["most_heading_deg"] < 15
    assert locks(drive) == []


def test_split_friction_braking_uses_the_better_side():
    assert figures(driven("split-mu"))["deceleration_g"] >= 0.75 * (4 * 0.19 + 1.17) / 5


def test_braking_recovers_when_the_road_gets_better():
    drive = start(
        FULL_PEDAL, {"at_s": 1, "road": {"surface": "dry"}}, speed_kmh=100, road={"surface": "snow"}
    )
    assert min(drive.run().trace["longitudinal_mps2"][100:220]) < -9


def test_abs_works_without_the_yaw_and_acceleration_sensor():
    drive = start(
        FULL_PEDAL, speed_kmh=55, road={"surface": "snow"}, seconds=9, faults=["yaw-sensor-replaced"]
    )
    assert figures(drive.run())["adhesion_utilisation"] > 0.85
    assert locks(drive) == []


def test_a_stuck_accelerometer_does_not_take_the_brakes_away():
    drive = start(FULL_PEDAL, speed_kmh=55, faults=["acceleration-sensor-stuck"])
    assert figures(drive.run())["deceleration_g"] * 9.81 > 6.43  # what UN R13-H asks of a sound car


@pytest.mark.parametrize("vehicle", ["toyota-hybrid", "mercedes-g463"])
@pytest.mark.parametrize("fault", ["wheel-speed-fl-debris", "wheel-speed-rr-debris"])
def test_neither_does_a_noisy_wheel_sensor_before_its_code_is_set(vehicle, fault):
    drive = start({"brake": 1, "over_s": 0.15}, speed_kmh=50, faults=[fault], vehicle=vehicle).run()
    assert codes(drive) == []
    assert drive.trace["x_m"][-1] < 12


def test_the_car_still_turns_under_abs():
    steps = FULL_PEDAL, {"at_s": 0.5, "steering_deg": 90, "over_s": 0.3}
    turned, slid = (start(*steps, speed_kmh=80, without=without).run() for without in ([], ["abs", "vsc"]))
    assert turned.trace["heading_deg"][-1] > 10
    assert max(slid.trace["heading_deg"]) < 2


@pytest.mark.parametrize("surface", ["dry", "wet", "snow"])
@pytest.mark.parametrize("over_s", [0.15, 2.0])
def test_with_ebd_the_rear_never_locks_first(surface, over_s):
    step = {"brake": 1, "over_s": over_s}
    drive = start(step, speed_kmh=120, road={"surface": surface}, seconds=2.3, without=["abs", "ba"]).run()
    assert locks(drive)[0] in ("wheel FL locked", "wheel FR locked")


def test_without_ebd_the_rear_locks_first():
    drive = start({"brake": 1, "over_s": 2}, speed_kmh=120, seconds=2.3, without=["abs", "ba", "ebd"]).run()
    assert locks(drive)[0] in ("wheel RL locked", "wheel RR locked")


@pytest.mark.parametrize(("steering_deg", "inner", "outer"), [(45, "l", "r"), (-45, "r", "l")])
def test_in_a_corner_ebd_brakes_the_inner_wheels_less(steering_deg, inner, outer):
    steps = {"steering_deg": steering_deg, "over_s": 0.5}, {"at_s": 1, "brake": 0.2, "over_s": 0.4}
    for without, most_share in ([], 0.97), (["ebd"], None):
        trace = start(*steps, speed_kmh=80, lever="N", seconds=1.7, without=without).run().trace
        for axle in "fr":
            share = trace[f"pressure_{axle}{inner}_mpa"][-1] / trace[f"pressure_{axle}{outer}_mpa"][-1]
            assert share < most_share if most_share else share == pytest.approx(1, abs=0.01)
