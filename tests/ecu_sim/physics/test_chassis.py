from dataclasses import replace
from math import degrees, radians

import pytest

from ecu_sim.physics.chassis import Chassis
from ecu_sim.physics.driver import LaneKeeper, SpeedKeeper
from ecu_sim.physics.parameters import PRIUS
from ecu_sim.physics.road import DRY, SNOW, SURFACES, Road

RELEASED = [0.0] * 4
HEAVY_4WD = replace(
    PRIUS,
    mass_kg=2600,
    yaw_inertia_kgm2=5000,
    cg_height_m=0.8,
    front_weight_share=0.5,
    wheel_radius_m=0.38,
    front=replace(PRIUS.front, drive_share=0.5, wheel_inertia_kgm2=3.0, brake_nm_per_mpa=400),
    rear=replace(PRIUS.rear, drive_share=0.5, wheel_inertia_kgm2=3.0, brake_nm_per_mpa=200),
)


def run(chassis, seconds, pressures=RELEASED):
    for _ in range(round(seconds * 100)):
        chassis.step(0.01, pressures)
    return chassis


def rolling(speed_mps, road=None, parameters=PRIUS):
    chassis = Chassis(parameters, road)
    chassis.set_speed(speed_mps)
    return chassis


@pytest.mark.parametrize(("name", "peak"), [("dry", 1.170), ("wet", 0.801), ("snow", 0.190), ("ice", 0.05)])
def test_surfaces_have_their_published_peaks(name, peak):
    assert SURFACES[name].peak_friction == pytest.approx(peak, abs=0.001)


def test_locked_wheels_slide_at_the_sliding_friction():
    chassis = run(rolling(20), 1, [30.0] * 4)
    assert chassis.wheel_speeds_mps == [0, 0, 0, 0]
    assert chassis.longitudinal_mps2 == pytest.approx(-0.76 * 9.81, rel=0.02)


def test_braking_and_cornering_move_the_load():
    fl, fr, rl, rr = run(rolling(25), 1, [3.0] * 4).wheels
    assert fl.load_n + fr.load_n == pytest.approx(0.6 * 1450 * 9.81 + 1450 * 4.1 * 0.53 / 2.7, rel=0.01)
    chassis = rolling(20)
    chassis.steering_deg = 40
    fl, fr, rl, rr = run(chassis, 2).wheels
    assert fr.load_n > 1.5 * fl.load_n
    assert fl.load_n + fr.load_n + rl.load_n + rr.load_n == pytest.approx(1450 * 9.81)


@pytest.mark.parametrize("speed_mps", [2.0, -2.0])
def test_at_walking_pace_the_car_follows_its_geometry(speed_mps):
    chassis = rolling(speed_mps)
    chassis.steering_deg = 90
    run(chassis, 1)
    assert chassis.yaw_rate_dps == pytest.approx(degrees(chassis.speed_mps * radians(6) / 2.7), rel=0.02)


@pytest.mark.parametrize("parameters", [PRIUS, HEAVY_4WD], ids=["front drive", "heavy 4WD"])
@pytest.mark.parametrize("holder", ["brakes", "parking_brake", "park_pawl"])
def test_a_held_car_neither_creeps_nor_chatters_on_a_slope(holder, parameters):
    chassis = Chassis(parameters, Road(grade_percent=12))
    pressures = [3.0] * 4 if holder == "brakes" else RELEASED
    if holder != "brakes":
        setattr(chassis, holder, True)
    settled_m = run(chassis, 2, pressures).x_m
    assert abs(settled_m) < 0.005
    assert run(chassis, 30, pressures).x_m == settled_m
    assert chassis.at_rest
    assert chassis.longitudinal_mps2 == pytest.approx(9.81 * 0.1191, rel=0.01)


def test_a_resting_car_rolls_when_it_is_let_go_or_the_road_tilts():
    let_go = run(Chassis(PRIUS, Road(grade_percent=20)), 2, [3.0] * 4)
    assert run(let_go, 1).speed_mps == pytest.approx(-1.77, abs=0.05)
    tilted = run(Chassis(PRIUS), 1)
    tilted.road.grade_percent = -10
    assert run(tilted, 1).speed_mps > 0.8


def test_a_gentle_stop_is_smooth_to_the_end():
    chassis = rolling(3)
    felt = [run(chassis, 0.01, [1.0] * 4).longitudinal_mps2 for _ in range(200)]
    assert max(felt[30:]) - min(felt[30:]) < 0.05
    assert run(chassis, 2, [1.0] * 4).at_rest


def test_regeneration_stops_the_car_but_never_reverses_it():
    chassis = rolling(2)
    chassis.regen_force_n = 2000
    assert run(chassis, 4).speed_mps == 0


def test_braking_on_split_friction_pulls_towards_the_grip():
    assert run(rolling(14, Road(SNOW, DRY)), 0.5, [4.0] * 4).yaw_rate_dps < -3


def test_four_driven_wheels_pull_away_better_on_snow():
    speeds = []
    for parameters in PRIUS, HEAVY_4WD:
        chassis = Chassis(parameters, Road(SNOW, SNOW))
        chassis.drive_force_n = 1.5 * parameters.mass_kg
        speeds.append(run(chassis, 2).speed_mps)
    assert speeds[1] > 1.8 * speeds[0]


@pytest.mark.parametrize("speed_mps", [8, 30])
@pytest.mark.parametrize("grade_percent", [-6, 6])
def test_the_driver_finds_a_speed_and_a_lane(speed_mps, grade_percent):
    chassis = rolling(speed_mps - 2, Road(grade_percent=grade_percent))
    feet, hands = SpeedKeeper(chassis, speed_mps), LaneKeeper(chassis, 3.5)
    widest_m = 0.0
    for _ in range(1200):
        accelerator, brake = feet.pedals(0.01)
        chassis.drive_force_n, chassis.steering_deg = 3000 * accelerator, hands.steering_deg(0.01)
        chassis.step(0.01, [14 * brake] * 4)
        widest_m = max(widest_m, chassis.y_m)
    assert chassis.speed_mps == pytest.approx(speed_mps, abs=0.1)
    assert chassis.y_m == pytest.approx(3.5, abs=0.05)
    assert widest_m < 4.2
