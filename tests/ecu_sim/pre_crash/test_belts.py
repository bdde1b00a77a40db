import pytest

from ecu_sim.bus import SimBus
from ecu_sim.ecus.base.ecu import ConditionsNotMet
from ecu_sim.vehicles import build_car
from tests.support.driving import events
from tests.support.pre_crash import AVENSIS, HYBRID, approach, both_toyotas, shown, staged
from tests.support.rig import Wire

STAMP = {"brake": 1.0, "over_s": 0.1}


def most_travel_mm(drive):
    return max(drive.trace["belt_rh_mm"]), max(drive.trace["belt_lh_mm"])


@pytest.mark.parametrize(
    ("vehicle", "speed", "step", "tightened"),
    [
        (AVENSIS, 33, STAMP, True),
        (HYBRID, 33, STAMP, True),
        (AVENSIS, 29, STAMP, False),
        (AVENSIS, 60, {"brake": 0.3, "over_s": 1.0}, False),
    ],
)
def test_sudden_braking_from_30_kmh_tightens_the_belts(vehicle, speed, step, tightened):
    assert (min(most_travel_mm(staged(vehicle, speed, step, seconds=1.2).run())) > 80) is tightened


def test_after_sudden_braking_the_belts_stay_tight_until_the_pedal_is_released():
    travel_mm = staged(AVENSIS, 40, STAMP, {"at_s": 2.5, "brake": 0}, seconds=3.3).run().trace["belt_rh_mm"]
    assert (travel_mm[250] > 80, travel_mm[-1]) == (True, 0)


@pytest.mark.parametrize(("speed", "tightened"), [(45, True), (28, False)])
def test_a_skid_from_30_kmh_tightens_the_belts_until_the_car_is_stable(speed, tightened):
    drive = staged(AVENSIS, speed, {"sine_dwell_deg": 270}, road={"surface": "snow"}, seconds=5).run()
    assert any(name.startswith("VSC") for name in events(drive))
    assert ("belt request: skid" in events(drive), min(most_travel_mm(drive)) > 80) == (tightened, tightened)
    assert drive.trace["belt_rh_mm"][-1] == 0


@both_toyotas
def test_before_a_collision_only_a_fastened_belt_is_tightened(vehicle):
    right_mm, left_mm = most_travel_mm(
        approach(vehicle, 40, switches={"buckle-lh": False}, seconds=2.3).run()
    )
    assert (right_mm > 105, left_mm) == (True, 0)


@pytest.mark.parametrize(
    ("faults", "travel_mm", "current_a"),
    [((), 104, 12), (("belt-motor-rh-open",), 0, 0), (("belt-motor-rh-jammed",), 0, 12)],
)
def test_the_active_test_tells_a_sound_motor_from_an_open_and_a_jammed_one(faults, travel_mm, current_a):
    car = build_car(AVENSIS, faults)
    belts = car.ecus["seat-belt"]
    belts.force("motor-rh", 1.0)
    car.run(0.9)
    measured = [belts.value(name) for name in ("belt_travel_rh", "motor_current_rh", "belt_travel_lh")]
    assert measured == pytest.approx([travel_mm, current_a, 0], abs=1)
    car.run(0.7)
    assert (belts.value("belt_travel_rh"), belts.value("motor_current_rh")) == (0, 0)


def test_the_active_test_needs_its_belt_fastened():
    belts = build_car(AVENSIS, ["buckle-rh-open"]).ecus["seat-belt"]
    belts.force("motor-lh", 1.0)
    for test in "motor-rh", "motor-both":
        with pytest.raises(ConditionsNotMet):
            belts.force(test, 1.0)


def test_an_overworked_motor_makes_the_system_unavailable_until_it_has_cooled():
    car = build_car(AVENSIS)
    belts = car.ecus["seat-belt"]
    belts.belts["lh"].temperature_c = 87.0
    car.run(0.6)
    assert shown(car) == ("off", "off", [])
    belts.force("motor-lh", 5.0)
    car.run(4)
    assert (belts.forced, shown(car)) == ({}, ("on", "off", ["PCS temporarily not available"]))
    belts.belts["lh"].temperature_c = 71.0
    car.run(0.6)
    assert shown(car)[0] == "on"
    car.run(2.5)
    assert (shown(car), len(belts.dtcs)) == (("off", "off", []), 0)


@pytest.mark.parametrize(("request_", "moved"), [("30 01 00 01", "lh"), ("30 01 00 02", "rh")])
def test_the_published_bytes_move_the_right_belt(request_, moved):
    car = build_car(AVENSIS)
    with SimBus(car=car) as bus:
        assert Wire(bus).ask("781", request_).startswith("70 01")
    car.run(0.5)
    assert {side for side, belt in car.ecus["seat-belt"].belts.items() if belt.travel_mm} == {moved}
