import pytest

from ecu_sim.car.controls import Ignition

# The ECU, its request id and sub-address, and its session, keep-alive, start, answer and refusal.
WITH_SESSION = [
    ("clearance", "750", "67", "10 03", "3E 80", "2F 30 01 03 01", "6F 30 01 03 01", "7F 2F 7F"),
    ("esp", "784", "", "10 92", "3E 02", "30 05 07 01", "70 05", "7F 30 80"),
]


@pytest.mark.parametrize(("on_time", "seconds"), [("02", 2), ("04", 4), ("FF", 5), ("00", 5)])
def test_the_ecu_lets_go_after_the_on_time_and_never_later_than_its_limit(car, wire, on_time, seconds):
    assert wire.ask("7B0", f"30 21 {on_time} FF 01") == "70 21"
    car.run(seconds - 0.1)
    assert car.ecus["skid"].forced == {"valve": 1.0}
    car.run(0.2)
    assert car.ecus["skid"].forced == {}


def test_a_shared_stop_releases_all_its_tests_and_no_other(car, wire):
    for start in ("30 21 02 FF 01", "30 21 02 FF 02", "30 2B 00 40 64"):
        wire.ask("7B0", start)
    assert wire.ask("7B0", "30 21 00 FF 00") == "70 21"
    assert car.ecus["skid"].forced == {"linear": pytest.approx(1.2)}
    assert wire.ask("7B0", "30 2B 00 40 00") == "70 2B"
    assert car.ecus["skid"].forced == {}


def test_a_start_is_refused_while_moving_or_beyond_its_range_and_ignored_when_functional(car, wire):
    assert wire.ask("7B0", "30 2B 00 40 FF") == "7F 30 31"
    assert wire.exchange("7DF#05302102FF01") == []
    car.ecus["skid"].speed_kmh = 5
    assert wire.ask("7B0", "30 21 02 FF 01") == "7F 30 22"
    assert car.ecus["skid"].forced == {}


@pytest.mark.parametrize(
    ("name", "can_id", "sub", "session", "keep_alive", "start", "answer", "refusal"), WITH_SESSION
)
def test_a_test_needs_its_session_and_ends_with_it(
    car, wire, name, can_id, sub, session, keep_alive, start, answer, refusal
):
    assert wire.ask(can_id, start, sub) == refusal
    wire.ask(can_id, session, sub)
    assert wire.ask(can_id, start, sub) == answer
    for _ in range(2):
        car.run(4)
        wire.ask(can_id, keep_alive, sub)
    car.run(4.9)
    assert "valve" in car.ecus[name].forced
    car.run(0.2)
    assert car.ecus[name].forced == {}
    assert wire.ask(can_id, start, sub) == refusal


def test_an_ignition_cycle_ends_the_session(car, wire):
    wire.ask("750", "10 03", "67")
    assert wire.ask("750", "22 F1 86", "67") == "62 F1 86 03"
    for car.controls.ignition in (Ignition.OFF, Ignition.ON):
        car.step()
    assert wire.ask("750", "22 F1 86", "67") == "62 F1 86 01"


def test_a_utility_starts_in_its_session_and_stops_in_any(car, wire):
    assert wire.ask("750", "31 01 40 01", "67") == "7F 31 7F"
    wire.ask("750", "10 03", "67")
    assert wire.ask("750", "31 01 40 01", "67") == "71 01 40 01"
    assert car.ecus["clearance"].is_learning
    wire.ask("750", "10 01", "67")
    assert wire.ask("750", "31 02 40 01", "67") == "71 02 40 01"
    assert not car.ecus["clearance"].is_learning
    assert [wire.ask("7B0", request) for request in ("31 10", "32 10", "31 11")] == [
        "71 10",
        "72 10",
        "7F 31 12",
    ]
