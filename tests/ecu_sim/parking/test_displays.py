"""The manual's two display tables, the menu and the clearance buzzers, on the whole car."""

import pytest

from ecu_sim.ecus.clearance.messages import Phase
from ecu_sim.vehicles import build_car
from ecu_sim.world.bodies import Kind
from ecu_sim.world.world import World
from tests.support.cars import cycle_ignition, press, stored
from tests.support.parking import PEDESTRIAN, WALL, manoeuvre, phase, run_until, shown

NOTHING, OFF = ("", "", "off"), ("", "", "on")
BRAKE = ("BRAKE !", "BRAKE !", "off")
REDUCED = ("Object Detected Acceleration Reduced", "", "off")


def reversing(towards=WALL, until=Phase.WATCHING, **options):
    """It creeps on at 5 km/h, with no foot on a pedal."""
    car = manoeuvre(towards, **options).car
    run_until(car, until)
    return car


def test_each_step_of_an_intervention_has_its_display_and_one_chime():
    car = reversing(WALL | {"behind_m": 3})
    assert shown(car) == NOTHING
    for step, expected, chimes in (
        (Phase.TORQUE_RESTRICTED, BRAKE, 1),
        (Phase.TORQUE_CUT, BRAKE, 2),
        (Phase.BRAKING, BRAKE, 3),
        (Phase.HOLDING, ("Switch to Brake", "Release Accelerator and Depress Brake", "on"), 4),
        (Phase.OFF_AFTER_BRAKING, OFF, 4),
    ):
        run_until(car, step)
        car.run(0.1)
        assert (shown(car), car.ecus["meter"].beeps) == (expected, chimes)


def test_with_the_pedal_pressed_only_the_head_up_display_says_brake():
    car = reversing(until=Phase.BRAKING)
    press(car, 30, 0.1)
    assert shown(car) == ("", "BRAKE !", "off")


@pytest.mark.parametrize(("faults", "drive_n"), [((), 5200), (("sonar-front-snow",), 1200)])
def test_snow_on_a_sensor_reduces_acceleration_in_silence(faults, drive_n):
    car = manoeuvre(lever="D", speed_kmh=0, faults=faults).car
    car.controls.accelerator = 1
    car.run(0.5)
    assert car.ecus["power"].value("drive_force") == drive_n
    assert (shown(car), car.ecus["meter"].beeps) == (REDUCED if faults else NOTHING, 0)
    press(car, 30, 0.2)
    assert shown(car) == NOTHING


def test_switched_off_it_lights_the_indicator_and_does_nothing_until_the_ignition_is_cycled():
    car = reversing()
    car.controls.switches["pksb-off"] = True
    car.run(2)
    assert (shown(car), car.ecus["meter"].beeps) == (OFF, 0)
    assert list(car.part(World).gaps_m().values()) == [0]
    cycle_ignition(car)
    assert (shown(car), car.controls.switches["pksb-off"]) == (NOTHING, False)


@pytest.mark.parametrize(
    "action",
    [
        pytest.param(lambda car: car.part(World).clear(), id="wall gone"),
        pytest.param(lambda car: setattr(car.controls, "lever", "D"), id="lever to D"),
        pytest.param(cycle_ignition, id="ignition"),
        pytest.param(lambda car: car.controls.switches.update({"pksb-off": False}), id="menu"),
    ],
)
def test_the_pedal_ends_the_hold_and_each_way_back_puts_the_indicator_out(action):
    car = reversing(until=Phase.HOLDING)
    press(car, 100, 0.8)
    assert (phase(car), shown(car), car.controls.switches["pksb-off"]) == (Phase.OFF_AFTER_BRAKING, OFF, True)
    action(car)
    car.run(0.6)
    assert shown(car) == NOTHING


def test_30_cm_after_a_stop_for_a_pedestrian_it_is_on_again_and_stops_a_second_time():
    car = reversing(PEDESTRIAN, Phase.OFF_AFTER_BRAKING)
    stopped_m = car.chassis.x_m
    run_until(car, Phase.WATCHING)
    assert stopped_m - car.chassis.x_m == pytest.approx(0.3, abs=0.04)
    run_until(car, Phase.HOLDING)
    assert min(car.part(World).gaps_m().values()) > 0.3


@pytest.mark.parametrize(
    ("fault", "text", "chimes"),
    [
        ("sonar-fl-open", "Parking Support Brake Malfunction Visit Your Dealer", 1),
        ("clearance-silent", "Parking Support Brake Malfunction Visit Your Dealer", 0),
        ("sonar-fl-dirty", "Parking Support Brake Unavailable", 0),
        ("rear-camera-dirty", "Parking Support Brake Unavailable Remove the Dirt of Rear Camera", 0),
    ],
)
def test_a_fault_or_dirt_is_shown_in_any_gear_and_suspends_the_system_until_it_is_gone(fault, text, chimes):
    parked = build_car(faults=[fault])
    assert (shown(parked), parked.ecus["meter"].beeps) == ((text, "", "blinking"), chimes)
    assert bool(stored(parked, "clearance")) is bool(chimes)
    parked.controls.ignition = "off"
    parked.step()
    assert shown(parked) == NOTHING

    car = reversing(faults=[fault])
    car.run(2)
    assert (shown(car), car.chassis.speed_mps < -1.3) == ((text, "", "blinking"), True)
    car.part(World).clear()
    car.repair(fault)
    car.run(1.2)
    assert shown(car) == NOTHING


@pytest.mark.parametrize(("lever", "end"), [("D", "front"), ("R", "rear"), ("P", None), ("N", None)])
def test_the_buzzer_of_the_leading_end_beeps_faster_as_the_object_nears(lever, end):
    car = build_car()
    car.controls.lever = lever
    world, buzzers = car.part(World), car.ecus["clearance"].buzzers
    shares = {name: [] for name in buzzers}
    for distance_m in 1.55, 1.45, 0.95, 0.55, 0.3:
        world.clear()
        world.place(Kind.WALL, ahead_m=distance_m)
        world.place(Kind.WALL, behind_m=distance_m)
        car.run(0.15)
        sounded = dict.fromkeys(buzzers, 0)
        for _ in range(14):
            car.run(0.05)
            for name, buzzer in buzzers.items():
                sounded[name] += buzzer.sounding
        for name in buzzers:
            shares[name].append(sounded[name] / 14)
    for name, heard in shares.items():
        assert heard == (pytest.approx([0, 0.2, 0.29, 0.5, 1], abs=0.09) if name == end else [0] * 5)
