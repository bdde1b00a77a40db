"""DTC lists and PID lists, as users save them."""

import pytest
from openpyxl import Workbook

from dtc_db.catalogue import describe, find_entry
from dtc_db.definitions.loader import load_vehicle
from dtc_db.definitions.units import Units, in_units
from dtc_db.importers.importing import import_file
from tests.support.importing import DTC_LIST, PID_LIST, decoded, import_content

TITLES = ["Pump relay, stuck", "Radar silent", "K\u00fchler sensor"]
TYPED = "P1A10{0}Pump relay, stuck\nC1614-87{0}Radar silent\nB1603{0}K\u00fchler sensor\n"


def titles():
    return [describe("P1A10"), describe("C1614", "87"), describe("B1603")]


@pytest.mark.parametrize(
    "content",
    [
        DTC_LIST,
        DTC_LIST.encode("utf-8-sig"),
        DTC_LIST.encode("utf-16"),
        DTC_LIST.encode("cp1252"),
        DTC_LIST.replace("\n", "\r"),
        DTC_LIST.replace("\n", "\r\n,\r\n"),
        DTC_LIST.replace("P1A10", " p1a10 ").replace("Code,Description", "CODE , DESCRIPTION"),
        "Fault codes of bay 2,\n\n" + DTC_LIST,
        "sep=;\nDTC;Text\n" + TYPED.format(";"),
        "Code,Description\n" + TYPED.format(","),
        *(TYPED.format(gap) for gap in (",", "\t", " | ", " - ", " \u2013 ", ": ", " ", "=")),
        'Meaning,No.,FTB,DTC\n"Pump relay, stuck" ,1,,P1A10\n'
        "Radar silent,2,0x87,C1614\nK\u00fchler sensor,3,,B1603",
    ],
)
def test_a_dtc_list_gives_the_same_however_it_was_saved(tmp_path, content):
    report = import_content(tmp_path, content, vehicle="generic")
    assert (report.codes, report.skipped, titles()) == (3, [], TITLES)


def test_every_sheet_of_a_workbook_is_read(tmp_path):
    book = Workbook()
    for row in (["Our codes"], [], ["Code", "Description"], ["P1A10", TITLES[0]], ["C1614-87", TITLES[1]]):
        book.active.append(row)
    book.create_sheet("Pasted").append([f"B1603 - {TITLES[2]}"])
    book.create_sheet("Notes").append(["Ask first", 3])
    book.save(tmp_path / "codes.dat")
    report = import_file(tmp_path / "codes.dat", vehicle="generic")
    assert titles() == TITLES
    assert [skip.where for skip in report.skipped] == ["Notes row 1"]


def test_skipped_rows_are_reported_with_their_line_and_reason(tmp_path):
    rows = "Code,Text\nP1A10,One\nP1A1,Short\nP1A11,\nP1A10,Other\nP1A10,ONE\n"
    report = import_content(tmp_path, rows, vehicle="generic")
    assert [(skip.where, skip.reason) for skip in report.skipped] == [
        ("line 3", "'P1A1' is not a trouble code"),
        ("line 4", "P1A11 has no description"),
        ("line 5", "P1A10 was already described as 'One'"),
    ]


def test_a_stray_quote_does_not_swallow_the_rows_after_it(tmp_path):
    rows = 'P1A10,"Open quote\nP1A11,"A" sensor\nP1A12,"Two\nlines"\nP1A13,Last\n'
    assert import_content(tmp_path, rows, vehicle="generic").codes == 4
    assert [describe("P1A11"), describe("P1A12")] == ['"A" sensor', "Two lines"]


def test_causes_and_checks_come_along(tmp_path):
    import_content(
        tmp_path, "DTC,Name,Possible causes,Remedy\nP1A10,Relay,Fuse; Wire,Swap it", vehicle="generic"
    )
    assert (find_entry("P1A10").causes, find_entry("P1A10").checks) == (["Fuse", "Wire"], ["Swap it"])


def test_the_text_of_one_failure_type_is_not_given_to_another(tmp_path):
    import_content(tmp_path, "C1614-11 - Radar wire grounded", vehicle="generic")
    assert describe("C1614", "13") == "Manufacturer's chassis code, no description (circuit open)"
    assert describe("C1614") == "Radar wire grounded (-11)"


def test_another_code_page_can_be_named(tmp_path):
    content = "P1A10,\u30dd\u30f3\u30d7".encode("shift_jis")
    import_content(tmp_path, content, vehicle="generic", encoding="shift_jis")
    assert describe("P1A10") == "\u30dd\u30f3\u30d7"


@pytest.mark.parametrize(
    "content",
    [
        PID_LIST,
        PID_LIST.replace(",", ";").encode("utf-16"),
        PID_LIST.lower().replace("\n", "\r\n"),
        PID_LIST.replace("7E4", "7.00E+04"),
        PID_LIST.partition("\n")[2],
        "My PIDs\n\n" + PID_LIST,
    ],
)
def test_a_pid_list_gives_the_same_however_it_was_saved(tmp_path, content):
    assert import_content(tmp_path, content, vehicle="generic").ecus == {"ecu-7e4": "7E4:7EC"}
    values = decoded("generic", "ecu-7e4", "0E10F6")
    assert values == {"pack_voltage": 360, "pack_current": -10, "pack_power": -3.6}


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("Clear,,04,A,,,,7E4", "not a plain read"),
        ("Pump,,30210200,A,,,,7E4", "not a plain read"),
        ("Reset,,1101,A,,,,7E4", "not a plain read"),
        ("Shell,,2101,__import__('os'),,,,7E4", "Bad formula"),
        ("Loop,,2101,val{Loop},,,,7E4", "limit"),
        ("Mixed,,2101,A*val{Pack voltage},,,,7E4", "several requests"),
        ("Lost,,2101,val{Nothing},,,,7E4", "not in this file"),
        ("J1850,,2101,A,,,,6C10F1", "not the CAN id"),
        ("Command,,ATZ,A,,,,7E4", "not hex"),
    ],
)
def test_a_pid_that_is_not_a_plain_readable_value_is_skipped(tmp_path, row, reason):
    report = import_content(tmp_path, PID_LIST + row, vehicle="generic")
    assert report.signals == 3
    assert [(skip.where, reason in skip.reason) for skip in report.skipped] == [("line 5", True)]


def test_headers_missing_and_29_bit(tmp_path):
    rows = "Name,ModeAndPID,Equation,Header\nOil,15C,A-40,Auto\nGear,221234,A,DA18F1\n"
    report = import_content(tmp_path, rows, vehicle="generic", address="7E5:7ED")
    assert list(report.ecus.values()) == ["7E5:7ED", "18DA18F1:18DAF118"]
    assert load_vehicle("generic", imports=True).ecus["ecu-7e5"].signals["oil"].request == "01 5C"


@pytest.mark.parametrize(
    "content",
    [
        "P1A10,Anti-lock brake control module,AC relay\nP1A11,Anti-lock brake control module,Pump\n",
        "DTC No.,Detection Item,Trouble Area\nP1A10,AC relay,The harness or the connector\n",
        "P1A10-AC relay\n",
        "P1A10:AC relay\n",
    ],
)
def test_the_description_is_told_from_what_stands_beside_it(tmp_path, content):
    assert not import_content(tmp_path, content).skipped
    assert describe("P1A10") == "AC relay"


@pytest.mark.parametrize(
    ("unit", "us_unit"),
    [("celsius", "\u00b0F"), ("deg C", "\u00b0F"), ("kpa", "psi"), ("KPH", "mph"), ("L", "gal")],
)
def test_another_tools_unit_converts_as_our_own_does(tmp_path, unit, us_unit):
    import_content(tmp_path, f"Name,ModeAndPID,Equation,Units,Header\nLevel,2101,A,{unit},7E4\n")
    signal = load_vehicle("toyota-hybrid", imports=True).ecus["ecu-7e4"].signals["level"]
    assert in_units(signal, Units.US).unit == us_unit
