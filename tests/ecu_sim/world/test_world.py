from math import pi, sqrt

import pytest

from dtc_db.errors import InputError
from ecu_sim.car.clock import Clock
from ecu_sim.physics.chassis import Chassis
from ecu_sim.physics.parameters import PRIUS
from ecu_sim.scenarios.loader import load_scenario
from ecu_sim.world.bodies import Kind
from ecu_sim.world.geometry import Box, Pose, distance_between
from ecu_sim.world.lanes import Lanes
from ecu_sim.world.sensing import View, Viewpoint
from ecu_sim.world.world import World
from tests.support.driving import events, figures
from tests.support.pre_crash import AVENSIS, staged


@pytest.fixture
def world():
    return World(Chassis(PRIUS))


def bumper_view(world, clock=None, latency_s=0.0):
    return Viewpoint(
        world, clock or Clock(), Pose(PRIUS.cg_to_front_bumper_m, 0.0), View(20.0, 90.0, latency_s)
    )


@pytest.mark.parametrize(
    ("other", "distance_m"),
    [
        (Box(Pose(5, 0), 2, 2), 2),
        (Box(Pose(6, 6), 2, 2), 5),
        (Box(Pose(5, 0, pi / 4), 2, 2), 3 - sqrt(2)),
        (Box(Pose(0, 0), 0.1, 8), 0),  # crosses it, with no corner inside
        (Box(Pose(0, 0), 0.1, 0.1), 0),
    ],
)
def test_the_distance_between_boxes(other, distance_m):
    assert distance_between(Box(Pose(0, 0), 4, 2), other) == pytest.approx(distance_m)


@pytest.mark.parametrize("where", [{"ahead_m": 3}, {"behind_m": 3}, {"behind_m": 3, "heading_deg": 90}])
def test_a_body_is_placed_from_the_bumper_wherever_the_car_stands(world, where):
    world.chassis.x_m, world.chassis.heading_rad = 40.0, 2.0
    body = world.place(Kind.VEHICLE, **where)
    assert world.gaps_m() == {body: pytest.approx(3)}


def test_what_lies_on_the_road_or_hangs_above_it_is_no_obstacle(world):
    world.place(Kind.PLATE, ahead_m=5)
    world.place(Kind.GANTRY, ahead_m=5)
    assert (world.gaps_m(), bumper_view(world).look()) == ({}, [])


@pytest.mark.parametrize(
    ("ahead_m", "left_m", "seen"),
    [(19.9, 0, True), (20.1, 0, False), (5, 4.9, True), (5, 5.4, False), (-9, 0, False)],
)
def test_a_sensor_sees_within_its_range_and_field(world, ahead_m, left_m, seen):
    world.place(Kind.POLE, ahead_m=ahead_m, left_m=left_m)
    assert bool(bumper_view(world).look()) is seen


def test_a_sensor_sees_only_the_part_of_a_wall_that_is_in_its_field(world):
    world.place(Kind.WALL, ahead_m=2, left_m=4.5)
    (sighting,) = bumper_view(world).look()
    assert (sighting.x_m, sighting.y_m, sighting.left_m) == pytest.approx((2, 0.5, 2.3))


def test_a_sensor_sees_late_and_relative_to_the_car(world):
    clock = Clock()
    viewpoint = bumper_view(world, clock, latency_s=0.1)
    world.chassis.set_speed(4.0)
    world.place(Kind.VEHICLE, ahead_m=5, speed_mps=10)
    scans = []
    for _ in range(21):
        scans.append(viewpoint.scan())
        clock.advance()
        world.step()
    assert not any(scans[:10])
    assert (scans[10][0].x_m, scans[20][0].x_m, scans[20][0].x_mps) == pytest.approx((5, 6, 6))


@pytest.mark.parametrize("radius_m", [50, -50])
def test_a_bend_maps_both_ways(radius_m):
    lanes = Lanes(bend_radius_m=radius_m, bend_from_m=10)
    quarter = lanes.bent(Pose(10 + 25 * pi, 0))
    assert quarter[:2] == pytest.approx((60, radius_m))
    assert lanes.straightened(lanes.bent(Pose(70, 2, 0.1))) == pytest.approx((70, 2, 0.1))


@pytest.mark.parametrize(("kind", "ends"), [("wall", True), ("flag", False)])
def test_contact_ends_a_drive_unless_the_object_gives_way(kind, ends):
    drive = staged(AVENSIS, 10, objects=[{"kind": kind, "ahead_m": 1}], seconds=0.8).run()
    assert figures(drive)["contact"]
    assert events(drive)[f"contact with the {kind}"].t_s == pytest.approx(0.37, abs=0.02)
    assert (drive.time_s < 0.4) is ends


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[[object]]\nkind = "cow"', r"object\[1\].kind: expected one of vehicle, wall"),
        ("[[object]]\nahead_m = 1\nbehind_m = 1", "give ahead_m or behind_m, not both"),
        ("[lanes]\nbend_radius_m = 2", "lanes.bend_radius_m: expected 0, or at least 10"),
    ],
)
def test_a_mistake_in_the_world_names_its_key(tmp_path, text, message):
    (path := tmp_path / "mine.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_scenario(path)
