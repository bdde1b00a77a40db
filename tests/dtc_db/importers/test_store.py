"""Imports are whole, repeatable and removable, and join the right car."""

import os

import pytest

from dtc_db.catalogue import describe, find_entry, lookup
from dtc_db.definitions.loader import load_vehicle
from dtc_db.errors import InputError, StorageError
from dtc_db.importers.store import imported_ecus, remove_imports, stored_imports
from tests.support.importing import DTC_LIST, PID_LIST, SIGNAL_SET, decoded, import_content


def names():
    return [stored.name for stored in stored_imports()]


def test_without_imports_nothing_is_created(tester_home):
    assert imported_ecus("toyota-hybrid") == {}
    assert not tester_home.exists()


def test_the_same_file_again_replaces_its_import(tmp_path):
    assert not import_content(tmp_path, DTC_LIST).replaced
    assert import_content(tmp_path, DTC_LIST, name="copy.csv").replaced
    assert import_content(tmp_path, "P1A10 - Edited", name="copy.csv").replaced
    assert (names(), describe("P1A10"), find_entry("B1603")) == (["list"], "Edited", None)
    assert len(lookup("P1A10")) == 1


def test_two_files_of_one_name_are_both_kept_and_the_newer_wins(tmp_path):
    (tmp_path / "other").mkdir()
    import_content(tmp_path, DTC_LIST)
    import_content(tmp_path / "other", "P1A10 - Newer")
    assert (names(), describe("P1A10")) == (["list-2", "list"], "Newer")
    assert remove_imports("LIST-2") == ["list-2"]
    assert describe("P1A10") == "Pump relay, stuck"


def test_removing_takes_the_signals_away(tmp_path):
    import_content(tmp_path, PID_LIST)
    assert "ecu-7e4" in load_vehicle("toyota-hybrid", imports=True).ecus
    assert "ecu-7e4" not in load_vehicle("generic", imports=True).ecus
    remove_imports("list.csv")
    assert load_vehicle("toyota-hybrid", imports=True) == load_vehicle("toyota-hybrid")


def test_a_failed_import_leaves_the_earlier_one_whole(tmp_path, tester_home, monkeypatch):
    import_content(tmp_path, DTC_LIST)
    with pytest.raises(InputError, match="line 2"):
        import_content(tmp_path, "P1A10 - Changed\n" + "x" * 30_000)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(StorageError, match="No space"):
        import_content(tmp_path, "P1A10 - Changed")
    assert describe("P1A10") == "Pump relay, stuck"
    assert [path.name for path in (tester_home / "imports").iterdir()] == ["list.json"]


@pytest.mark.parametrize(("content", "words"), [('{"format": 2}', "newer tester"), ("{", "cannot be read")])
def test_a_newer_or_damaged_import_is_ignored_and_left_untouched(
    tmp_path, tester_home, caplog, content, words
):
    path = tester_home / "imports" / "list.json"
    path.parent.mkdir(parents=True)
    path.write_text(content)
    assert import_content(tmp_path, DTC_LIST).name == "list-2"
    assert words in caplog.text
    assert path.read_text() == content


def test_imports_rank_below_a_makes_own_meanings_and_above_generic_ones(tmp_path):
    import_content(tmp_path, "C1210 - Hyundai's meaning\nP0301 - Aussetzer Zylinder 1\nC1391 - Theirs")
    assert describe("C1210", family="toyota-skid").startswith("Yaw rate")
    assert describe("C1391", family="toyota-skid").startswith("Accumulator")
    assert describe("C1210") == "Hyundai's meaning"
    assert (describe("P0301", make="toyota"), bool(find_entry("P0301").checks)) == (
        "Aussetzer Zylinder 1",
        True,
    )


def test_a_list_for_one_make_stays_with_it_and_outranks_our_guesses(tmp_path):
    import_content(tmp_path, "C1391 - From the manual\nC1999 - Toyota only", vehicle="toyota-hybrid")
    assert describe("C1391", family="toyota-skid") == "From the manual"
    assert find_entry("C1999", make="toyota").evidence == "user"
    assert (find_entry("C1999"), find_entry("C1999", make="mercedes")) == (None, None)


def test_an_imported_signal_joins_its_ecu_and_never_replaces_one(tmp_path):
    assert import_content(tmp_path, SIGNAL_SET).ecus == {"skid": "7B0:7B8"}
    signals = load_vehicle("toyota-hybrid", imports=True).ecus["skid"].signals
    assert signals["yaw_rate"] == load_vehicle("toyota-hybrid").ecus["skid"].signals["yaw_rate"]
    assert signals["yaw_rate_imported"].evidence == "user"


def test_an_ecu_that_would_stop_the_vehicle_loading_is_left_out(tmp_path):
    with pytest.raises(InputError, match="skid already answers"):
        import_content(tmp_path, SIGNAL_SET.replace("7B0", "6B0"))
    import_content(tmp_path, SIGNAL_SET, vehicle="generic")
    with pytest.raises(InputError, match="ecu-7b0 already answers"):
        import_content(tmp_path, SIGNAL_SET.replace("7B0", "6B0"), name="second.json", vehicle="generic")


def test_output_writes_a_car_of_its_own(tmp_path):
    output = tmp_path / "kona.toml"
    for _ in range(2):
        assert import_content(tmp_path, PID_LIST, output=output).name is None
    assert (list(load_vehicle(output).ecus), names()) == (["ecu-7e4"], [])
    assert decoded(output, "ecu-7e4", "0E10F6")["pack_voltage"] == 360
    output.write_text("# edited")
    with pytest.raises(InputError, match="exists"):
        import_content(tmp_path, PID_LIST, output=output)
    assert output.read_text() == "# edited"


def test_output_can_extend_a_built_in_vehicle(tmp_path):
    import_content(tmp_path, SIGNAL_SET, vehicle="toyota-hybrid", output=tmp_path / "mine.toml")
    assert {"gear", "wheel_speed_fl"} <= load_vehicle(tmp_path / "mine.toml").ecus["skid"].signals.keys()
