"""The operating and cancelling conditions, and what the driver is shown."""

from itertools import pairwise

import pytest

from ecu_sim.ecus.skid.hardware import SkidBuzzer
from ecu_sim.vehicles import build_car
from tests.support.cars import cycle_ignition
from tests.support.driving import events, figures, ticks
from tests.support.pre_crash import AVENSIS, HYBRID, approach, both_toyotas, shown

WARNING, STANDBY, BRAKE = "pre-crash warning", "brake assist standby", "pre-crash brake"
BELTS = "belt request: collision"


def actions(drive):
    return {WARNING, STANDBY, BRAKE, BELTS} & events(drive.run()).keys()


@pytest.mark.parametrize(
    ("speed", "target", "expected"),
    [
        (14.5, 0, set()),
        (15, 0, {WARNING, BRAKE, BELTS}),
        (29, 0, {WARNING, BRAKE, BELTS}),
        (31, 0, {WARNING, STANDBY, BRAKE, BELTS}),
        (50, 41, set()),
        (50, 39.5, {WARNING, BRAKE, BELTS}),
        (50, 21, {WARNING, BRAKE, BELTS}),
        (50, 19, {WARNING, STANDBY, BRAKE, BELTS}),
    ],
)
def test_the_thresholds_of_speed_and_closing_speed(speed, target, expected):
    assert actions(approach(HYBRID, speed, target_kmh=target, reached_s=1.8, seconds=2)) == expected


@pytest.mark.parametrize(
    ("vehicle", "switch", "expected", "lamp"),
    [
        (HYBRID, "pcs-off", set(), "on"),
        (HYBRID, "vsc-off", {WARNING, BELTS}, "on"),
        (AVENSIS, "pcs-off", {WARNING, STANDBY, BELTS}, "blinking"),
        (AVENSIS, "vsc-off", {WARNING, STANDBY, BRAKE, BELTS}, "off"),
    ],
)
def test_what_each_switch_cancels(vehicle, switch, expected, lamp):
    drive = approach(vehicle, 40, switches={switch: True}, seconds=2)
    assert shown(drive.car) == (lamp, "off", [])
    assert actions(drive) == expected


def test_each_press_picks_another_warning_timing_which_outlasts_the_ignition():
    car, leads_s = build_car(), []
    for _ in range(3):
        for pressed in True, False:
            car.controls.switches["pcs-timing"] = pressed
            car.run(0.1)
        cycle_ignition(car, 2)
        leads_s.append(
            figures(approach(HYBRID, 30, car=car, reached_s=3.3, seconds=2.6).run())["warning_lead_s"]
        )
    assert leads_s == pytest.approx([1.05, 1.8, 1.4], abs=0.11)


@pytest.mark.parametrize(("switches", "assisted"), [({}, True), ({"vsc-off": True}, False)])
def test_in_standby_a_gentle_press_gets_brake_assist(switches, assisted):
    gentle = {"at_s": 0.5, "brake": 0.12, "over_s": 0.4}
    drive = approach(HYBRID, 50, gentle, switches=switches, seconds=1.2).run()
    assert BRAKE not in events(drive)
    assert ("brake assist" in events(drive)) is assisted
    assert (drive.trace["longitudinal_mps2"][-1] < -7) is assisted


@both_toyotas
def test_the_lamp_is_on_for_the_three_seconds_of_the_initial_check(vehicle):
    car = build_car(vehicle)
    cycle_ignition(car, 2.9)
    assert shown(car) == ("on", "off", [])
    car.run(0.3)
    assert (shown(car), car.ecus["meter"].beeps) == (("off", "off", []), 0)


@pytest.mark.parametrize(
    ("vehicle", "checker", "other"),
    [(HYBRID, "driving-support", None), (AVENSIS, "seat-belt", "driving-support")],
)
def test_nothing_acts_while_the_unit_that_checks_is_starting(vehicle, checker, other):
    for restarted in filter(None, (checker, other)):
        drive = approach(vehicle, 30, reached_s=1.8, seconds=2)
        drive.car.ecus[restarted].restart()
        assert bool(actions(drive)) is (restarted == other)


def warnings_by_risk(vehicle):
    """For each risk, once it has lasted 0.1 s: the PCS lamp, the display and the buzzer at each tick."""
    drive, seen, risks = approach(vehicle, 40, reached_s=2.9, seconds=2.4), {}, []
    for _ in ticks(drive):
        risks.append(drive.car.ecus["driving-support"].value("collision_risk"))
        if len(set(risks[-10:])) == 1:
            lamp, master, display = shown(drive.car)
            assert master == "off"
            seen.setdefault(risks[-1], []).append(
                (lamp, "".join(display), drive.car.part(SkidBuzzer).sounding)
            )
    assert drive.car.ecus["meter"].beeps == 0
    return seen, drive.car.part(SkidBuzzer)


def test_the_hybrid_warns_steadily_through_the_radars_buzzer():
    seen, buzzer = warnings_by_risk(HYBRID)
    assert set(seen[0]) == {("off", "", False)}
    assert {*seen[1], *seen[2], *seen[3]} == {("blinking", "BRAKE!", True)}
    assert (buzzer.driven_by_radar, buzzer.driven) == (True, False)


def test_the_avensis_warns_in_two_stages_with_an_intermittent_buzzer():
    seen, buzzer = warnings_by_risk(AVENSIS)
    lamps, texts, sounds = zip(*seen[1], strict=True)
    changes = [tick for tick, (before, now) in enumerate(pairwise(texts)) if before != now]
    assert (set(lamps), set(sounds), buzzer.driven_by_radar) == ({"off"}, {True, False}, False)
    assert changes[2] - changes[0] == pytest.approx(50, abs=1)
    assert {row[:2] for row in (*seen[2], *seen[3])} == {("blinking", "BRAKE!")}
