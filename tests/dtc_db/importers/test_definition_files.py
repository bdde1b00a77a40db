"""OBDb signal sets, ODX and CDD."""

import json
import re

import pytest

from dtc_db.catalogue import describe
from dtc_db.definitions.loader import load_vehicle
from dtc_db.definitions.signals import decode
from dtc_db.importers.importing import import_file
from tests.support.importing import CDD, ODX, SIGNAL_SET, decoded, import_content, write_archive


def test_the_prius_signal_set_decodes_its_recorded_answers(field_data):
    report = import_file(field_data / "prius_obdb_signalset.json")
    assert (report.signals, report.skipped) == (202, [])
    assert "750:758:2A" in report.ecus.values()
    signals = load_vehicle("toyota-hybrid", imports=True).ecus["skid"].signals
    cases = (field_data / "prius_2010_abs_2147.yaml").read_text().split("- expected_values:")[1:]
    assert len(cases) == 9
    for case in cases:
        *expected, (_, response) = re.findall(r"(\w+): (\S+)", case)
        data = bytes.fromhex(response.removeprefix("7B8076147"))
        assert len(expected) == 4
        for name, value in expected:
            assert decode(signals[name.lower()], data) == pytest.approx(float(value))


def test_obdb_bit_fields_and_names(tmp_path):
    import_content(tmp_path, SIGNAL_SET.encode("utf-16"), vehicle="generic")
    assert decoded("generic", "ecu-7b0", "F70078") == {"yaw_rate": -8, "gear": 1}
    gear = load_vehicle("generic", imports=True).ecus["ecu-7b0"].signals["gear"]
    assert (gear.states, gear.evidence) == ({1: "P"}, "user")


@pytest.mark.parametrize("change", [{"cmd": {"2F": "0101"}}, {"hdr": 7}, {"rax": "7B0"}, {"din": "03"}])
def test_an_obdb_command_that_is_not_a_plain_read_is_skipped(tmp_path, change):
    (command,) = json.loads(SIGNAL_SET)["commands"]
    report = import_content(
        tmp_path, json.dumps({"commands": [command | change, command]}), vehicle="generic"
    )
    assert report.signals == 2
    assert report.skipped[0].where.startswith("command 1")


def test_the_somersault_pdx_has_two_variants_and_no_codes(field_data):
    report = import_file(field_data / "somersault.pdx", vehicle="generic")
    assert report.variants == ["somersault_lazy", "somersault_assiduous"]
    assert (report.codes, list(report.ecus.values())) == (0, ["07B:1C8"])


def test_odx_values_decode_as_odxtools_decodes_them(tmp_path):
    import odxtools

    path = write_archive(tmp_path / "booster.pdx", {"booster.odx-d": ODX})
    report = import_file(path, vehicle="generic", address="6A0:6A8")
    assert [skip.where for skip in report.skipped] == ["read.serial", "run_pump"]
    data = "7BFEFFF74142"
    database = odxtools.load_pdx_file(path)
    theirs = database.base_variants[0].positive_responses[0].decode(bytes.fromhex("621234" + data))
    assert (theirs["temperature"], theirs["travel"], theirs["valve"]) == (21.5, -2, "held")
    assert decoded("generic", "booster", data) == {"temperature": 21.5, "travel": -2, "valve": 2}
    assert load_vehicle("generic", imports=True).ecus["booster"].signals["valve"].states == {2: "held"}


def test_odx_codes_are_imported_even_without_an_address(tmp_path):
    report = import_content(tmp_path, ODX, vehicle="generic")
    assert [describe("C1612", "87"), describe("P0011", "13")] == ["Radar silent", "Cam wire"]
    assert (report.ecus, "--address" in report.skipped[0].reason) == ({}, True)


def test_cdd_codes_address_and_values(tmp_path):
    report = import_content(tmp_path, CDD, vehicle="generic")
    assert report.ecus == {"door": "6A0:6A8"}
    assert [skip.where for skip in report.skipped] == ["Status.Serial", "Unlock"]
    assert describe("B1201", "13") == "Latch wire open"
    assert decoded("generic", "door", "414200F8FF04") == {"status_motor": 8, "status_latch": 1}
