"""Each fault of the G-Class: its codes, its lamps, its fail-safe and its repair."""

import pytest

from ecu_sim.car.controls import Ignition
from ecu_sim.ecus.esp.cluster import InstrumentCluster
from ecu_sim.ecus.messages import Lamp
from tests.support.cars import current, press, stored
from tests.support.driving import events, figures
from tests.support.mercedes import build, lamps, start

ALL_OFF, ABS_OFF, ESP_OFF = {"abs", "brake", "bas-esp"}, {"abs", "bas-esp"}, {"bas-esp"}
VALVES = ("y6", "y7", "y8", "y9", "y10", "y11", "y12", "y13", "y18", "y19", "y22", "y23")

SHOW_WHEN_PARKED = {
    "esp-ecu-internal": ("C1000", ALL_OFF),
    "battery-low": ("C1010", ALL_OFF),
    "battery-overvoltage": ("C1012", ALL_OFF),
    "sensor-supply-short": ("C1018", ALL_OFF),
    "esp-can-open": ("C1020", ALL_OFF | {"esp"}),
    "power-silent": ("C1024", ESP_OFF),
    "steering-sensor-silent": ("C1035", ESP_OFF),
    "yaw-sensor-supply-low": ("C1037", ESP_OFF),
    "yaw-sensor-silent": ("C1037 C1040", ESP_OFF),
    "engine-ecu-wrong": ("C1038", ESP_OFF),
    "acceleration-sensor-silent": ("C1040", ESP_OFF),
    "esp-ecu-replaced": ("C1047 C1120 C1142 C1185 C1504", ESP_OFF),
    "wheel-speed-fl-open": ("C1100", ABS_OFF),
    "wheel-speed-fr-open": ("C1101", ABS_OFF),
    "wheel-speed-rl-short": ("C1102", ABS_OFF),
    "wheel-speed-rr-open": ("C1103", ABS_OFF),
    "yaw-sensor-internal": ("C1120", ESP_OFF),
    "yaw-sensor-drifting": ("C1120", ESP_OFF),
    "yaw-sensor-replaced": ("C1120 C1142", ESP_OFF),
    "steering-sensor-internal": ("C1140", ESP_OFF),
    "steering-sensor-backup-open": ("C1140", ESP_OFF),
    "master-pressure-sensor-open": ("C1141", ALL_OFF),
    "acceleration-sensor-drifting": ("C1142", ESP_OFF),
    "booster-travel-sensor-open": ("C1185", ESP_OFF),
    "booster-replaced": ("C1185", ESP_OFF),
    "stop-light-switch-nc-open": ("C1200", ESP_OFF),
    "stop-light-switch-stuck": ("C1200", ESP_OFF),
    "release-switch-stuck": ("C1202", ESP_OFF),
    **{f"solenoid-{valve}-open": (f"C{1300 + n}", ALL_OFF) for n, valve in enumerate(VALVES)},
    "valve-supply-open": ("C1314", ALL_OFF),
    "bas-valve-open": ("C1332", ESP_OFF),
    "relay-k55-open": ("C1340", ESP_OFF),
    "pump-front-open": ("C1401", ALL_OFF),
    "pump-rear-open": ("C1401", ALL_OFF),
    "steering-sensor-uninitialised": ("C1504", ESP_OFF),
}
SHOW_IN_USE = {
    "steering-wheel-off-centre": ("C1035", ESP_OFF),
    "wheel-speed-fl-no-pulses": ("C1100", ABS_OFF),
    "wheel-speed-fr-debris": ("C1101", ABS_OFF),
    "wheel-speed-rr-intermittent": ("C1103", ABS_OFF),
    "master-pressure-sensor-stuck": ("C1141", ALL_OFF),
    "stop-light-switch-open": ("C1200", ESP_OFF),
    "relay-k55-stuck": ("C1200", ESP_OFF),
    "release-switch-open": ("C1202", ESP_OFF),
    "brake-pedal-binding": ("C1512", ESP_OFF),
}


@pytest.mark.parametrize(("fault", "expected"), SHOW_WHEN_PARKED.items())
def test_a_fault_that_shows_when_parked_outlasts_a_clear_and_heals_on_repair(fault, expected):
    car, esp = build(fault)
    codes, lit = set(expected[0].split()), expected[1]
    assert (stored(car, "esp"), lamps(car)) == (codes, lit)
    esp.clear_dtcs()
    assert current(car, "esp") == codes
    car.repair(fault)
    car.run(1.6)
    assert (current(car, "esp"), lamps(car)) == (set(), set())


@pytest.mark.parametrize(("fault", "expected"), SHOW_IN_USE.items())
def test_a_fault_that_shows_in_use_needs_that_use_and_clears_after_repair(fault, expected):
    assert stored(build(fault, provoke=False)[0], "esp") == set()
    car, esp = build(fault)
    assert (current(car, "esp"), lamps(car)) == ({expected[0]}, expected[1])
    car.repair(fault)
    car.controls.ignition = Ignition.OFF
    car.run(200 if fault == "brake-pedal-binding" else 0.1)
    car.controls.ignition = Ignition.ON
    car.run(0.5)
    esp.clear_dtcs()
    car.run(1)
    assert stored(car, "esp") == set()


def test_every_monitor_has_a_fault():
    caused = {code for codes, _ in (SHOW_WHEN_PARKED | SHOW_IN_USE).values() for code in codes.split()}
    assert {monitor.code for monitor in build()[1].monitors} == caused


@pytest.mark.parametrize(
    ("volts", "codes"), [(9.4, {"C1010"}), (9.6, set()), (16.4, set()), (16.6, {"C1012"})]
)
def test_the_supply_limits(volts, codes):
    car, _ = build()
    car.battery.resting_v = volts
    car.run(2.6)
    assert current(car, "esp") == codes


@pytest.mark.parametrize("force_n", [6, 12, 60, 500])
def test_no_pedal_force_makes_the_switches_implausible(force_n):
    car, _ = build()
    press(car, force_n, 3)
    assert stored(car, "esp") == set()


@pytest.mark.parametrize(
    ("fault", "left"),
    [
        ("steering-sensor-silent", {"ABS", "EBD", "BAS"}),
        ("booster-travel-sensor-open", {"ABS", "EBD"}),
        ("wheel-speed-fr-open", {"EBD"}),
        ("solenoid-y9-open", set()),
        ("esp-silent", set()),
    ],
)
def test_the_fail_safe_keeps_what_the_fault_does_not_touch_and_the_pedal_always_brakes(fault, left):
    drive = start({"brake": 1, "over_s": 0.15}, speed_kmh=50, faults=[fault]).run()
    assert events(drive).keys() & {"ABS", "EBD", "BAS"} == left
    assert figures(drive)["stopping_distance_m"] < 17


def test_a_fault_in_the_middle_of_esp_lets_the_brakes_off():
    steps = {"sine_dwell_deg": 150}, {"at_s": 1.25, "inject": ["solenoid-y12-open"]}
    trace = start(*steps, speed_kmh=80, seconds=2.2).run().trace
    assert trace["pressure_fl_mpa"][130] > 2
    assert not any(any(trace[name][190:]) for name in ("y18", "p1", "y1", "k55"))
    assert trace["pressure_fl_mpa"][-1] < 0.05


def test_the_lamp_check_lasts_until_the_engine_runs_and_a_silent_unit_lights_everything():
    car, _ = build()
    cluster = car.part(InstrumentCluster)
    assert (set(cluster.lamps.values()), cluster.display) == ({Lamp.ON}, [])
    assert (lamps(car), cluster.display) == (set(), [])
    car.inject("esp-silent")
    car.run(0.3)
    assert lamps(car) == {"abs", "brake", "bas-esp", "esp"}
    assert cluster.display == ["ABS: visit workshop", "BAS/ESP: visit workshop"]
    car.controls.ignition = Ignition.OFF
    assert set(cluster.lamps.values()) == {Lamp.OFF}
