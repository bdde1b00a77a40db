"""A data folder in version 1 of each format. Its files never change; a new version adds a folder."""

import shutil
from pathlib import Path

import pytest

from dtc_db.definitions.loader import load_vehicle
from tui.settings import load_settings

STORED = Path(__file__).with_name("version_1")


@pytest.fixture(autouse=True)
def stored_home(tester_home):
    shutil.copytree(STORED, tester_home)


def test_the_demo_car_keeps_its_present_and_past_codes(cli):
    (skid,) = cli("dtc", "read", "--ecu", "skid", "--format", "json").json["ecus"]
    assert {dtc["code"]: dtc["states"] for dtc in skid["dtcs"]} == {
        "C0200": ["current"],
        "C1202": ["history"],
        "C1210": ["current"],
        "C1336": ["current"],
    }
    assert all(dtc["freeze_frames"][0]["readings"] for dtc in skid["dtcs"])


def test_imports_and_settings(cli):
    assert "Workshop test code" in cli("dtc", "lookup", "P1234").out
    assert load_vehicle(imports=True).ecus["meter"].signals["oil_life"].formula == "A/2"
    assert (load_settings().link, load_settings().units) == ("demo", "us")


def test_a_definition_file():
    utility = load_vehicle(STORED / "my-car.toml").ecus["skid"].utilities["test-mode"]
    assert utility.evidence == "user"
