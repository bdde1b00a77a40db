"""By-wire braking, regeneration, brake assist, the pump and other ECUs' requests, on the whole car."""

from itertools import pairwise

import pytest

from ecu_sim.car.electrics import Wire
from ecu_sim.ecus.messages import SupportRequest
from ecu_sim.hydraulics.toyota.system import BrakeHydraulics
from tests.support.driving import driven, events, figures, outputs, start, ticks

QUICK_BUT_WEAK = {"brake": 0.3, "over_s": 0.08}


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("brake", [0.07, 0.1, 0.2])
def test_regenerative_and_hydraulic_force_meet_the_demand_through_the_handover(brake, seed):
    drive = driven("regen-stop", speed=40, brake=brake, seed=seed)
    rows = [row for row in drive.trace.rows() if row["t_s"] > 0.8]
    for row in rows:
        assert row["regen_force_n"] + row["hydraulic_force_n"] == pytest.approx(
            row["demand_force_n"], rel=0.05
        )
    assert max(row["regen_force_n"] for row in rows) > 0.95 * min(rows[0]["demand_force_n"], 3000)
    assert rows[-1]["regen_force_n"] == 0


@pytest.mark.parametrize(("speed", "brake"), [(15, 0.03), (45, 0.3)], ids=["lightest", "under EBD"])
def test_so_they_do_at_both_ends_of_the_pedal(speed, brake):
    rows = [
        row for row in driven("regen-stop", speed=speed, brake=brake, seed=1).trace.rows() if row["t_s"] > 0.8
    ]
    totals_n = [row["regen_force_n"] + row["hydraulic_force_n"] for row in rows]
    assert totals_n == pytest.approx([row["demand_force_n"] for row in rows], rel=0.05)
    assert max(row["regen_force_n"] for row in rows) > 750


def test_regeneration_ends_when_it_makes_the_front_wheels_slip():
    drive = start({"brake": 0.11, "over_s": 1}, speed_kmh=50, road={"surface": "snow"}, seconds=3).run()
    assert events(drive)["regenerative braking"].until_s <= events(drive)["ABS"].t_s + 0.02
    assert drive.trace["longitudinal_mps2"][-1] < -1.3
    assert figures(drive)["most_slip_percent"] < 50


def test_brake_assist_shortens_a_quick_but_weak_stop():
    with_assist, without = (
        start(QUICK_BUT_WEAK, speed_kmh=100, seconds=8, without=off) for off in ([], ["ba"])
    )
    assert (
        figures(with_assist.run())["stopping_distance_m"]
        < 0.7 * figures(without.run())["stopping_distance_m"]
    )


def test_brake_assist_ignores_a_slow_press_and_ends_when_the_foot_eases():
    assert "brake assist" not in events(start({"brake": 0.3, "over_s": 0.5}, speed_kmh=100, seconds=1).run())
    drive = start(QUICK_BUT_WEAK, {"at_s": 1, "brake": 0.1}, speed_kmh=100, seconds=2).run()
    assert events(drive)["brake assist"].until_s == pytest.approx(1.0, abs=0.1)
    assert drive.trace["longitudinal_mps2"][-1] == pytest.approx(-2.0, abs=0.3)


def test_the_belts_are_told_of_sudden_braking_only():
    for step, expected in (QUICK_BUT_WEAK, True), ({"brake": 0.3, "over_s": 0.5}, False):
        drive = start(step, speed_kmh=80, seconds=1)
        assert any(outputs(drive).sudden_braking for _ in ticks(drive)) is expected


def test_the_pump_keeps_the_accumulator_within_its_band():
    presses = [{"after_s": 0.4, "brake": 0.8 * (press % 2 == 0)} for press in range(12)]
    drive = start(*presses, lever="P", seconds=8).run()
    assert "pump" in events(drive)
    assert 15 < min(drive.trace["accumulator_mpa"]) < 16.6 < 19.4 < max(drive.trace["accumulator_mpa"]) < 19.8


def test_a_valve_offset_that_was_not_learned_delays_braking_but_does_not_prevent_it():
    reached = []
    for offset_a in 0.0, 0.15:
        drive = start({"brake": 0.05}, lever="P", seconds=1.5)
        drive.car.part(BrakeHydraulics).valves.opening_offsets_a[0] += offset_a
        reached.append(next(row["t_s"] for row in drive.run().trace.rows() if row["pressure_fl_mpa"] > 0.6))
    assert reached[1] > reached[0] + 0.05


def with_requests(drive, request_at):
    """Plays the driving support ECU, and returns whether the stop lights were lit at each tick."""
    car = drive.car
    car.circuit("driving-support-can").damage(Wire.OPEN)  # a fitted one must not contradict the test
    port = car.port("test-bench")
    lit = []
    for time_s in ticks(drive):
        port.send(request_at(time_s))
        lit.append(car.ecus["skid"].stop_lights.lit)
    return lit


@pytest.mark.parametrize("grade_percent", [0, -8])
def test_a_cruise_request_is_met_with_stop_lights_and_a_gradual_release(grade_percent):
    drive = start(speed_kmh=100, road={"grade_percent": grade_percent})
    lit = with_requests(drive, lambda time_s: SupportRequest(3.0 if time_s < 3 else 0.0))
    speeds, felt = drive.trace["speed_kmh"], drive.trace["longitudinal_mps2"]
    assert (speeds[200] - speeds[300]) / 3.6 == pytest.approx(3.0, rel=0.07)
    assert max(later - earlier for earlier, later in pairwise(felt[300::10])) < 0.8
    assert felt[-1] > -0.4
    assert all(lit[5:340])
    assert not lit[-1]


def test_a_pre_crash_request_brakes_hard_at_once():
    drive = start(speed_kmh=60, seconds=1)
    with_requests(drive, lambda time_s: SupportRequest(9.0, pre_crash=True))
    assert drive.trace["longitudinal_mps2"][30] < -8


@pytest.mark.parametrize("standby", [False, True])
def test_in_standby_a_gentle_press_gets_full_braking(standby):
    drive = start({"at_s": 0.5, "brake": 0.1, "over_s": 0.4}, speed_kmh=80, seconds=1.5)
    with_requests(drive, lambda time_s: SupportRequest(assist_standby=standby))
    felt = drive.trace["longitudinal_mps2"]
    assert felt[49] > -0.4
    assert (felt[-1] < -9) is standby
