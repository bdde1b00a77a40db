"""VSC, TRC and their cooperation with the power steering, on the whole car."""

import pytest

from ecu_sim.ecus.skid import memory
from tests.support.driving import codes, driven, events, figures, outputs, start, ticks


@pytest.fixture(scope="module")
def angle_for_0_3_g():
    """The regulation's A, from a slow ramp at 80 km/h."""
    drive = start({"steering_deg": 54, "over_s": 4, "hold_speed_kmh": 80}, speed_kmh=80, seconds=4).run()
    return next(row["steering_deg"] for row in drive.trace.rows() if row["lateral_mps2"] >= 0.3 * 9.81)


@pytest.mark.parametrize("side", [1, -1], ids=["left first", "right first"])
def test_the_fmvss_126_series_passes(angle_for_0_3_g, side):
    multiples = [half / 2 for half in range(3, int(2 * 270 / angle_for_0_3_g) + 1)]
    for seed, amplitude in enumerate([multiple * angle_for_0_3_g for multiple in multiples] + [270]):
        drive = driven("sine-dwell", amplitude=side * amplitude, seed=seed)
        result = figures(drive)
        assert abs(result["yaw_after_1_s_percent"]) <= 35, amplitude
        assert abs(result["yaw_after_1_75_s_percent"]) <= 20, amplitude
        assert amplitude < 5 * angle_for_0_3_g or result["displacement_m"] >= 1.83
        assert codes(drive) == []


@pytest.mark.parametrize("amplitude", [150, -270])
def test_without_vsc_the_car_spins(amplitude):
    drive = driven("sine-dwell", amplitude=amplitude, without=("vsc",))
    assert figures(drive)["yaw_after_1_s_percent"] > 35
    assert figures(drive)["stable"] is False
    assert "car spinning" in events(drive)


def test_a_brisk_but_harmless_swerve_is_left_alone():
    assert driven("sine-dwell", amplitude=45).events == []


def test_vsc_cuts_the_motive_force_and_tightens_a_line_that_runs_wide():
    step = {"steering_deg": 150, "over_s": 1, "accelerator": 0.25}
    with_vsc, without = (
        start(step, speed_kmh=50, road={"surface": "snow"}, without=off).run() for off in ([], ["vsc", "trc"])
    )
    assert "VSC front skid" in events(with_vsc)
    assert sum(with_vsc.trace["drive_force_n"]) < 0.5 * sum(without.trace["drive_force_n"])
    assert with_vsc.trace["y_m"][-1] > without.trace["y_m"][-1]
    assert with_vsc.trace["x_m"][-1] < without.trace["x_m"][-1] - 3


def test_a_wrong_yaw_zero_point_makes_vsc_brake_on_a_straight_road():
    healthy, miscalibrated = (start({"hold_speed_kmh": 100}, speed_kmh=100, seconds=3) for _ in range(2))
    miscalibrated.car.ecus["skid"].learned[memory.YAW_ZERO] += 4.0
    assert healthy.run().events == []
    assert "VSC rear skid" in events(miscalibrated.run())


@pytest.mark.parametrize("keys", [{}, {"left": "dry", "right": "ice"}], ids=str)
def test_trc_limits_spin_and_improves_a_split_friction_launch(keys):
    with_trc, without = figures(driven("launch", **keys)), figures(driven("launch", without=("trc",), **keys))
    assert with_trc["most_spin_kmh"] < 15 < 60 < without["most_spin_kmh"]
    assert with_trc["final_speed_kmh"] > 1.5 * without["final_speed_kmh"]
    assert with_trc["most_offset_m"] < 0.5


def test_on_snow_trc_takes_away_motive_force_rather_than_braking_against_it():
    drive = driven("launch", left="snow", right="snow")
    assert max(drive.trace["drive_force_n"][200:]) < 2200
    assert figures(drive)["most_spin_kmh"] < 15
    assert figures(drive)["final_speed_kmh"] > 14


def test_trc_leaves_a_launch_with_grip_alone_and_ends_when_grip_returns():
    assert driven("launch", left="dry").events == []
    drive = start({"accelerator": 1}, {"at_s": 1, "road": {"surface": "dry"}}, road={"surface": "snow"}).run()
    assert events(drive)["TRC"].until_s < 3
    assert drive.trace["drive_force_n"][-1] > 5000


def assist_nm(drive, first_s, last_s):
    torques = [drive.car.ecus["eps"].assist_nm for time_s in ticks(drive) if first_s <= time_s <= last_s]
    return sum(torques) / len(torques)


@pytest.mark.parametrize("pedal", ["brake", "accelerator"])
@pytest.mark.parametrize("slippery", ["left", "right"])
def test_on_split_friction_the_eps_helps_the_driver_to_hold_the_lane(pedal, slippery):
    step = {pedal: 1, "over_s": 0.2, "hold_lane_m": 0}
    drive = start(step, speed_kmh=50 if pedal == "brake" else 0, road={slippery: "snow"}, seconds=2.5)
    torque_nm = assist_nm(drive, 1.5, 2.5)
    assert abs(torque_nm) > 0.5
    assert torque_nm * drive.trace["steering_deg"][-1] > 0


@pytest.mark.parametrize("side", [1, -1])
def test_in_a_rear_skid_the_eps_countersteers(side):
    drive = start({"sine_dwell_deg": side * 180}, speed_kmh=80, seconds=2)
    assert side * assist_nm(drive, 1.2, 1.7) > 0.3
    assert side * drive.trace["yaw_rate_dps"][150] < 0


@pytest.mark.parametrize("side", [1, -1])
def test_in_a_front_skid_the_eps_warns_and_then_resists(side):
    drive = start({"steering_deg": side * 500, "over_s": 2.5}, speed_kmh=55, seconds=3)
    torques = [side * drive.car.ecus["eps"].assist_nm for _ in ticks(drive) if outputs(drive).front_skid]
    assert max(torques[:30]) > 0.2
    assert min(torques[30:]) < -1.5


def test_the_belts_are_told_of_a_skid_but_not_of_a_corner():
    for step, expected in ({"sine_dwell_deg": 200}, True), ({"steering_deg": 40, "over_s": 1}, False):
        drive = start(step, speed_kmh=80, seconds=2)
        assert any(outputs(drive).skidding for _ in ticks(drive)) is expected
