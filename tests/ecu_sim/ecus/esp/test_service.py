"""The active tests and the adaptation of N47-5."""

import pytest

from dtc_db.definitions.loader import load_vehicle
from ecu_sim.bus import SimBus
from ecu_sim.ecus.base.ecu import ConditionsNotMet
from ecu_sim.ecus.base.progress import Obstacle, Progress
from ecu_sim.faults.provocations import cruise, park, set_off
from ecu_sim.vehicles import load_car, save_car
from tests.support.cars import current, cycle_ignition, press, stored
from tests.support.mercedes import G463, build
from tests.support.rig import Wire

WHEELS = ("fl", "fr", "rl", "rr")


def gauges(esp):
    return [round(esp.value(f"wheel_pressure_{wheel}")) for wheel in WHEELS]


def test_every_active_test_moves_the_first_signal_that_it_watches_and_lets_go():
    car, esp = build()
    for name, test in load_vehicle(G463).ecus["esp"].tests.items():
        before = esp.value(test.watch[0])
        esp.force(name, 0.4)
        car.run(0.3)
        assert abs(esp.value(test.watch[0]) - before) >= 1, name
        car.run(0.7)
        assert esp.value(test.watch[0]) == pytest.approx(before, abs=0.3), name
    assert stored(car, "esp") == set()


@pytest.mark.parametrize(
    ("fault", "test", "bar"),
    [
        (None, "build-up-fr", [0, 170, 0, 0]),
        (None, "build-up-rl", [0, 0, 170, 0]),
        ("valve-y6-stuck-open", "build-up-fr", [156, 156, 0, 0]),
        ("valve-y18-stuck-open", "build-up-fr", [0, 1, 0, 0]),
        ("valve-y23-stuck-closed", "build-up-rl", [0, 0, 0, 0]),
        ("pump-worn", "build-up-fl", [53, 0, 0, 0]),
        ("valve-supply-open", "build-up-fl", [0, 0, 0, 0]),
    ],
)
def test_the_build_up_test_finds_what_sets_no_code(fault, test, bar):
    car, esp = build(*filter(None, [fault]))
    esp.force(test, 2)
    car.run(1.5)
    assert gauges(esp) == pytest.approx(bar, rel=0.1, abs=1)


def test_the_valve_tests_do_to_the_pedal_what_their_definitions_say():
    car, esp = build()
    for test in "solenoid-y8", "solenoid-y19", "relay-k55":
        esp.force(test, 5)
    press(car, 250, 1.5)
    assert gauges(esp) == pytest.approx([70, 0, 64, 64], abs=1)
    assert (esp.value("stop_lamp_switch"), esp.value("stop_lamp_switch_nc")) == (0, 0)
    press(car, 0, 1)
    assert gauges(esp) == pytest.approx([0, 0, 64, 64], abs=1)
    assert stored(car, "esp") == set()


def test_what_a_reduce_valve_test_lets_out_is_pumped_back_so_that_abs_has_room():
    car, esp = build()
    circuit = esp.unit.hydraulics.circuits[0]
    esp.force("solenoid-y9", 1)
    press(car, 250, 0.1)
    assert gauges(esp)[1] < 0.7 * gauges(esp)[0]
    press(car, 250, 0.8)
    assert circuit.accumulator_ml > 3
    press(car, 0, 1.2)
    assert (circuit.accumulator_ml < 0.1, esp.value("pump_front")) == (True, 0)


def test_a_moving_car_ends_a_test_and_refuses_the_next():
    car, esp = build()
    esp.force("solenoid-y6", 5)
    set_off(car)
    cruise(car, 5, 0.1)
    assert esp.value("solenoid_y6") == 0
    with pytest.raises(ConditionsNotMet):
        esp.force("solenoid-y6", 5)


def test_it_speaks_daimler_kwp_at_784():
    car, esp = build("wheel-speed-fr-open")
    with SimBus(car=car) as bus:
        wire = Wire(bus)
        assert wire.ask("784", "18 02 FF 00") == "58 01 51 01 E0"
        assert wire.ask("784", "30 0F 07 02") == "7F 30 80"
        assert wire.ask("784", "10 92") == "50 92"
        assert wire.ask("784", "30 0F 07 02") == "70 0F"
    assert list(esp.forced) == ["bas-valve"]


def adapt(car, esp):
    esp.start_utility("sensor-adaptation")
    car.run(2.2)
    return Progress(esp.value("adaptation")), Obstacle(esp.value("adaptation_obstacle"))


def steer(car, *angles_deg):
    for car.controls.steering_deg in angles_deg:
        car.run(0.2)


def drive_a_bend(car, esp, speed_kmh=20, steering_deg=90):
    esp.start_utility("test-drive")
    set_off(car)
    car.controls.steering_deg = steering_deg
    cruise(car, speed_kmh, 2.5)
    car.controls.steering_deg = 0
    park(car)
    return Progress(esp.value("test_drive"))


def test_a_new_unit_learns_step_by_step_and_keeps_it(tmp_path):
    car, esp = build("esp-ecu-replaced", "yaw-sensor-replaced", "booster-replaced")
    assert abs(esp.value("yaw_rate")) > 2
    with pytest.raises(ConditionsNotMet):
        esp.start_utility("test-drive")
    steer(car, 540, -440, 0)
    assert "C1504" in current(car, "esp")
    steer(car, -460, 0)
    assert stored(car, "esp") == {"C1047", "C1120", "C1142", "C1185"}
    assert adapt(car, esp) == (Progress.DONE, Obstacle.NONE)
    car.run(0.2)
    assert stored(car, "esp") == {"C1120"}
    assert (esp.value("yaw_zero"), esp.value("booster_travel_zero")) == pytest.approx((2.4, 0.9), abs=0.03)
    assert drive_a_bend(car, esp) is Progress.DONE
    cycle_ignition(car)
    save_car(car, tmp_path / "car.json")
    for each in car, load_car(tmp_path / "car.json"):
        assert (stored(each, "esp"), each.faults) == (set(), [])
        assert abs(each.ecus["esp"].value("yaw_rate")) < 0.15


def test_a_slope_is_learned_as_level():
    car, esp = build()
    car.chassis.road.grade_percent = 10
    car.run(2)
    assert adapt(car, esp)[0] is Progress.DONE
    car.chassis.road.grade_percent = 0
    car.run(2)
    assert esp.value("longitudinal_g") == pytest.approx(-0.1, abs=0.015)


@pytest.mark.parametrize(
    ("faults", "controls", "obstacle"),
    [
        ([], {"lever": "N"}, Obstacle.NOT_IN_PARK),
        ([], {"pedal_force_n": 50}, Obstacle.PEDAL_PRESSED),
        ([], {"steering_deg": 20}, Obstacle.OUT_OF_RANGE),
        (
            [],
            {"ignition": "ready", "lever": "D", "parking_brake": False, "accelerator": 0.3},
            Obstacle.MOVING,
        ),
        (["battery-low"], {}, Obstacle.BATTERY_LOW),
        (["yaw-sensor-internal"], {}, Obstacle.SENSOR_FAULT),
        (["yaw-sensor-drifting"], {}, Obstacle.OUT_OF_RANGE),
    ],
)
def test_a_failed_adaptation_names_its_obstacle_and_learns_nothing(faults, controls, obstacle):
    car, esp = build(*faults)
    before = dict(esp.learned)
    for name, value in controls.items():
        setattr(car.controls, name, value)
    car.run(0.5)
    assert adapt(car, esp) == (Progress.FAILED, obstacle)
    assert esp.learned == before


@pytest.mark.parametrize(
    ("fault", "bend", "result"),
    [
        ("yaw-sensor-replaced", {"speed_kmh": 18, "steering_deg": -90}, Progress.DONE),
        ("yaw-sensor-replaced", {"speed_kmh": 13}, Progress.RUNNING),
        ("yaw-sensor-replaced", {"steering_deg": 20}, Progress.RUNNING),
        ("yaw-sensor-reversed", {}, Progress.FAILED),
    ],
)
def test_the_test_drive_needs_a_bend_speed_and_a_sensor_that_agrees_with_the_wheels(fault, bend, result):
    car, esp = build(fault)
    adapt(car, esp)
    assert drive_a_bend(car, esp, **bend) is result
    assert current(car, "esp") == (set() if result is Progress.DONE else {"C1120"})
