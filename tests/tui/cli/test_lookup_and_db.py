import csv
import json

import pytest

from tests.support.importing import DTC_LIST, PID_LIST


@pytest.fixture
def tester(cli, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    return lambda command, *more: cli(*command.split(), *more)


def test_a_code_is_explained_in_full(tester):
    code, out, _ = tester("dtc lookup c1210/36")
    assert code == 0
    assert out.startswith("C1210  Yaw rate sensor: zero point not learned\n")
    assert all(part in out for part in ("Blink code     36", "tester run yaw-zero-point", "published"))


def test_several_codes_and_several_words(tester):
    def codes(query):
        return [
            match["code"] for match in json.loads(tester(f"dtc lookup {query} --format json")[1])["matches"]
        ]

    assert codes("P0301, P0420") == ["P0301", "P0420"]
    assert codes("misfire cylinder 3") == ["P0303"]
    assert codes("C1202 --ecu skid") == codes("C1202 --ecu 7b0:7b8") == ["C1202"]


def test_an_unknown_code_is_explained_and_a_generic_car_gets_no_toyota_meaning(tester):
    code, out, _ = tester("dtc lookup C1210-87 --vehicle generic")
    assert code == 0
    assert out.startswith("C1210-87  Manufacturer's chassis code, no description (message missing)\n")


@pytest.mark.parametrize(
    "command", ["dtc lookup xyzzy", "dtc lookup C1210 --ecu brakes", "db import none.csv", "db remove none"]
)
def test_bad_input_is_one_line_and_exit_2(tester, command):
    code, out, err = tester(command)
    assert (code, out, len(err.splitlines())) == (2, "", 1)


def test_import_list_look_up_and_remove(tester, tmp_path):
    (tmp_path / "Kona Codes.csv").write_text(DTC_LIST + "oops,row\n", "utf-8")
    code, out, err = tester("db import", "Kona Codes.csv")
    assert (code, "as kona-codes: 3 codes" in out) == (0, True)
    assert err == "warning: skipped line 5: 'oops' is not a trouble code\n"
    assert [row["codes"] for row in json.loads(tester("db list --format json")[1])["imports"]] == [3]
    assert "Pump relay, stuck" in tester("dtc lookup p1a10")[1]
    assert "P1A10" in tester("dtc lookup pump relay stuck")[1]
    assert tester("db remove kona-codes")[0] == 0
    assert "no description" in tester("dtc lookup p1a10")[1]


def test_imported_text_stays_text(tester, tmp_path):
    (tmp_path / "codes.txt").write_text("P1A10\t=1+1 \x1b[31m[bold]\nP1A11\tOther")
    tester("db import codes.txt")
    assert "=1+1 \\x1b[31m[bold]" in tester("dtc lookup P1A10")[1]
    (row,) = csv.DictReader(tester("dtc lookup P1A10 --format csv")[1].splitlines())
    assert row["description"].startswith("'=1+1")


def test_an_imported_signal_can_be_read_at_once(tester, tmp_path):
    (tmp_path / "pids.csv").write_text(PID_LIST.partition("\n")[0] + "\nShop volts,V,2113,A/10,0,20,V,7C0\n")
    assert "meter" in tester("db import pids.csv")[1]
    _, out, _ = tester("data meter shop_volts battery_voltage --link sim --count 1 --format json")
    values = json.loads(out)["values"]
    assert values["shop_volts"] == values["battery_voltage"] > 11


@pytest.mark.parametrize(
    ("query", "codes"),
    [
        ("P0A80-123", ["P0A80"]),
        ("c1210/336", ["C1210"]),
        ("PO42O", ["P0420"]),
        ("C1210,C1336", ["C1210", "C1336"]),
    ],
)
def test_codes_as_manuals_print_them_and_people_type_them(tester, query, codes):
    matches = tester(f"dtc lookup {query} --vehicle toyota-hybrid --format json").json["matches"]
    assert [(match["code"], match["failure_type"]) for match in matches] == [(code, None) for code in codes]


def test_a_list_in_a_code_page_is_refused_with_the_option_that_reads_it(tester, tmp_path):
    (tmp_path / "list").write_bytes("C1614,\u901a\u4fe1\u3001\u7570\u5e38\n".encode("shift_jis"))
    refused = tester("db import list")
    assert (refused.code, "--encoding shift_jis" in refused.err) == (2, True)
    assert tester("db import list --encoding shift_jis").code == 0
    assert "\u901a\u4fe1\u3001\u7570\u5e38" in tester("dtc lookup C1614").out
