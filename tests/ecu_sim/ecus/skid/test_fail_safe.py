import pytest

from ecu_sim.ecus.messages import Lamp
from ecu_sim.ecus.skid.hardware import SkidBuzzer
from ecu_sim.faults.provocations import press_pedal, set_off
from ecu_sim.hydraulics.toyota.design import SOLENOIDS
from ecu_sim.hydraulics.toyota.system import BrakeHydraulics
from ecu_sim.physics.road import WET
from ecu_sim.vehicles import build_car
from tests.support.cars import brake_lamps, braked_wheels, current, press, wheel_pressures
from tests.support.driving import events, start

ALL_WHEELS = {"fl", "fr", "rl", "rr"}
ALL_LAMPS = {"abs", "brake", "ecb", "slip"}


@pytest.mark.parametrize(
    ("fault", "wheels"),
    [
        ("solenoid-sla-open", ALL_WHEELS),
        ("main-relay-1-open", ALL_WHEELS),
        ("skid-silent", ALL_WHEELS),
        ("pump-dead", {"fl", "fr"}),
        ("front-circuit-leak", {"rl", "rr"}),
    ],
)
def test_with_every_solenoid_off_the_pedal_brakes_the_wheels_that_it_still_can(fault, wheels):
    car = build_car(faults=[fault])
    press(car, 300, 1)
    assert braked_wheels(car) == wheels
    assert not any(car.ecus["skid"].value(f"solenoid_{name}") for name in SOLENOIDS)


@pytest.mark.parametrize(
    ("faults", "lamps"),
    [
        (["wheel-speed-fr-open"], {"abs", "ecb", "slip"}),
        (["wheel-speed-fr-open", "wheel-speed-rl-open"], ALL_LAMPS),
        (["solenoid-flh-open"], ALL_LAMPS),
        (["skid-silent"], ALL_LAMPS),
        (["yaw-sensor-silent"], {"slip"}),
        (["steering-sensor-silent"], {"slip"}),
        (["coolant-sensor-open"], {"slip"}),
        (["power-silent"], {"ecb", "slip"}),
        (["stroke-sensor-open"], {"ecb"}),
        (["brake-fluid-low"], {"brake", "ecb"}),
    ],
)
def test_the_lamps_show_what_has_been_lost(faults, lamps):
    assert brake_lamps(build_car(faults=faults)) == lamps


@pytest.mark.parametrize(
    ("fault", "kept"),
    [
        ("stroke-sensor-open", True),
        ("wheel-speed-rl-open", False),
        ("yaw-sensor-silent", False),
        ("steering-sensor-silent", False),
        ("power-silent", False),
        ("coolant-sensor-open", False),
    ],
)
def test_trc_and_vsc_stop_together_for_a_lost_sensor_or_a_code_of_the_power_unit(fault, kept):
    steps = {"accelerator": 1}, {"at_s": 0.4, "steering_deg": 180}
    drive = start(*steps, speed_kmh=50, road={"surface": "snow"}, seconds=1.2, faults=[fault], provoke=True)
    seen = events(drive.run())
    assert ("TRC" in seen, any(name.startswith("VSC") for name in seen)) == (kept, kept)
    assert (max(drive.trace["pressure_fl_mpa"]) > 0.2) is kept


def test_low_pressure_sounds_both_buzzers_until_the_pump_is_mended():
    car = build_car(faults=["pump-motor-open"])
    meter = car.ecus["meter"]
    assert brake_lamps(car) == ALL_LAMPS
    assert (meter.buzzer, car.part(SkidBuzzer).sounding, meter.lamp("master-warning")) == (
        True,
        True,
        Lamp.ON,
    )
    car.repair("pump-motor-open")
    car.run(8)
    assert (brake_lamps(car), meter.buzzer, current(car)) == (set(), False, set())


def panic_stop(faults):
    car = build_car(faults=faults)
    set_off(car)
    car.chassis.road.left = car.chassis.road.right = WET
    car.chassis.set_speed(25)
    car.run(0.3)
    press(car, 500, 1)
    return car


@pytest.mark.parametrize(
    ("faults", "front_locks"), [([], False), (["yaw-sensor-silent"], False), (["wheel-speed-rr-open"], True)]
)
def test_abs_outlives_the_yaw_sensor_and_ebd_outlives_abs(faults, front_locks):
    fl, _, rl, _ = panic_stop(faults).chassis.wheel_speeds_mps
    assert (fl == 0) is front_locks
    assert rl > 5


def test_the_third_relay_keeps_the_pump_going_without_the_ecu():
    car = build_car(faults=["skid-silent"])
    press_pedal(12, then_s=3)(car)
    assert car.part(BrakeHydraulics).accumulator_mpa > 14


def test_the_relief_valve_limits_a_pump_that_runs_blind():
    car = build_car(faults=["accumulator-sensor-open"])
    press(car, 100, 6)
    assert car.part(BrakeHydraulics).accumulator_mpa == pytest.approx(23.5, abs=0.2)
    assert braked_wheels(car) == ALL_WHEELS


@pytest.mark.parametrize(
    "fault", ["stroke-sensor-short", "stroke-sensor-replaced", "accumulator-sensor-short"]
)
def test_a_sensor_that_fails_on_the_road_does_not_apply_the_brakes(fault):
    car = build_car()
    set_off(car)
    car.chassis.set_speed(20)
    car.inject(fault)
    for _ in range(150):
        car.step()
        assert max(wheel_pressures(car)) == 0
