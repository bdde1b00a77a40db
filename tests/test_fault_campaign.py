"""A short run of the fault campaign, and proof that its checks can fail."""

from copy import deepcopy
from dataclasses import replace
from fnmatch import filter as matching

import pytest

from benchmarks.campaign.checks import complaints
from benchmarks.campaign.dashboard import Dashboard
from benchmarks.campaign.page import write_page
from benchmarks.campaign.silent_faults import SILENT_FAULTS
from benchmarks.campaign.table import PAGE, differences, read_rows, row_of
from benchmarks.campaign.uncaused import uncaused
from benchmarks.campaign.visit import visit
from dtc_db.results import Dtc, State
from ecu_sim.ecus.skid.service.signal_check import TEST_CODES
from ecu_sim.vehicles import VEHICLES, find_design
from tester import connect

ROWS = read_rows()


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    return f"sqlite:///{tmp_path_factory.mktemp('campaign') / 'history.db'}"


@pytest.mark.parametrize("vehicle", VEHICLES)
def test_the_page_lists_every_fault_and_explains_those_without_a_code(vehicle):
    faults = find_design(vehicle).faults
    assert ROWS[vehicle].keys() == faults.keys(), "Run `python -m benchmarks.fault_campaign --write`."
    explained = [matching(faults, silent.pattern) for silent in SILENT_FAULTS[vehicle]]
    assert all(explained)
    without_code = {fault for fault, row in ROWS[vehicle].items() if row["Cause"] == ["none"]}
    assert without_code == {fault for names in explained for fault in names}


def test_the_rest_of_the_page_is_up_to_date():
    assert write_page(ROWS) == PAGE.read_text("utf-8")


def test_every_code_with_a_known_detection_has_a_fault():
    for _, entry, reason in uncaused(ROWS):
        assert not entry.detection or entry.detection.startswith("Not published."), entry.code
        assert reason, entry.code


def test_test_mode_sets_the_codes_that_are_counted_as_caused_by_it(db):
    with connect("sim", db=db) as car, car["skid"].utility("test-mode"):
        assert {dtc.code for dtc in car["skid"].read_dtcs()} == set(TEST_CODES)


@pytest.mark.parametrize(
    ("vehicle", "fault"),
    [
        ("toyota-hybrid", "hybrid-battery-worn"),
        ("toyota-hybrid", "yaw-sensor-replaced"),
        ("toyota-hybrid", "sonar-rrc-dirty"),
        ("toyota-avensis", "power-silent"),
        ("mercedes-g463", "relay-k55-stuck"),
        ("mercedes-g463", "pump-worn"),
    ],
)
def test_a_fault_does_what_the_page_says(vehicle, fault, db):
    seen = visit(vehicle, fault, db)
    assert complaints(seen) == []
    assert differences(row_of(seen), ROWS[vehicle][fault]) == {}


def test_the_checks_notice_a_car_that_misbehaves(db):
    # Its code stays current until the car is cleared, and so does the one that it causes in another ECU.
    seen = visit("toyota-hybrid", "wheel-speed-fr-no-pulses", db)
    assert complaints(seen) == []

    def with_code(ecu, code):
        check = deepcopy(seen.arrival)
        next(each for each in check.ecus if each.name == ecu).dtcs.append(Dtc(code, states=[State.CURRENT]))
        return check

    for changes, words in (
        ({"arrival": with_code("skid", "C1234")}, "Expected ['skid C0200']"),
        ({"driven": with_code("eps", "C1511")}, "read as the problems"),
        ({"repaired": with_code("skid", "C1FFF")}, "no description"),
        ({"dashboard": replace(seen.dashboard, lamps=("ecb", "slip"))}, "abs is off"),
        ({"driven": seen.handed_back}, "a clear and a road test lost"),
        ({"handed_back": seen.arrival}, "After the repair, one clear"),
        ({"dashboard_after": Dashboard(lost=("abs",))}, "After the repair: "),
        ({"fault": "pump-worn"}, "listed as setting no code"),
    ):
        assert words in " ".join(complaints(replace(seen, **changes)))
    assert differences(row_of(seen), ROWS["toyota-hybrid"]["wheel-speed-fl-no-pulses"]).keys() == {"Cause"}
