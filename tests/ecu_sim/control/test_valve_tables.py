"""Valve states of the whole car against the manual's tables. Wheels are in the order FL, FR, RL, RR."""

import pytest

from tests.support.driving import driven, events, start, valve_rows

IDLE = "00 1100 0000 0000"
INCREASE = "~0 1111 0000 0000"
HOLD = "00 1111 0000 0000"
REDUCE = "0~ 1111 0000 0000"
SINGLE_WHEELS_HOLD = "10 1111 1111 0000"


def test_normal_braking_increases_holds_reduces_and_returns_to_idle():
    steps = {"at_s": 0.5, "brake": 0.15, "over_s": 0.5}, {"at_s": 2, "brake": 0, "over_s": 0.5}
    drive = start(*steps, speed_kmh=80, lever="N", seconds=3.5).run()
    assert valve_rows(drive, 0, 0.5) == valve_rows(drive, 3) == {IDLE}
    assert valve_rows(drive, 0.7, 1.0) == {INCREASE}
    assert valve_rows(drive, 1.5, 2.0) == {HOLD}
    assert valve_rows(drive, 2.1, 2.5) == {REDUCE}


def test_brake_assist_increases_through_the_half_open_sla():
    drive = start({"brake": 0.3, "over_s": 0.05}, speed_kmh=80, seconds=0.5, without=["ebd"]).run()
    began_s = events(drive)["brake assist"].t_s
    assert valve_rows(drive, began_s, began_s + 0.02) == {INCREASE}


@pytest.mark.parametrize("wheel", ["fl", "fr", "rl", "rr"])
def test_abs_increases_holds_and_reduces_each_wheel(wheel):
    trace = driven("panic-stop", surface="wet").trace
    pressures = trace[f"pressure_{wheel}_mpa"]
    changes = {}
    for row in range(30, 300):
        mode = trace[f"{wheel}h"][row], trace[f"{wheel}r"][row]
        changes.setdefault(mode, []).append(pressures[row] - pressures[row - 1])
    assert set(changes) == {(0, 0), (1, 0), (1, 1)}
    assert min(changes[0, 0]) > 0
    assert max(map(abs, changes[1, 0])) < 1e-6
    assert max(changes[1, 1]) < 0


def test_trc_works_the_front_wheels_and_shuts_off_the_rear():
    drive = driven("launch", left="snow", right="snow")
    trc = events(drive)["TRC"]
    rows = valve_rows(drive, trc.t_s, trc.until_s) - {IDLE}
    assert {"10 1111 0011 0000", SINGLE_WHEELS_HOLD, "10 1111 1111 1100"} <= rows
    assert all(row.startswith("10 1111") and row[10:12] == "11" and row.endswith("00") for row in rows)


@pytest.mark.parametrize(
    ("steering_deg", "increase", "reduce"),
    [(-400, "10 1111 0010 0000", "10 1111 1111 1101"), (400, "10 1111 0001 0000", "10 1111 1111 1110")],
    ids=["right", "left"],
)
def test_front_skid_brakes_the_front_wheels_and_the_inner_rear(steering_deg, increase, reduce):
    steps = {"steering_deg": steering_deg, "over_s": 1.5}, {"at_s": 2.2, "steering_deg": 0, "over_s": 1.5}
    drive = start(*steps, speed_kmh=55, seconds=3.5).run()
    skid = events(drive)["VSC front skid"]
    assert {increase, SINGLE_WHEELS_HOLD, reduce} <= valve_rows(drive, skid.t_s, 3.5)


@pytest.mark.parametrize(
    ("amplitude", "increase", "reduce", "inner"),
    [
        (180, "10 1111 0101 0000", "10 1111 1111 1010", "r"),
        (-180, "10 1111 1010 0000", "10 1111 1111 0101", "l"),
    ],
    ids=["right", "left"],
)
def test_rear_skid_brakes_the_outer_wheels(amplitude, increase, reduce, inner):
    drive = driven("sine-dwell", amplitude=amplitude)
    assert {increase, SINGLE_WHEELS_HOLD, reduce} <= valve_rows(drive, 1.6, 2.3)
    assert max(drive.trace[f"pressure_f{inner}_mpa"][170:220]) < 0.1


def test_hill_start_assist_holds_and_then_opens_slr():
    drive = driven("hill-start", delay=3)
    ended_s = events(drive)["hill-start assist"].until_s
    assert valve_rows(drive, 1.5, ended_s) == {HOLD}
    assert valve_rows(drive, ended_s + 0.01, ended_s + 0.15) == {"01 1111 0000 0000"}
    assert valve_rows(drive, ended_s + 0.4) == {IDLE}
