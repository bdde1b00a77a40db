import pytest

from dtc_db.errors import InputError
from ecu_sim.ecus.skid.blink_codes import BLINK_CODES
from ecu_sim.ecus.skid.service.signal_check import TEST_CODES
from ecu_sim.faults.provocations import cruise, set_off, stop
from ecu_sim.vehicles import build_car
from tests.support.cars import brake_lamps, current, stored

# Each fault with the skid control codes that it must give, and their INF codes.
SHOW_WHEN_PARKED = {
    "wheel-speed-fr-open": "C0200",
    "wheel-speed-fl-short": "C0205",
    "wheel-speed-rr-open": "C0210",
    "wheel-speed-rl-open": "C0215",
    "coolant-sensor-open": "C1201",
    "brake-fluid-low": "C1202",
    "solenoid-sla-short": "C1211/21",
    "solenoid-slr-open": "C1212/32",
    "solenoid-slr-short": "C1212/34",
    "solenoid-ssc-open": "C1225/42",
    "solenoid-scc-open": "C1226/52",
    "solenoid-smc-open": "C1227/62",
    "solenoid-src-open": "C1228/72",
    "steering-sensor-internal": "C1231",
    "yaw-sensor-internal": "C1234/711",
    "battery-low": "C1241/101",
    "battery-overvoltage": "C1241/553",
    "skid-ig2-open": "C1242",
    "acceleration-sensor-drifting": "C1244/571",
    "master-pressure-sensor-open": "C1246",
    "stroke-sensor-open": "C1247/211",
    "stroke-sensor-worn": "C1247/223",
    "accumulator-sensor-reads-low": "C1252/311",
    "pump-relay-welded": "C1253/322",
    "pump-motor-open": "C1256/341",
    "hybrid-battery-worn": "C1259 C1310",
    "skid-ecu-internal": "C1300",
    "inverter-overheated": "C1310",
    "main-relay-1-open": "C1311",
    "main-relay-1-welded": "C1312",
    "main-relay-2-open": "C1313",
    "main-relay-2-welded": "C1314",
    "solenoid-frh-open": "C1352/12",
    "solenoid-flr-open": "C1353/22",
    "solenoid-rrh-open": "C1356/12",
    "solenoid-rlr-open": "C1357/22",
    "wheel-pressure-sensor-open": "C1364",
    "accumulator-sensor-open": "C1365/211",
    "valve-sla-worn": "C1368",
    "stop-light-relay-open": "C1380",
    "yaw-sensor-supply-low": "C1381/601",
    "accumulator-leak": "C1391",
    "steering-sensor-backup-open": "C1439/752",
    "skid-ecu-replaced": "C1203 C1210 C1336 C1345 C1392",
    "skid-can-open": "U0073",
    "yaw-sensor-silent": "U0123 U0124",
    "steering-sensor-silent": "U0126",
    "power-silent": "U0293",
}
SHOW_IN_USE = {
    "wheel-speed-fl-no-pulses": "C0205",
    "wheel-speed-rr-intermittent": "C0210",
    "front-circuit-leak": "C1214/431",
    "acceleration-sensor-frozen": "C1232",
    "wheel-speed-fr-debris": "C1235",
    "wheel-speed-fl-debris": "C1236",
    "wheel-speed-rr-debris": "C1238",
    "wheel-speed-rl-debris": "C1239",
    "skid-supply-corroded": "C1241/551",
    "acceleration-sensor-stuck": "C1243/561",
    "acceleration-sensor-tilted": "C1245/581",
    "master-pressure-sensor-stuck": "C1246",
    "stop-light-switch-open": "C1249",
    "pump-relay-open": "C1253/323",
    "steering-wheel-off-centre": "C1290/751",
    "steering-sensor-loose": "C1445/753",
}


def current_with_inf(car):
    dtcs = [dtc for dtc in car.ecus["skid"].dtcs if dtc.current]
    return " ".join(sorted("/".join([dtc.code, *map(str, dtc.inf_codes)]) for dtc in dtcs))


@pytest.mark.parametrize(("fault", "codes"), SHOW_WHEN_PARKED.items())
def test_a_fault_that_shows_when_parked_outlasts_a_clear_and_heals_on_repair(fault, codes):
    car = build_car(faults=[fault])
    assert current_with_inf(car) == codes
    car.ecus["skid"].clear_dtcs()
    assert {code[:5] for code in codes.split()} == current(car)
    car.repair(fault)
    for _ in range(10):
        if current(car):
            car.run(1)
    assert (current(car), brake_lamps(car)) == (set(), set())


@pytest.mark.parametrize(("fault", "codes"), SHOW_IN_USE.items())
def test_a_fault_that_shows_in_use_arrives_with_its_code_and_clears_after_repair(fault, codes):
    car = build_car(faults=[fault])
    assert current_with_inf(car) == codes
    assert (car.controls.lever, car.controls.ignition, car.ecus["skid"].value("vehicle_speed")) == (
        "P",
        "on",
        0,
    )
    car.repair(fault)
    car.run(0.1)
    car.ecus["skid"].clear_dtcs()
    car.run(1)
    assert stored(car) == set()


def test_every_monitor_has_a_fault_and_a_blink_code():
    monitored = {monitor.code for monitor in build_car().ecus["skid"].monitors}
    on_the_avensis = {monitor.code for monitor in build_car("toyota-avensis").ecus["skid"].monitors}
    assert on_the_avensis == monitored - {"C1259", "C1310", "U0293"} | {"U0100"}
    caused = {code[:5] for codes in (SHOW_WHEN_PARKED | SHOW_IN_USE).values() for code in codes.split()}
    assert monitored == caused | set(TEST_CODES)
    assert monitored | on_the_avensis == {code for codes in BLINK_CODES.values() for code in codes}


def test_a_stuck_accelerometer_that_is_not_yet_found_leaves_the_car_its_brakes():
    car = build_car(faults=["acceleration-sensor-stuck"], provoke=False)
    set_off(car)
    for _ in range(3):
        cruise(car, 33, 0.2)
        start_s = car.time_s
        stop(car)
        assert car.time_s - start_s < 2.5  # a healthy car takes 1.3 s


def test_without_the_drive_a_road_fault_sets_nothing():
    assert stored(build_car(faults=["wheel-speed-fl-no-pulses"], provoke=False)) == set()


def test_the_freeze_frame_holds_the_moment_of_detection():
    (dtc,) = build_car(faults=["wheel-speed-fl-no-pulses"]).ecus["skid"].dtcs
    assert dtc.freeze_frame["wheel_speed_fl"] == 0
    assert 10 < dtc.freeze_frame["wheel_speed_rr"] < 21


@pytest.mark.parametrize(
    "pair", [("battery-low", "battery-overvoltage"), ("stroke-sensor-open", "stroke-sensor-short")]
)
def test_two_faults_on_one_part_are_repaired_one_by_one(pair):
    car = build_car(faults=pair)
    car.repair(pair[0])
    car.run(3)
    assert len(current(car)) == 1
    car.repair(pair[1])
    car.run(3)
    assert (current(car), car.faults) == (set(), [])


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        ({"faults": ["pump-ded"]}, "pump-dead"),
        ({"vehicle": "fiat"}, "toyota-hybrid"),
        ({"without": ["x"]}, "abs"),
    ],
)
def test_a_wrong_name_gets_a_hint(arguments, hint):
    with pytest.raises(InputError, match=hint):
        build_car(**arguments)
