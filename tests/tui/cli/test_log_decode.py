import csv
import json

import pytest

from tests.support.logs import candump, frames

CLEARED = "7B0#0213B0 7B8#0453015210 7B0#0114 7B8#0154 7B0#0213B0 7B8#025300 7A1#0213B0"


@pytest.fixture
def decode(cli, tmp_path):
    def run(content, *options):
        (tmp_path / "capture").write_text(content)
        return cli("log", "decode", tmp_path / "capture", *options)

    return run


def test_json_has_the_public_fields_and_a_readable_log_exits_0(decode):
    code, out, err = decode(candump(frames(CLEARED)) + "noise\n", "--format", "json")
    check = json.loads(out)
    assert (code, check["schema"], check["simulated"], check["log"]["skipped_lines"]) == (0, 1, False, 1)
    assert [(ecu["name"], ecu["request_id"], ecu["outcome"]) for ecu in check["ecus"]] == [
        ("skid", "7B0", "none"),
        ("eps", "7A1", "no-response"),
    ]
    assert check["clears"][0]["before"]["dtcs"][0]["code"] == "C1210"
    assert "line 8: noise" in err


@pytest.mark.parametrize("output_format", ["table", "csv"])
def test_codes_from_before_a_clear_are_in_every_output(decode, output_format):
    _, out, _ = decode(candump(frames(CLEARED)), "--format", output_format)
    assert any("before" in line and "C1210" in line for line in out.splitlines())


def test_a_log_without_a_read_does_not_say_no_codes(decode):
    code, out, _ = decode(candump(frames("7E0#02010C 7E8#04410C1710")))
    assert code == 0
    assert out.splitlines() == [
        "This log holds no DTC read, so whether the car has codes is not known.",
        "Answered, but never asked for codes: 7E8.",
    ]


def test_ecu_narrows_by_name(decode):
    _, out, _ = decode(candump(frames(CLEARED)), "--ecu", "EPS", "--format", "json")
    assert [ecu["name"] for ecu in json.loads(out)["ecus"]] == ["eps"]


def test_the_timeline_in_each_format(decode):
    log = candump(frames(CLEARED))
    entries = json.loads(decode(log, "--timeline", "--format", "json")[1])["timeline"]
    rows = list(csv.DictReader(decode(log, "--timeline", "--format", "csv")[1].splitlines()))
    lines = decode(log, "--timeline")[1].splitlines()[1:]
    assert len(entries) == len(rows) == len(lines) == 7
    assert entries[1]["text"] == rows[1]["text"] == "C1210 (stored)"
    assert lines[1].split() == ["0.010", "skid", "<", "7B8", "53", "01", "52", "10", "C1210", "(stored)"]


def test_a_timeline_without_entries_is_still_json(decode):
    assert json.loads(decode("(1.0) can0 123#FF", "--timeline", "--format", "json")[1])["timeline"] == []


@pytest.mark.parametrize("options", [[], ["--timeline", "--format", "json"]])
@pytest.mark.parametrize("content", ["", "Dear customer"])
def test_an_empty_or_unknown_file_is_one_line_and_exit_2(decode, content, options):
    code, out, err = decode(content, *options)
    assert (code, out, len(err.splitlines())) == (2, "", 1)
