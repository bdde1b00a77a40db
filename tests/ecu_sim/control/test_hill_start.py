"""Every start and cancel condition of hill-start assist, on the whole car."""

import pytest

from ecu_sim.ecus.messages import Lamp
from tests.support.driving import driven, events, figures, start

HILL = {"grade_percent": 10}
PRESS_FURTHER = {"at_s": 0.2, "brake": 0.6}
RELEASE = {"at_s": 1.0, "brake": 0}


def beeps_of(drive):
    meter = drive.car.ecus["meter"]
    before = meter.beeps
    drive.run()
    return meter.beeps - before


def test_the_car_rolls_back_under_2_cm_on_a_20_percent_grade():
    assert figures(driven("hill-start"))["rollback_cm"] < 2
    assert figures(driven("hill-start"))["final_speed_kmh"] > 5
    assert figures(driven("hill-start", without=("hac",)))["rollback_cm"] > 100


def test_it_lets_go_after_2_s():
    drive = driven("hill-start", delay=3)
    assert 1.8 < events(drive)["hill-start assist"].until_s - 1.0 <= 2.0
    assert drive.trace["x_m"][290] > -0.005
    assert drive.trace["x_m"][350] < -0.1


def test_it_starts_with_one_beep_the_slip_lamp_and_the_stop_lights():
    drive = start(PRESS_FURTHER, RELEASE, brake=0.2, road=HILL, seconds=2)
    assert beeps_of(drive) == 1
    assert drive.car.ecus["meter"].lamps["slip"] is Lamp.BLINKING
    assert drive.car.ecus["skid"].stop_lights.lit
    assert all(drive.trace[f"pressure_{wheel}_mpa"][-1] > 3 for wheel in ("fl", "fr", "rl", "rr"))


@pytest.mark.parametrize("lever", ["D", "N", "R"])
def test_it_starts_in_any_position_but_p(lever):
    assert "hill-start assist" in events(start(PRESS_FURTHER, brake=0.2, lever=lever, seconds=1).run())


@pytest.mark.parametrize(
    ("steps", "beginning"),
    [
        ([PRESS_FURTHER], {"lever": "P"}),
        ([PRESS_FURTHER], {"parking_brake": True}),
        ([{"accelerator": 0.1}, PRESS_FURTHER], {}),
        ([{"at_s": 0.2, "brake": 0.4}], {}),
        ([{"brake": 0.8}], {"speed_kmh": 20}),
    ],
    ids=["in P", "parking brake", "accelerator", "too light", "no further press after stopping"],
)
def test_it_does_not_start(steps, beginning):
    drive = start(*steps, brake=0.2, seconds=1.5, **beginning)
    assert beeps_of(drive) == 0
    assert "hill-start assist" not in events(drive)


@pytest.mark.parametrize(
    ("action", "ends_s", "beeps"),
    [
        ({"accelerator": 0.6}, 1.5, 0),
        ({"lever": "P"}, 1.5, 2),
        ({"parking_brake": True}, 1.5, 2),
        ({"brake": 0.7}, 1.5, 2),
        ({}, 2.95, 2),
    ],
    ids=["accelerator", "shift to P", "parking brake", "brake pedal", "pedal released too long"],
)
def test_it_is_cancelled(action, ends_s, beeps):
    drive = start(PRESS_FURTHER, RELEASE, {"at_s": 1.5, **action}, brake=0.2, road=HILL, seconds=4)
    assert beeps_of(drive) == 1 + beeps
    (spell,) = (event for event in drive.events if event.name == "hill-start assist")
    assert spell.until_s == pytest.approx(ends_s, abs=0.06)
    assert drive.car.ecus["meter"].lamps["slip"] is Lamp.OFF


def test_it_is_cancelled_after_3_minutes_on_the_pedal():
    car = start(PRESS_FURTHER, brake=0.2, road=HILL, seconds=1).run().car
    meter = car.ecus["meter"]
    car.run(178.5)
    before = meter.beeps
    assert meter.lamps["slip"] is Lamp.BLINKING
    car.run(2.5)
    assert meter.lamps["slip"] is Lamp.OFF
    assert meter.beeps == before + 2
    assert abs(car.chassis.x_m) < 0.005
