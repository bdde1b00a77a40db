"""A7/3 and the booster alone, driven by hand."""

import pytest

from ecu_sim.hydraulics.mercedes.design import OUTPUTS, PRIMARY_DRIVE
from ecu_sim.hydraulics.mercedes.unit import HydraulicUnit

BUILD_UP, HOLD, REDUCE = "y18 y22 p1 y6", "y18 p1 y6", "p1 y6"


def run(unit, energised, seconds, pedal=0.0):
    drives = [(PRIMARY_DRIVE if name == "y1" else 1.0) * (name in energised.split()) for name in OUTPUTS]
    for _ in range(round(seconds * 100)):
        unit.step(0.01, pedal, drives)
    return list(unit.wheel_pressures_mpa)


def test_with_nothing_energised_all_four_wheels_follow_the_pedal():
    unit = HydraulicUnit()
    assert run(unit, "", 0.5, pedal=0.5) == pytest.approx([7.0] * 4, abs=0.02)
    assert run(unit, "", 1.0) == pytest.approx([0.0] * 4, abs=0.002)


def test_the_three_phases_raise_hold_and_lower_the_right_front_wheel_alone():
    unit = HydraulicUnit()
    fl, built, rl, rr = run(unit, BUILD_UP, 0.4)
    assert (fl, rl, rr) == (0, 0, 0)
    assert 4 < built < 10
    settled = run(unit, HOLD, 0.05)[1]
    assert run(unit, HOLD, 2.0) == pytest.approx([0, settled, 0, 0], abs=0.01)
    assert run(unit, REDUCE, 0.3)[1] < 0.2


@pytest.mark.parametrize("missing", ["y18", "y22", "p1"])
def test_build_up_needs_the_switchover_valve_the_inlet_valve_and_the_pump(missing):
    assert max(run(HydraulicUnit(), BUILD_UP.replace(missing, ""), 1.0)) < 0.1


def test_the_limiting_valve_opens_at_170_bar():
    assert run(HydraulicUnit(), "y19 y23 p2 y12", 3.0) == pytest.approx([0, 0, 17.0, 0], abs=0.01)


def test_the_other_wheel_can_be_braked_at_once_from_the_pressure_behind_its_hold_valve():
    unit = HydraulicUnit()
    run(unit, BUILD_UP, 1.5)
    assert run(unit, "y18 p1", 0.05)[0] > 2


def test_y1_gives_5_bar_which_speeds_up_the_pump_and_does_not_actuate_the_release_switch():
    primed = HydraulicUnit()
    assert run(primed, f"{BUILD_UP} y1", 0.3)[1] > 1.4 * run(HydraulicUnit(), BUILD_UP, 0.3)[1]
    assert (primed.master_mpa, primed.booster.is_pushed) == (pytest.approx(0.5), False)


def test_the_driver_can_brake_through_a_closed_switchover_valve():
    assert min(run(HydraulicUnit(), "y18 y19", 0.5, pedal=0.5)) > 6


def test_a_closed_hold_valve_keeps_pressure_out_but_lets_the_brake_off():
    unit = HydraulicUnit()
    assert run(unit, "y6", 0.3, pedal=0.5)[0] == 0
    run(unit, "", 0.3, pedal=0.5)
    assert run(unit, "y6", 0.5)[0] < 0.1


def test_the_pump_returns_what_a_reduce_valve_lets_out():
    unit = HydraulicUnit()
    run(unit, "", 0.5, pedal=0.5)
    assert run(unit, "y8 y9", 0.3, pedal=0.5)[:2] == pytest.approx([7.0, 0.1], abs=0.1)
    assert unit.circuits[0].accumulator_ml > 1.5
    run(unit, "y8 y9 p1", 0.5, pedal=0.5)
    assert unit.circuits[0].accumulator_ml < 0.05
