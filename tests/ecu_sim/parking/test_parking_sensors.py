"""Range, field of view and latency, as the clearance warning unit's data list shows them."""

import pytest

from ecu_sim.sensors.parking.climate import AirConditioning
from ecu_sim.sensors.parking.sonar import POSITIONS
from ecu_sim.vehicles import build_car
from ecu_sim.world.bodies import Kind
from ecu_sim.world.world import World


@pytest.fixture(scope="module")
def car():
    car = build_car()
    car.controls.lever = "R"
    return car


def facing(car, kind, seconds=0.25, **place):
    car.part(World).clear()
    car.run(0.3)
    car.part(World).place(kind, **place)
    car.run(seconds)
    return car.ecus["clearance"]


@pytest.mark.parametrize(
    ("kind", "place", "heard_by"),
    [
        (Kind.WALL, {"behind_m": 1.9}, "rl rlc rrc rr"),
        (Kind.WALL, {"behind_m": 2.1}, "rlc rrc"),
        (Kind.WALL, {"ahead_m": 1.9}, "fl flc frc fr"),
        (Kind.WALL, {"ahead_m": 4.9}, "flc frc"),
        (Kind.WALL, {"ahead_m": 5.1}, ""),
        (Kind.POLE, {"ahead_m": 0.4, "left_m": 1.2}, "fl"),
        (Kind.POLE, {"ahead_m": 0.4, "left_m": -1.2}, "fr"),
        (Kind.POLE, {"behind_m": 0.4, "left_m": 1.2}, "rl"),
        (Kind.POLE, {"behind_m": 0.3, "left_m": -0.3}, "rrc"),
        (Kind.POLE, {"behind_m": 0.2, "left_m": 2.2}, ""),
        (Kind.PLATE, {"behind_m": 1}, ""),
        (Kind.PEDESTRIAN, {"behind_m": 1}, ""),
    ],
)
def test_each_ultrasonic_sensor_hears_its_own_field(car, kind, place, heard_by):
    ecu = facing(car, kind, **place)
    assert [position for position in POSITIONS if ecu.value(f"distance_{position}") < 510] == heard_by.split()


@pytest.mark.parametrize(
    ("signal", "kind", "place", "seen"),
    [
        ("pedestrian", Kind.PEDESTRIAN, {"behind_m": 5.8}, True),
        ("pedestrian", Kind.PEDESTRIAN, {"behind_m": 6.2}, False),
        ("pedestrian", Kind.VEHICLE, {"behind_m": 2}, False),
        ("crossing_vehicle", Kind.VEHICLE, {"left_m": 26, "heading_deg": -90, "speed_mps": 1.7}, True),
        ("crossing_vehicle", Kind.VEHICLE, {"left_m": 29, "heading_deg": -90, "speed_mps": 1.7}, False),
        ("crossing_vehicle", Kind.VEHICLE, {"left_m": -9, "heading_deg": 90, "speed_mps": 1.3}, False),
        ("crossing_vehicle", Kind.VEHICLE, {"left_m": -9, "heading_deg": -90, "speed_mps": 4}, False),
    ],
)
def test_the_camera_and_the_radars_have_their_limits(car, signal, kind, place, seen):
    assert facing(car, kind, **{"behind_m": 2, **place}).value(f"{signal}_detected") == seen


@pytest.mark.parametrize(
    ("signal", "kind", "motion", "latency_s"),
    [
        ("object", Kind.WALL, {}, 0.05),
        ("crossing_vehicle", Kind.VEHICLE, {"left_m": 9, "heading_deg": -90, "speed_mps": 4}, 0.1),
        ("pedestrian", Kind.PEDESTRIAN, {}, 0.15),
    ],
)
def test_each_sensor_reports_late(car, signal, kind, motion, latency_s):
    ecu = facing(car, kind, latency_s, behind_m=2, **motion)
    assert not ecu.value(f"{signal}_detected")
    car.run(0.06)
    assert ecu.value(f"{signal}_detected")


@pytest.mark.parametrize(("faults", "cm"), [((), 400), (("outside-temperature-sensor-open",), 430)])
def test_distances_in_the_cold_are_right_only_with_the_outside_temperature(faults, cm):
    car = build_car(faults=faults)
    car.part(AirConditioning).outside_c = -20
    assert facing(car, Kind.WALL, behind_m=4).value("distance_rlc") == pytest.approx(cm, abs=2)
