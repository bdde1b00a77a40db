import math
import subprocess
import sys

import pytest

from dtc_db.errors import InputError, StorageError
from dtc_db.history import History, JobKey
from dtc_db.results import Dtc, FreezeFrame, Reading, State
from tests.support.checks import HOSTILE, VIN, check, ecu

KEY = JobKey("toyota-hybrid", VIN, "AB-123 CD", "RO 1042")


def test_a_job_comes_back_as_it_was_saved(history, url, calendar):
    frame = FreezeFrame(1, [Reading("battery", "Battery", 12.5, "V", "12.5 V")], raw="00FF")
    before = check(ecu("skid", Dtc("C1210", None, [State.HISTORY], "Yaw", "28", [336], [frame])))
    first = history.save_scan(KEY, before, kind="before-clear", link="socketcan://can0")
    sent = history.audit(KEY, ecu="skid", action="clear", request=b"\x14\xff\x00", link="socketcan://can0")
    history.finish_audit(sent, "accepted")
    history.audit(KEY, ecu="skid", action="pump", request=b"\x30\x01", link="socketcan://can0")
    history.save_procedure(KEY, "yaw-zero-point", "passed", {"steps": [{"value": 0.5}]})
    history.add_note(KEY, "Two\r\nlines ")
    history.save_scan(KEY, check(ecu("skid")), link="socketcan://can0")

    with History(url) as reopened:
        log = reopened.load_job(1)
        assert reopened.load_scan(first) == log.scans[0]
    assert (log.scans[0].check, log.scans[0].kind, log.scans[0].at) == (before, "before-clear", calendar.now)
    assert (log.job.vin, log.job.plate, log.job.repair_order) == (VIN, "AB-123 CD", "RO 1042")
    assert (log.job.scan_count, log.job.last_scan) == (2, "no codes in skid")
    assert [(r.request, r.result) for r in log.audit] == [("14 FF 00", "accepted"), ("30 01", None)]
    assert log.procedures[0].details == {"steps": [{"value": 0.5}]}
    assert log.notes[0].text == "Two\nlines"


@pytest.mark.parametrize(
    ("text", "stored"), [(HOSTILE, HOSTILE), ("a\0b\udc80 ブレーキ🔧", "a\\x00b\\udc80 ブレーキ🔧")]
)
def test_any_text_is_stored_in_every_field(history, text, stored):
    key = JobKey(text, text, text, text)
    history.save_scan(key, check(ecu("skid", identity={text: text}), vin=None), link=text)
    history.save_procedure(key, text, text, {text: [text], "drift": math.nan})
    history.add_note(key, text)
    history.finish_audit(history.audit(key, ecu=text, action=text, request=b"\0", link=text), text)

    (job,) = history.jobs(text)
    log = history.load_job(job.id)
    assert job.plate == log.notes[0].text == log.audit[0].result == log.scans[0].link == stored
    assert log.scans[0].check.ecus[0].identity == {stored: stored}
    assert log.procedures[0].details[stored] == [stored]
    assert math.isnan(log.procedures[0].details["drift"])


@pytest.mark.parametrize(
    ("ecus", "summary"),
    [
        ([ecu("skid", outcome="no-response")], "no ECU answered"),
        ([ecu("skid", outcome="refused"), ecu("eps")], "incomplete: 1 of 2 ECUs answered in full"),
        ([ecu("skid", "C1210", outcome="incomplete")], "1 code; 0 of 1 ECUs answered in full"),
        ([ecu("skid"), ecu("eps")], "no codes; 2 ECUs read"),
    ],
)
def test_silence_is_not_listed_as_no_codes(ecus, summary):
    with History() as history:
        history.save_scan(KEY, check(*ecus), link="sim")
        assert history.latest_job().last_scan == summary


def test_wrong_numbers_and_texts_are_refused_and_store_nothing(history):
    refusals = {
        "no jobs yet": history.latest_job,
        "no job 7": lambda: history.add_note(7, "text"),
        "no job 9999": lambda: history.load_job(10**30 - 1),
        "no scan 1": lambda: history.load_scan(1),
        "no audit record 1": lambda: history.finish_audit(1, "done"),
        "empty": lambda: history.add_note(KEY, " \n"),
        "20,000": lambda: history.add_note(KEY, "x" * 20_001),
        "plate is over": lambda: history.add_note(JobKey("generic", plate="x" * 101), "text"),
        "at most 50": lambda: history.jobs("x " * 51),
    }
    for message, call in refusals.items():
        with pytest.raises(InputError, match=message):
            call()
    assert history.jobs() == []


def test_a_damaged_entry_is_named(history, sql):
    history.add_note(KEY, "text")
    sql.exec_driver_sql("UPDATE entries SET body = '{'")
    with pytest.raises(StorageError, match="Entry 1 of job 1 is damaged"):
        history.load_job(1)


def test_heavy_libraries_are_imported_only_when_needed():
    script = """
import sys, dtc_db.history.records, tester.reports
assert "sqlalchemy" not in sys.modules
for _ in range(2):
    dtc_db.history.History().close()
assert "sqlalchemy" in sys.modules and not {"alembic", "sqlalchemy.orm"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
