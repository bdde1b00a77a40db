"""Each fault's codes, lamps and fail-safe, and the adjustment of the radar."""

import pytest

from ecu_sim.car.controls import Lever
from ecu_sim.vehicles import build_car, load_car, save_car
from ecu_sim.world.bodies import Kind
from ecu_sim.world.world import World
from tests.support.cars import current, stored
from tests.support.driving import figures
from tests.support.pre_crash import AVENSIS, HYBRID, approach, both_toyotas, shown

UNITS = ("driving-support", "radar", "camera", "seat-belt")
MALFUNCTION = ("blinking", "on", ["Check PCS system"])
NORMAL = ("off", "off", [])

CODES = {
    "belt-motor-rh-short": "seat-belt:B2000",
    "belt-motor-rh-open": "seat-belt:B2002",
    "belt-motor-lh-short": "seat-belt:B2005",
    "belt-motor-lh-open": "seat-belt:B2007",
    "driving-support-wrong-part": "driving-support:C1A02",
    "radar-internal": "driving-support:C1A10 radar:C1A10",
    "radar-misaligned": "driving-support:C1A11",
    "radar-bracket-bent": "driving-support:C1A11",
    "radar-replaced": "driving-support:C1A14",
    "wheel-speed-fl-open wheel-speed-fr-open": "driving-support:C1A45 driving-support:C1A50",
    "yaw-sensor-internal": "driving-support:C1A46",
    "steering-sensor-internal": "driving-support:C1A47",
    "skid-buzzer-open": "driving-support:C1A4A",
    "camera-internal": "driving-support:C1AA0 camera:C1AA0",
    "power-silent": "driving-support:U0100",
    "driving-support-silent": "radar:U1104 camera:U0104 seat-belt:U0104",
    "skid-can-open": "driving-support:U0129 seat-belt:U0129",
    "seat-belt-silent": "driving-support:U0151",
    "radar-silent": "driving-support:U0235",
    "camera-silent": "driving-support:U023A",
    "radar-link-open": "driving-support:U1104 radar:U1104",
}


def current_codes(car):
    return " ".join(
        f"{unit}:{code}" for unit in UNITS if unit in car.ecus for code in sorted(current(car, unit))
    )


@pytest.mark.parametrize(("faults", "codes"), CODES.items())
def test_a_fault_gives_its_codes_and_the_malfunction_display_until_it_is_repaired(faults, codes):
    car = build_car(AVENSIS, faults.split())
    assert (current_codes(car), shown(car), car.ecus["meter"].beeps) == (codes, MALFUNCTION, 1)
    for fault in faults.split():
        car.repair(fault)
    for _ in range(12):
        if shown(car) != NORMAL:
            car.run(0.5)
    assert (current_codes(car), shown(car), car.faults) == ("", NORMAL, [])


def test_every_monitor_has_a_fault():
    car = build_car(AVENSIS)
    monitored = {f"{unit}:{monitor.code}" for unit in UNITS for monitor in car.ecus[unit].monitors}
    assert monitored == set(" ".join(CODES.values()).split())


def test_the_hybrids_radar_reports_the_buzzer():
    assert current_codes(build_car(HYBRID, ["skid-buzzer-open"])) == "driving-support:C1A4A"


@pytest.mark.parametrize(
    ("fault", "code", "speed", "sets"),
    [
        ("yaw-sensor-internal", "C1A46", 4, False),
        ("yaw-sensor-internal", "C1A46", 6, True),
        ("radar-replaced", "C1A14", 9, False),
        ("radar-replaced", "C1A14", 11, True),
    ],
)
def test_codes_that_wait_for_a_speed(fault, code, speed, sets):
    car = build_car(faults=[fault], provoke=False)
    car.controls.parking_brake, car.controls.lever = False, Lever.N
    car.chassis.set_speed(speed / 3.6)
    car.run(1.5)
    assert (code in stored(car, "driving-support")) is sets


@pytest.mark.parametrize("fault", ["radar-dirty", "seat-belt-ecu-overheated"])
def test_a_passing_condition_shows_not_available_with_no_code_and_no_buzzer(fault):
    car = build_car(AVENSIS, [fault])
    assert shown(car) == ("on", "off", ["PCS temporarily not available"])
    assert (current_codes(car), car.ecus["meter"].beeps) == ("", 0)


@pytest.mark.parametrize("fault", ["belt-motor-rh-open", "seat-belt-ecu-overheated", "yaw-sensor-internal"])
def test_with_either_message_nothing_acts(fault):
    drive = approach(AVENSIS, 40, faults=[fault], reached_s=1.5).run()
    assert (figures(drive)["warned"], figures(drive)["contact"], max(drive.trace["belt_lh_mm"])) == (
        False,
        True,
        0,
    )


def test_a_radar_that_fails_while_the_car_brakes_ends_the_braking_at_once():
    drive = approach(HYBRID, 60, {"at_s": 0.6, "inject": ["radar-silent"]}, reached_s=1.6, seconds=1).run()
    assert (drive.trace["pcs_brake"][60], drive.trace["pcs_brake"][-1]) == (1, 0)


@both_toyotas
def test_a_plain_scan_shows_a_yaw_sensor_fault_in_both_ecus(cli, vehicle):
    scan = cli(
        "scan", "--link", "sim", "--vehicle", vehicle, "--fault", "yaw-sensor-internal", "--format", "json"
    )
    found = {
        ecu["name"]: [dtc["code"] for dtc in ecu["dtcs"]]
        for ecu in scan.json["ecus"]
        if ecu["outcome"] != "none"
    }
    assert (found["skid"], found["driving-support"]) == (["C1234"], ["C1A46"])


def adjust(car, *things):
    world, radar = car.part(World), car.ecus["radar"]
    for kind, ahead_m, left_m in things:
        world.place(kind, ahead_m=ahead_m, left_m=left_m)
    car.run(0.2)
    radar.start_utility("beam-axis")
    car.run(2.1)
    world.clear()
    return radar.value("axis_learning"), radar.value("axis_obstacle")


@pytest.mark.parametrize("fault", ["radar-misaligned", "radar-replaced"])
def test_only_the_adjustment_cures_the_axis_and_the_cure_is_saved(fault, tmp_path):
    car = build_car(faults=[fault])
    car.ecus["driving-support"].clear_dtcs()
    car.run(0.2)
    assert shown(car) != NORMAL
    assert adjust(car, (Kind.REFLECTOR, 5, 0)) == (2, 0)
    car.run(1.3)
    assert (shown(car), car.faults) == (NORMAL, [])
    save_car(car, tmp_path / "car.json")
    assert not figures(approach(HYBRID, 50, car=load_car(tmp_path / "car.json")).run())["contact"]


def test_a_badly_placed_reflector_teaches_a_wrong_axis_which_the_road_reveals():
    car = build_car()
    right_deg = car.ecus["radar"].value("horizontal_axis")
    assert adjust(car, (Kind.REFLECTOR, 5, 0.25)) == (2, 0)
    assert car.ecus["radar"].value("horizontal_axis") - right_deg == pytest.approx(-2.86, abs=0.1)
    car.find_fault("radar-misaligned").provoke(car)
    assert current_codes(car) == "driving-support:C1A11"


def test_a_sound_radar_finds_no_error_on_the_road():
    car = build_car(seed=3)
    car.find_fault("radar-misaligned").provoke(car)
    assert abs(car.ecus["radar"].value("axis_deviation")) < 0.1


@pytest.mark.parametrize(
    ("faults", "things", "obstacle"),
    [
        ((), (), 2),
        ((), [(Kind.REFLECTOR, 5.7, 0)], 3),
        ((), [(Kind.REFLECTOR, 5, 0), (Kind.VEHICLE, 12, 2)], 4),
        (["radar-bracket-bent"], [(Kind.REFLECTOR, 5, 0)], 5),
        (["radar-tilted"], [(Kind.REFLECTOR, 5, 0)], 6),
    ],
)
def test_a_failed_adjustment_names_its_cause_and_keeps_the_axis(faults, things, obstacle):
    car = build_car(faults=faults, provoke=False)
    before_deg = car.ecus["radar"].value("horizontal_axis")
    assert adjust(car, *things) == (3, obstacle)
    assert car.ecus["radar"].value("horizontal_axis") == before_deg
