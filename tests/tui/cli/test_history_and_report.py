import csv
import io
import json
import shlex
from pathlib import Path

import pytest

from dtc_db.history import History, JobKey
from tests.support.checks import HOSTILE, OTHER_VIN, check, ecu


@pytest.fixture
def tester(cli, monkeypatch, tmp_path):
    """Run a command line in an empty folder, check its exit code, and return what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line, exit_code=0):
        ran = cli(*shlex.split(line))
        assert ran.code == exit_code
        return ran

    return run


@pytest.fixture
def two_jobs():
    with History() as history:
        history.save_scan(
            JobKey("toyota-hybrid", simulated=True), check(ecu("eps"), vin=OTHER_VIN), link="sim"
        )
        key = JobKey("toyota-hybrid", plate="=1+1", repair_order="1042")
        history.save_scan(key, check(ecu("skid", "C1210")), link="can0")
        history.audit(key, ecu="skid", action="clear", request=b"\x14", link="can0")
        history.save_scan(key, check(ecu("skid")), link="can0")


def test_with_no_jobs_both_commands_say_how_to_start(tester):
    assert "tester scan" in tester("history").err
    assert json.loads(tester("history --format json").out) == {"schema": 1, "jobs": []}
    assert "tester scan" in tester("report", exit_code=2).err


def test_jobs_are_listed_and_searched(tester, two_jobs):
    _, newest, oldest = tester("history").out.splitlines()
    assert ("1042" in newest, "SIMULATED" in newest, "SIMULATED" in oldest) == (True, False, True)
    (row,) = csv.DictReader(io.StringIO(tester("history c1210 1042 --format csv").out))
    assert (row["id"], row["plate"], row["simulated"], row["scan_count"]) == ("2", "'=1+1", "false", "2")
    assert "latest 1" in tester("history --limit 1").err
    assert "No job matches" in tester("history c9999").err


def test_a_note_goes_to_the_latest_job_and_is_shown_as_text(tester, two_jobs):
    shown = tester(f"history --note {shlex.quote(HOSTILE)}").out
    assert "[bold]<script>" in shown
    assert "\x1b" not in shown
    assert "clear to skid (14): result unknown" in shown
    assert json.loads(tester("history --job 2 --format json").out)["notes"][0]["text"] == HOSTILE
    rows = csv.DictReader(io.StringIO(tester("history --job 1 --note Pads --format csv").out))
    assert [(row["record"], row["simulated"]) for row in rows] == [("scan", "true"), ("note", "true")]


def test_a_bare_report_writes_html_and_says_where(tester, two_jobs, tmp_path):
    assert tester("report").out == f"Wrote {tmp_path / 'report-job-2.html'}\n"
    assert "1 code fixed." in Path("report-job-2.html").read_text(encoding="utf-8")
    assert "report-job-1-simulated.html" in tester("report 1").out


def test_the_format_follows_the_option_or_the_file_name(tester, two_jobs):
    assert json.loads(tester("report --format json").out)["counts"]["fixed"] == 1
    assert tester("report --output -").out.startswith("<!DOCTYPE html>")
    assert "Found   C1210" in tester("report --after 2 --format table").out
    tester("report --output Job.CSV")
    assert Path("Job.CSV").read_bytes() == b"\xef\xbb\xbf" + tester("report --format csv").out.encode()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("report 1042", "no job 1042"),
        ("report --before 9", "no scan 9"),
        ("report --output missing/r.html", "Cannot write"),
        ("report --output r.pdf", "a browser prints"),
        ("report --format table --output r.txt", "for the screen"),
        ("history --note two words", "in quotes"),
        ("history --db typo.db", "no job history at"),
    ],
)
def test_a_mistake_is_one_line_and_writes_nothing(tester, two_jobs, tmp_path, line, message):
    printed = tester(line, exit_code=2)
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert message in printed.err
    assert [path.name for path in tmp_path.iterdir()] == ["tester-home"]
