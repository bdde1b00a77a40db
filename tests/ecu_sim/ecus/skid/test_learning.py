import pytest

from ecu_sim.car.controls import Lever
from ecu_sim.ecus.base.ecu import ConditionsNotMet
from ecu_sim.ecus.base.progress import Obstacle, Progress
from ecu_sim.ecus.messages import Lamp
from ecu_sim.faults.provocations import drive, set_off
from ecu_sim.hydraulics.toyota.system import BrakeHydraulics
from ecu_sim.vehicles import build_car
from tests.support.cars import current, cycle_ignition, press, stored

ZERO_POINT_CODES = {"C1210", "C1336"}


def learn(car, erase, seconds):
    skid = car.ecus["skid"]
    if erase:
        skid.start_utility(erase)
    skid.start_utility("test-mode")
    car.run(seconds)
    skid.stop_utility("test-mode")
    return skid


def tap_ts(car, times, each_s=0.3):
    for joined in (True, False) * times:
        car.controls.ts_cg = joined
        car.run(each_s)


@pytest.mark.parametrize(
    ("fault", "codes"),
    [
        ("yaw-sensor-replaced", ZERO_POINT_CODES),
        ("stroke-sensor-replaced", {"C1392"}),
        ("skid-ecu-replaced", {*ZERO_POINT_CODES, "C1203", "C1345", "C1392"}),
    ],
)
def test_no_clear_removes_the_codes_of_a_new_part(fault, codes):
    car = build_car(faults=[fault])
    cycle_ignition(car, then_s=16)
    car.ecus["skid"].clear_dtcs()
    assert current(car) == codes


def test_zero_points_are_learned_once_and_last():
    car = build_car(faults=["yaw-sensor-replaced"])
    learn(car, None, 3)
    assert stored(car) == ZERO_POINT_CODES
    skid = learn(car, "clear-zero-points", 2.2)
    cycle_ignition(car)
    assert (stored(car), car.faults) == (set(), [])
    assert skid.value("yaw_zero") == pytest.approx(2.4, abs=0.05)
    assert skid.value("longitudinal_g") == pytest.approx(0, abs=0.01)


def test_zero_points_learned_on_a_slope_are_wrong_on_the_level():
    car = build_car()
    car.chassis.road.grade_percent = 10
    car.run(1)
    skid = learn(car, "clear-zero-points", 2.2)
    car.chassis.road.grade_percent = 0
    car.run(1)
    assert stored(car) == set()
    assert skid.value("longitudinal_g") == pytest.approx(-0.1, abs=0.01)


def test_zero_points_are_not_learned_out_of_park():
    car = build_car()
    car.controls.lever = Lever.N
    skid = learn(car, "clear-zero-points", 3)
    assert (stored(car), skid.value("zero_point_obstacle")) == (ZERO_POINT_CODES, Obstacle.NOT_IN_PARK)


def test_a_car_that_moves_spoils_the_learning_and_refuses_another():
    car = build_car()
    skid = car.ecus["skid"]
    skid.start_utility("clear-zero-points")
    skid.start_utility("test-mode")
    set_off(car)
    car.chassis.set_speed(1)
    car.run(3)
    assert current(car) >= ZERO_POINT_CODES
    assert skid.value("zero_point_learning") == Progress.FAILED
    for utility in skid.utilities:
        with pytest.raises(ConditionsNotMet):
            skid.start_utility(utility)


def test_waiting_with_the_ignition_on_after_erasing_stores_only_the_yaw_point():
    car = build_car()
    car.ecus["skid"].start_utility("clear-zero-points")
    car.run(14.5)
    assert stored(car) == ZERO_POINT_CODES
    car.run(1)
    assert stored(car) == {"C1336"}


def test_the_stroke_sensor_is_learned_only_once_its_pin_is_broken():
    car = build_car(faults=["stroke-sensor-replaced"])
    press(car, 100, 0.3)
    press(car, 0, 0.5)
    skid = learn(car, "clear-brake-learning", 3)
    assert skid.value("brake_learning_obstacle") == Obstacle.OUT_OF_RANGE
    press(car, 200, 0.3)
    press(car, 0, 0.5)
    car.part(BrakeHydraulics).valves.opening_offsets_a = [0.08, -0.06]
    learn(car, None, 26)
    assert (stored(car), car.faults) == (set(), [])
    learned = [skid.value(name) for name in ("stroke_zero", "sla_opening", "slr_opening")]
    assert learned == pytest.approx([1.22, 0.58, 0.44], abs=0.01)


@pytest.mark.parametrize(
    ("control", "value", "obstacle"),
    [
        ("pedal_force_n", 50, Obstacle.PEDAL_PRESSED),
        ("parking_brake", False, Obstacle.PARKING_BRAKE_OFF),
        ("lever", Lever.N, Obstacle.NOT_IN_PARK),
    ],
)
def test_valve_learning_that_is_disturbed_stores_nothing_and_lets_go(control, value, obstacle):
    car = build_car(faults=["skid-ecu-replaced"])
    skid = car.ecus["skid"]
    skid.start_utility("test-mode")
    car.run(3)
    assert skid.value("wheel_cylinder_pressure") > 1.5
    setattr(car.controls, control, value)
    car.run(0.1)
    press(car, 0, 1)
    assert skid.value("brake_learning_obstacle") == obstacle
    assert skid.value("wheel_cylinder_pressure") < 0.05
    assert "C1345" in current(car)


@pytest.mark.parametrize(
    ("fault", "obstacle"),
    [("battery-low", Obstacle.BATTERY_LOW), ("valve-sla-stuck-closed", Obstacle.NO_PRESSURE)],
)
def test_valve_learning_fails_on_a_faulty_car(fault, obstacle):
    skid = learn(build_car(faults=[fault], provoke=False), "clear-brake-learning", 5)
    assert skid.value("brake_learning_obstacle") == obstacle


def test_the_check_wire_alone_calibrates_a_new_sensor():
    car = build_car(faults=["yaw-sensor-replaced"])
    meter = car.ecus["meter"]
    tap_ts(car, 4)
    assert {"C1210", "C1345"} <= current(car)
    car.controls.ts_cg = True
    cycle_ignition(car, then_s=1.5)
    assert meter.lamp("slip") is Lamp.ON
    car.run(1.5)
    assert meter.lamp("slip") is Lamp.BLINKING
    car.run(22)
    assert meter.lamp("ecb") is Lamp.BLINKING
    car.controls.ts_cg = False
    cycle_ignition(car)
    assert (stored(car), car.faults) == (set(), [])


@pytest.mark.parametrize(("times", "each_s"), [(3, 0.3), (4, 1.3)])
def test_too_few_or_too_slow_taps_erase_nothing(times, each_s):
    car = build_car()
    tap_ts(car, times, each_s)
    assert stored(car) == set()


@pytest.mark.parametrize(("speed_kmh", "learned"), [(30, False), (40, True)])
def test_the_steering_zero_is_learned_by_running_straight(speed_kmh, learned):
    car = build_car()
    skid = car.ecus["skid"]
    factory_deg = skid.value("steering_zero")
    skid.start_utility("clear-steering-zero")
    drive(speed_kmh, 6)(car)
    assert skid.value("steering_zero") == pytest.approx(factory_deg if learned else 0, abs=0.2)
    assert skid.value("steering_zero_stored") == learned
