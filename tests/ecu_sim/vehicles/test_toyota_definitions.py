"""The Toyota definitions against the bytes of real cars and of a working tool."""

import json
import re

import pytest

from dtc_db.definitions.loader import load_vehicle
from dtc_db.definitions.signals import decode
from dtc_db.definitions.templates import fill

SKID = load_vehicle("toyota-hybrid").ecus["skid"]
METER = load_vehicle("toyota-hybrid").ecus["meter"]

SOURCE_NAMES = {
    "LAT_G": "lateral_g",
    "LNG_G": "longitudinal_g",
    "STEER_ANGLE": "steering_angle",
    "YAW_RATE": "yaw_rate",
    **{f"TIRE_{wheel.upper()}_SPD": f"wheel_speed_{wheel}" for wheel in ("fl", "fr", "rl", "rr")},
}


@pytest.mark.parametrize(
    ("test", "start"),
    [
        ("solenoid-frh", "30 21 02 FF 01"),
        ("solenoid-frr", "30 21 02 FF 02"),
        ("solenoid-flh", "30 21 02 FF 04"),
        ("solenoid-flr", "30 21 02 FF 08"),
        ("solenoid-rrh", "30 21 02 FF 10"),
        ("solenoid-rrr", "30 21 02 FF 20"),
        ("solenoid-rlh", "30 21 02 FF 40"),
        ("solenoid-rlr", "30 21 02 FF 80"),
        ("solenoid-ssc", "30 2D 00 00 00 01 01"),
        ("solenoid-scc", "30 2D 1E 00 00 02 02"),
        ("solenoid-smc", "30 2D 1E 00 00 04 04"),
        ("solenoid-src", "30 2D 00 00 00 08 08"),
        ("solenoid-sla", "30 2B 00 40 64"),
        ("solenoid-slr", "30 2B 00 80 64"),
    ],
)
def test_a_published_test_sends_the_published_bytes(test, start):
    assert fill(SKID.tests[test], 2) == bytes.fromhex(start)


def test_captured_answers_decode_to_the_values_of_their_source(field_data):
    exchanges = json.loads((field_data / "exchanges.json").read_text("utf-8"))
    checked = 0
    for exchange in exchanges:
        data = bytes.fromhex(exchange["response_hex"])[2:]
        for name, value in re.findall(r"(\w+)=(-?[\d.]+)", exchange["meaning"]):
            if name in SOURCE_NAMES:
                assert decode(SKID.signals[SOURCE_NAMES[name]], data) == pytest.approx(float(value))
                checked += 1
            elif name == "FLI_VOL":
                assert decode(METER.signals["fuel_level"], data) == pytest.approx(float(value) * 3.785)
                checked += 1
    assert checked == 13


def test_a_prius_drive_decodes_to_the_values_of_its_source(field_data):
    cases = (field_data / "prius_2010_abs_2147.yaml").read_text("utf-8").split("- expected_values:")[1:]
    assert cases
    for case in cases:
        data = bytes.fromhex(re.search(r"response: 7B8076147(\w+)", case)[1])
        for name, value in re.findall(r"PRIUS_(\w+): (-?[\d.]+)", case):
            assert decode(SKID.signals[SOURCE_NAMES[name]], data) == pytest.approx(float(value))
