"""Requests and answers captured on real cars."""

import json
import re

import pytest
import yaml

from tests.support.scripted import Frames, ScriptedEcu, codes, scripted_car


@pytest.fixture(scope="module")
def exchanges(field_data):
    return {each["id"]: each for each in json.loads((field_data / "exchanges.json").read_text())}


def replay(exchanges, *names, extra=()):
    """An ECU that gives the captured answers, in the captured frames where they are known."""
    chosen = [exchanges[name] for name in names]
    script = dict(extra)
    for each in chosen:
        frames = [frame["data"] for frame in each.get("frames", [])]
        script[each["request_hex"]] = Frames(frames[0], frames[1:]) if frames else each["response_hex"]
    address = ":".join(filter(None, (chosen[0]["tx_id"], chosen[0]["rx_id"], chosen[0]["ext_addr"])))
    return ScriptedEcu(address, script, otherwise=0x12), address


def report_of(exchanges, *names, extra=()):
    ecu, address = replay(exchanges, *names, extra=extra)
    with scripted_car(ecu) as car:
        return car[address].report()


def test_the_hybrid_ecu_of_a_second_generation_prius(exchanges):
    names = ("hv-p0571", "mode03-empty", "mode02-dtc", "1381-refused", "no-uds", "inf-page")
    report = report_of(exchanges, *(f"prius2-{name}" for name in names))
    (dtc,) = report.dtcs
    assert (report.outcome, report.protocol, dtc.code, dtc.inf_codes) == (
        "codes",
        "kwp-toyota",
        "P0571",
        [115],
    )
    assert 1 in [frame.record for frame in dtc.freeze_frames]
    assert not report.simulated


def test_its_engine_and_battery_ecus(exchanges):
    assert codes(report_of(exchanges, "prius2-ecm-u0293")) == ["U0293"]
    assert report_of(exchanges, "prius2-no-codes").outcome == "none"


@pytest.mark.parametrize("name", ["fw-ct200h-abs", "fw-ct200h-dsu", "fw-ct200h-radar", "fw-es-abs"])
def test_software_numbers(exchanges, name):
    no_codes = {"19 02 FF": "59 02 FF"} if exchanges[name]["protocol"] == "UDS" else {"13 B0": "53 00"}
    report = report_of(exchanges, name, extra=no_codes)
    assert report.identity["software_number"] == exchanges[name]["meaning"].split()[-1]


def test_every_captured_answer_is_matched_to_its_request(exchanges):
    for name, each in exchanges.items():
        ecu, address = replay(exchanges, name)
        with scripted_car(ecu, confirm=True) as car:
            assert car[address].raw(each["request_hex"]).payload == bytes.fromhex(each["response_hex"]), name


SIGNALS = {
    **{f"TIRE_{wheel}_SPD": f"wheel_speed_{wheel.lower()}" for wheel in ("FL", "FR", "RL", "RR")},
    **{f"{wheel}_WHEEL_VSS": f"wheel_speed_{wheel.lower()}" for wheel in ("FL", "FR", "RL", "RR")},
    "STEERING_ANGLE": "steering_angle",
    "LAT_G": "lateral_g",
    "LNG_G": "longitudinal_g",
    "STEER_ANGLE": "steering_angle",
    "YAW_RATE": "yaw_rate",
    "FLI_VOL": "fuel_level",
    "MASTER_CYL_TEMP": "master_cylinder_temperature",
    "BATTERY_VOLTAGE": "battery_voltage",
}
GALLONS_PER_LITRE = 0.2642


def test_skid_control_and_meter_data(exchanges):
    names = [name for name, each in exchanges.items() if name.startswith("obdb") and each["tx_id"] != "750"]
    assert len(names) == 8
    for name in names:
        expected = {
            SIGNALS[key]: float(value)
            for key, value in re.findall(r"(\w+)=([-\d.]+)", exchanges[name]["meaning"])
        }
        if "fuel_level" in expected:
            expected["fuel_level"] = round(expected["fuel_level"] / GALLONS_PER_LITRE, 2)
        ecu, address = replay(exchanges, name)
        with scripted_car(
            ecu, vehicle="toyota-uds" if exchanges[name]["protocol"] == "UDS" else "toyota-hybrid"
        ) as car:
            assert car[address].read_many(list(expected)) == pytest.approx(expected), name
        assert len(ecu.requests) == 1


def test_the_published_answers_of_a_2010_prius(field_data):
    for case in yaml.safe_load((field_data / "prius_2010_abs_2147.yaml").read_text())["test_cases"]:
        expected = {
            SIGNALS[key.removeprefix("PRIUS_")]: value for key, value in case["expected_values"].items()
        }
        with scripted_car(ScriptedEcu("7B0:7B8", {"21 47": Frames(case["response"][3:])})) as car:
            assert car["skid"].read_many(list(expected)) == pytest.approx(expected)
