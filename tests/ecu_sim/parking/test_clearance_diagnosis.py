"""Faults and their codes, and the unit's UDS server as the command and a stock client see it."""

import pytest

from ecu_sim.car.sim_car import SimCar
from ecu_sim.faults.parking import FAULTS
from ecu_sim.vehicles import build_car, find_design
from tests.support.cars import current, cycle_ignition, stored
from tests.support.parking import shown
from tests.support.served import served

SENSORS = dict(zip(["fl", "flc", "frc", "fr", "rl", "rlc", "rrc", "rr"], "12346789", strict=True))
OWN = {
    **{f"sonar-{position}-open": f"C1AE{digit}-13" for position, digit in SENSORS.items()},
    **{f"sonar-{position}-cracked": f"C1AE{digit}-96" for position, digit in SENSORS.items()},
    "sonar-front-line-open": "C1AEC-13",
    "sonar-front-line-short": "C1AEC-11",
    "sonar-rear-line-open": "C1AED-13",
    "sonar-rear-line-short": "C1AED-11",
    **{f"blind-spot-{side}-internal": "C1AF7-96" for side in ("lh", "rh")},
    **{f"blind-spot-{side}-unchecked": "C1AF9-54" for side in ("lh", "rh")},
    **{f"blind-spot-{side}-misaligned": "C1AFA-78" for side in ("lh", "rh")},
    "blind-spot-lh-silent": "U0232-87",
    "blind-spot-rh-silent": "U0233-87",
    "rear-camera-silent": "U0264-87",
    "air-conditioning-silent": "U0164-87",
    "outside-temperature-sensor-open": "C1652-86",
}
OF_OTHER_UNITS = {
    "acceleration-sensor-silent": "C1647-86",
    "stop-light-relay-open": "C1A4B-86",
    "steering-sensor-internal": "C1625-86",
    "wheel-speed-fr-open": "C1646-86",
    "skid-silent": "U0129-87",
    "power-silent": "U0293-87",
    "meter-silent": "U0155-87",
}
FAULTY_CAR = ("--link", "sim", "--fault", "sonar-rrc-open", "--format", "json")


def codes(car):
    return [f"{dtc.code}-{dtc.failure_type:02X}" for dtc in car.ecus["clearance"].dtcs]


@pytest.mark.parametrize(("fault", "code"), (OWN | OF_OTHER_UNITS).items())
def test_a_fault_sets_its_one_code_which_no_clear_removes(fault, code):
    car = SimCar(find_design("toyota-hybrid"))
    car.inject(fault)
    car.run(1.7 if fault in OWN else 3.5)
    assert codes(car) == [code]
    car.ecus["clearance"].clear_dtcs()
    assert codes(car) == [code]
    assert car.ecus["clearance"].value("system_state") == 3


def test_every_monitor_has_a_fault_and_only_dirt_snow_and_buzzers_set_no_code():
    monitored = {f"{each.code}-{each.failure_type:02X}" for each in build_car().ecus["clearance"].monitors}
    assert monitored == {*OWN.values(), *OF_OTHER_UNITS.values()}
    others = [fault.name for fault in FAULTS if fault.name not in OWN and fault.name != "clearance-silent"]
    assert codes(build_car(faults=others)) == []


def test_after_repair_its_own_codes_are_history_and_reported_ones_are_gone():
    faults = ["sonar-rrc-open", "blind-spot-lh-silent", "stop-light-relay-open"]
    car = build_car(faults=faults)
    for fault in faults:
        car.repair(fault)
    car.run(3)
    assert (current(car, "clearance"), stored(car, "clearance")) == (set(), {"C1AE8", "U0232"})
    assert shown(car) == ("", "", "off")


def test_the_front_line_is_judged_at_start_up_and_the_rear_one_always():
    car = build_car()
    car.inject("sonar-front-line-open")
    car.inject("sonar-rear-line-open")
    car.run(1)
    assert stored(car, "clearance") == {"C1AE1", "C1AE2", "C1AE3", "C1AE4", "C1AED"}
    cycle_ignition(car, 1.2)
    assert "C1AEC" in current(car, "clearance")


def test_the_meter_notices_a_silent_unit():
    assert stored(build_car(faults=["clearance-silent"]), "meter") == {"U0159"}


@pytest.mark.parametrize(
    ("test", "faults", "ecu", "signal", "value"),
    [
        ("front-buzzer", (), "clearance", "front_buzzer_current", 40),
        ("rear-buzzer", (), "clearance", "rear_buzzer_current", 40),
        ("rear-buzzer", ("clearance-buzzer-rear-open",), "clearance", "rear_buzzer_current", 0),
        ("meter-buzzer", (), "meter", "buzzer", 1),
        ("pksb-off-indicator", (), "meter", "pksb_off_lamp", 1),
    ],
)
def test_an_active_test_shows_in_what_it_watches_and_times_out(test, faults, ecu, signal, value):
    car = build_car(faults=faults)
    car.ecus["clearance"].force(test, 0.3)
    car.run(0.2)
    assert car.ecus[ecu].value(signal) == value
    car.run(0.3)
    assert car.ecus[ecu].value(signal) == 0


def test_stock_udsoncan_reads_clears_and_actuates_on_the_served_hybrid():
    import isotp
    from udsoncan.client import Client
    from udsoncan.connections import PythonIsoTpConnection

    address = isotp.Address(
        isotp.AddressingMode.Extended_11bits, txid=0x750, rxid=0x758, target_address=0x67, source_address=0x67
    )
    config = {
        "request_timeout": 10,
        "p2_timeout": 10,
        "use_server_timing": False,
        "data_identifiers": {0xF181: "B16s", 0xD103: "8B", 0xD104: ">HBhBBBb"},
        "input_output": {0xD202: "B"},
    }
    rings = (60, 60, 60, 60, 60, 60, 0, 60)
    with (
        served(faults=["sonar-rrc-open"]) as sim,
        sim.open_bus() as bus,
        Client(PythonIsoTpConnection(isotp.CanStack(bus, address=address)), config=config) as client,
    ):

        def read_codes():
            dtcs = client.get_dtc_by_status_mask(0xFF).service_data.dtcs
            return [(dtc.id, dtc.status.get_byte_as_int()) for dtc in dtcs]

        values = client.read_data_by_identifier([0xF181, 0xD103]).service_data.values
        assert values == {0xF181: (1, b"SIM-CLEAR-0100\0\0"), 0xD103: rings}
        assert read_codes() == [(0x5AE813, 0x09)]
        (dtc,) = client.get_dtc_snapshot_by_dtc_number(0x5AE813).service_data.dtcs
        frozen = {each.did: each.data for each in dtc.snapshots}
        assert (frozen[0xD103], frozen[0xD104][-2:]) == (rings, (126, 20))

        client.change_session(3)
        assert client.io_control(0xD202, 3, [1]).service_data.decoded_data == (1,)
        assert "rear-buzzer" in sim.server.car.ecus["clearance"].forced
        assert client.io_control(0xD202, 0).service_data.decoded_data == (0,)
        with sim.server.lock:
            sim.server.car.repair("sonar-rrc-open")
        client.clear_dtc()
        assert read_codes() == []


def test_the_command_shows_the_code_with_its_freeze_frame_and_runs_a_buzzer(cli):
    (ecu,) = cli("dtc", "clear", "--ecu", "clearance", *FAULTY_CAR).json["ecus"]
    (dtc,) = ecu["dtcs"]
    assert (ecu["sub_address"], ecu["protocol"], dtc["code"], dtc["failure_type"]) == (
        "67",
        "uds",
        "C1AE8",
        "13",
    )
    (dtc,) = cli("dtc", "read", "--ecu", "clearance", *FAULTY_CAR).json["ecus"][0]["dtcs"]
    frozen = {reading["name"]: reading["value"] for reading in dtc["freeze_frames"][0]["readings"]}
    assert (frozen["ring_time_rrc"], frozen["ring_time_rlc"]) == (0, 1.2)
    samples = cli("actuate", "clearance", "rear-buzzer", "--seconds", "0.5", *FAULTY_CAR).json["samples"]
    currents = {sample["phase"]: sample["values"]["rear_buzzer_current"] for sample in samples}
    assert currents == {"before": 0, "during": 40, "after": 0}
