from itertools import groupby

import pytest

from ecu_sim.car.controls import Lever
from ecu_sim.ecus.base.ecu import ConditionsNotMet
from ecu_sim.ecus.messages import Lamp
from ecu_sim.faults.provocations import cruise, park, set_off, stop
from ecu_sim.hydraulics.toyota.design import SOLENOIDS
from ecu_sim.vehicles import build_car
from tests.support.cars import braked_wheels, current, cycle_ignition, press, stored

ALL_WHEELS = {"fl", "fr", "rl", "rr"}
WHEEL_CHECKS = {f"C127{digit}" for digit in range(1, 9)}


@pytest.fixture
def car():
    return build_car()


@pytest.fixture
def skid(car):
    return car.ecus["skid"]


def test_the_signal_check_drops_each_code_as_its_sensor_proves_itself(car, skid):
    skid.start_utility("test-mode")
    assert stored(car) == WHEEL_CHECKS | {"C1279", "C1281", "C1346", "C0371"}
    press(car, 0, 2.2)
    press(car, 80, 1.3)
    assert stored(car) == WHEEL_CHECKS | {"C1279", "C1281", "C0371"}
    press(car, 98, 1.3)
    set_off(car)
    cruise(car, 40, 3.5)
    assert stored(car) == WHEEL_CHECKS | {"C1279", "C0371"}
    assert car.ecus["meter"].lamp("abs") is Lamp.BLINKING
    cruise(car, 50, 3.5)
    assert car.ecus["meter"].lamp("abs") is Lamp.OFF
    stop(car, 100)
    assert stored(car) == {"C0371"}

    car.controls.steering_deg = 400
    while car.chassis.heading_rad < 3.15:
        cruise(car, 7, 0.2)
    assert stored(car) == {"C0371"}
    park(car)
    assert (stored(car), car.ecus["meter"].buzzer) == (set(), True)


@pytest.mark.parametrize("fault", ["wheel-speed-fr-open", "wheel-speed-fr-debris"])
def test_a_bad_wheel_sensor_keeps_its_test_codes_until_the_ignition_goes_off(fault):
    car = build_car(faults=[fault], provoke=False)
    car.ecus["skid"].start_utility("test-mode")
    set_off(car)
    cruise(car, 50, 4)
    assert stored(car) & WHEEL_CHECKS == {"C1271", "C1275"}
    cycle_ignition(car)
    assert not stored(car) & WHEEL_CHECKS


def flashes(car, lamp, seconds):
    """How long the lamp was lit (positive) and dark (negative), in turn, without the cut-off ends."""
    car.controls.tc_cg = True
    car.run(0.1)
    seen = []
    for _ in range(seconds * 20):
        car.run(0.05)
        seen.append(car.ecus["meter"].lamp(lamp) is Lamp.ON)
    return [len(list(run)) * (1 if lit else -1) / 20 for lit, run in groupby(seen)][1:-1]


def test_a_lamp_with_no_code_blinks_evenly(car):
    assert {abs(length_s) for length_s in flashes(car, "abs", 2)} == {0.25}


def test_codes_blink_by_their_digits_and_repeat():
    car = build_car(faults=["main-relay-1-open", "solenoid-frh-open"])
    eleven, twenty_one = [0.5, -1.5, 0.5], [0.5, -0.5, 0.5, -1.5, 0.5]
    assert flashes(car, "ecb", 18) == [*eleven, -2.5, *twenty_one, -4.0, 0.5]


@pytest.mark.parametrize(("tc", "presses", "cleared"), [(True, 8, True), (True, 7, False), (False, 8, False)])
def test_eight_presses_with_tc_joined_clear_the_codes(tc, presses, cleared):
    car = build_car(faults=["wheel-speed-fl-open"])
    car.repair("wheel-speed-fl-open")
    car.controls.tc_cg = tc
    for force_n in (60, 0) * presses:
        press(car, force_n, 0.25)
    assert stored(car) == (set() if cleared else {"C0205"})


def test_zero_down_empties_the_accumulator_and_the_next_ignition_recharges_it(car, skid):
    skid.start_utility("zero-down")
    car.run(1)
    assert (braked_wheels(car, 0.1), car.ecus["meter"].buzzer) == (set(), False)
    car.run(8)
    assert skid.value("accumulator_pressure") < 0.5
    assert car.ecus["meter"].buzzer
    cycle_ignition(car, then_s=14)
    assert skid.value("accumulator_pressure") > 19
    assert (stored(car), car.ecus["meter"].buzzer) == (set(), False)


def pedal_travel_mm(car):
    press(car, 200, 0.6)
    travel_mm = car.ecus["skid"].value("pedal_stroke")
    press(car, 0, 0.4)
    return travel_mm


def test_bleeding_takes_the_air_out_and_shortens_the_pedal():
    car = build_car(faults=["air-in-brake-lines"])
    skid, switches = car.ecus["skid"], car.controls.switches
    switches["top-up"] = True
    skid.start_utility("ecb-invalid")
    spongy_mm = pedal_travel_mm(car)
    for wheel in "fr", "fl":
        switches[f"bleeder-{wheel}"] = True
        for _ in range(5):
            pedal_travel_mm(car)
        switches[f"bleeder-{wheel}"] = False
    assert pedal_travel_mm(car) < spongy_mm - 15
    assert car.faults == ["air-in-brake-lines"]

    skid.start_utility("air-bleeding")
    for wheel in "rr", "rl":
        switches[f"bleeder-{wheel}"] = True
        car.run(6)
        switches[f"bleeder-{wheel}"] = False
    assert car.faults == []


def test_air_bleeding_lets_go_by_itself(car, skid):
    skid.start_utility("air-bleeding")
    car.run(29)
    assert braked_wheels(car) == {"rl", "rr"}
    car.run(2)
    assert braked_wheels(car, 0.1) == set()


@pytest.mark.parametrize("utility", ["zero-down", "ecb-invalid", "air-bleeding"])
def test_a_service_mode_needs_park_and_ends_without_it(car, skid, utility):
    skid.start_utility(utility)
    car.controls.lever = Lever.N
    car.run(0.1)
    assert skid.value("service_mode") == 0
    with pytest.raises(ConditionsNotMet):
        skid.start_utility(utility)


@pytest.mark.parametrize(
    ("valve", "wheels"), [("flh", {"fl"}), ("rrh", {"rr"}), ("smc", {"fl", "fr"}), ("src", {"rl", "rr"})]
)
def test_a_closed_valve_keeps_the_pedal_from_its_wheels(car, skid, valve, wheels):
    skid.force(f"solenoid-{valve}", 1)
    press(car, 150, 0.8)
    assert braked_wheels(car) == ALL_WHEELS - wheels
    assert [name for name in SOLENOIDS if skid.value(f"solenoid_{name}")] == [valve]
    car.run(1)
    assert (braked_wheels(car), stored(car)) == (ALL_WHEELS, set())


@pytest.mark.parametrize(
    ("fault", "wheels"),
    [
        (None, ALL_WHEELS - {"fr"}),
        ("valve-frr-stuck-closed", ALL_WHEELS),
        ("valve-frh-stuck-open", {"rl", "rr"}),
    ],
)
def test_the_two_valves_of_a_wheel_release_it_unless_one_is_stuck(car, skid, fault, wheels):
    if fault:
        car.inject(fault)
    press(car, 150, 0.5)
    skid.force("solenoid-frh", 2)
    skid.force("solenoid-frr", 2)
    car.run(1.5)
    assert braked_wheels(car) == wheels


def test_the_linear_valve_builds_pressure_by_its_current_and_lets_it_go(car, skid):
    skid.force("solenoid-sla", 1, 0.4)
    car.run(0.9)
    assert 0.3 < skid.value("wheel_cylinder_sensor") < 0.7
    skid.force("solenoid-sla", 1, 1.2)
    car.run(0.9)
    assert skid.value("current_sla") == 1.2
    assert 2.5 < skid.value("wheel_cylinder_sensor") < 4.5
    car.run(1)
    assert 0.3 < skid.value("wheel_cylinder_sensor") < 0.7
    assert stored(car) == set()


@pytest.mark.parametrize(("faults", "rises"), [([], True), (["pump-dead"], False)])
def test_the_pump_test_shows_whether_the_pump_works(faults, rises):
    car = build_car(faults=faults, provoke=False)
    skid = car.ecus["skid"]
    before_v = skid.value("accumulator_sensor")
    skid.force("pump", 1)
    car.run(1)
    assert (skid.value("accumulator_sensor") > before_v + 0.2) is rises


def test_the_relief_valve_after_a_pump_test_is_not_taken_for_a_leak(car, skid):
    for wait_s in 1.6, 1.7, 1.8:
        skid.force("pump", 2.45)
        car.run(2.45 + wait_s)
    press(car, 50, 3)
    assert stored(car) == set()


def test_moving_off_ends_every_test_and_refuses_new_ones(car, skid):
    for test in skid.tests:
        skid.force(test, 5)
    car.chassis.set_speed(2)
    car.run(0.05)
    assert not skid.forced
    for test in skid.tests:
        with pytest.raises(ConditionsNotMet):
            skid.force(test, 5)


def test_a_momentary_open_is_flagged_for_a_second_and_sets_no_code(car, skid):
    car.inject("wheel-speed-rl-open")
    car.run(0.05)
    car.repair("wheel-speed-rl-open")
    car.run(0.9)
    assert skid.value("open_wheel_rl")
    car.run(0.2)
    assert (skid.value("open_wheel_rl"), current(car)) == (0, set())
