from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from dtc_db.errors import InputError
from dtc_db.history import Job, JobKey, JobLog, Scan
from tester.reports import build_report, load_report
from tests.support.checks import OTHER_VIN, check, ecu

KEY = JobKey("toyota-hybrid")
SILENT = ecu("skid", outcome="no-response", protocol=None)
FAULTY = ecu("skid", "C1210")


def report_of(history, *scans, **choice):
    for ecus in scans:
        history.save_scan(KEY, check(*ecus), link="can0")
    return load_report(history, **choice)


def statuses(report):
    return {f"{code.ecu} {code.code}": code.status for problem in report.problems for code in problem.codes}


CASES = {
    "fixed, still there and new": (
        [[ecu("skid", "C1210", "C1336")], [ecu("skid", "C1336", "C0200")]],
        {"skid C1210": "fixed", "skid C1336": "still-there", "skid C0200": "new"},
    ),
    "silent afterwards": ([[FAULTY], [SILENT]], {"skid C1210": "not-answered"}),
    "refused afterwards": ([[FAULTY], [ecu("skid", outcome="refused")]], {"skid C1210": "not-answered"}),
    "not asked afterwards": ([[FAULTY, ecu("eps")], [ecu("eps")]], {"skid C1210": "not-answered"}),
    "cut off afterwards": (
        [[ecu("skid", "C1210", "C1336")], [ecu("skid", "C1336", outcome="incomplete")]],
        {"skid C1210": "not-answered", "skid C1336": "still-there"},
    ),
    "another dialect afterwards": ([[FAULTY], [ecu("skid", protocol="obd")]], {"skid C1210": "not-answered"}),
    "clean, but silent in the end": ([[FAULTY], [ecu("skid")], [SILENT]], {"skid C1210": "not-answered"}),
    "cleared, and back": ([[FAULTY], [ecu("skid")], [FAULTY]], {"skid C1210": "still-there"}),
    "the same code on another ECU": (
        [[ecu("skid", "U0100"), ecu("eps")], [ecu("skid"), ecu("eps", "U0100")]],
        {"skid U0100": "fixed", "eps U0100": "new"},
    ),
    "open becomes shorted": (
        [[ecu("skid", "C12F8-13")], [ecu("skid", "C12F8-12")]],
        {"skid C12F8-13": "still-there"},
    ),
    "one of two failure types goes": (
        [[ecu("skid", "C12F8-12", "C12F8-13")], [ecu("skid", "C12F8-12")]],
        {"skid C12F8-12": "still-there", "skid C12F8-13": "fixed"},
    ),
    "a last look at one ECU": (
        [[FAULTY, ecu("eps", "C1511")], [FAULTY, ecu("eps")], [ecu("skid")]],
        {"skid C1210": "fixed", "eps C1511": "fixed"},
    ),
    "asked by address afterwards": (
        [[FAULTY], [replace(ecu("skid"), name="7B0:7B8")]],
        {"skid C1210": "fixed"},
    ),
    "a first try with the ignition off": ([[SILENT], [FAULTY], [ecu("skid")]], {"skid C1210": "fixed"}),
    "one scan": ([[FAULTY]], {"skid C1210": "found"}),
}


@pytest.mark.parametrize(("scans", "expected"), CASES.values(), ids=CASES)
def test_what_became_of_each_code(history, scans, expected):
    report = report_of(history, *scans)
    assert statuses(report) == expected
    assert sum(report.counts.values()) == len(expected)
    assert report.all_clear == (set(expected.values()) == {"fixed"})


@pytest.mark.parametrize(
    ("scans", "verdict", "all_clear"),
    [
        (
            [[FAULTY, ecu("eps")], [ecu("skid"), ecu("eps")]],
            "1 code fixed. No codes remain in the 2 ECUs read.",
            True,
        ),
        (
            [[FAULTY, ecu("eps")], [ecu("skid")]],
            "1 code: 1 fixed. The state of 1 of 2 ECUs is unknown.",
            False,
        ),
        ([[SILENT], [SILENT]], "The state of 1 of 1 ECU is unknown.", False),
        ([[SILENT, ecu("eps")]], "The state of 1 of 2 ECUs is unknown.", False),
        ([[]], "No ECU was read in this job.", False),
    ],
)
def test_all_is_clear_only_when_every_ecu_says_so(history, scans, verdict, all_clear):
    report = report_of(history, *scans)
    assert (report.verdict, report.all_clear) == (verdict, all_clear)


def test_a_code_from_an_ecu_that_was_silent_is_not_blamed_on_the_repair(history):
    report = report_of(history, [SILENT, ecu("eps")], [FAULTY, ecu("eps", "C1511")])
    remarks = {code.code: code.remark for problem in report.problems for code in problem.codes}
    assert remarks == {"C1210": "This ECU before: no response. The code may be older.", "C1511": ""}


def test_a_code_that_came_and_went_is_disclosed(history):
    report = report_of(history, [ecu("skid")], [FAULTY], [FAULTY], [ecu("skid")])
    assert [(code.code, code.scan) for code in report.in_between] == [("C1210", 2)]


def test_cautions_come_and_go_with_their_causes(history):
    def cautions():
        return " ".join(load_report(history).cautions)

    history.save_scan(KEY, check(FAULTY), link="can0")
    assert "nothing is compared" in cautions()
    history.save_scan(KEY, check(ecu("skid"), vin=None), kind="after-clear", link="can0")
    history.save_procedure(KEY, "yaw-zero-point", "failed", {})
    for phrase in (
        "straight after a clear",
        "No VIN was read in scan 2",
        "did not pass",
        "after the last scan",
    ):
        assert phrase in cautions()
    history.save_procedure(KEY, "yaw-zero-point", "passed", {})
    history.save_scan(KEY, check(ecu("skid")), link="can0")
    assert cautions() == ""


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ({}, {"skid C1210": "fixed", "skid C0200": "new"}),
        ({"before": 2}, {"skid C1336": "fixed", "skid C0200": "new"}),
        ({"after": 2}, {"skid C1210": "fixed", "skid C1336": "new"}),
        ({"after": 1}, {"skid C1210": "found"}),
        ({"before": 2, "after": 3}, {"skid C1336": "still-there"}),
    ],
)
def test_scans_can_be_chosen(history, choice, expected):
    scans = [[ecu("skid", code)] for code in ("C1210", "C1336", "C1336", "C0200")]
    assert statuses(report_of(history, *scans, **choice)) == expected


def test_scans_of_two_jobs_are_compared_only_for_one_car(history):
    history.save_scan(JobKey("toyota-hybrid", repair_order="1"), check(FAULTY), link="can0")
    for clean in (check(ecu("skid")), check(ecu("skid"), vin=OTHER_VIN), check(ecu("skid"), simulated=True)):
        history.save_scan(JobKey("toyota-hybrid", repair_order="2"), clean, link="can0")
    assert statuses(load_report(history, before=1, after=2)) == {"skid C1210": "fixed"}
    for after, message in (
        (3, "differ in VIN"),
        (4, "simulated car with a real one"),
        (1, "must be earlier"),
    ):
        with pytest.raises(InputError, match=message):
            load_report(history, before=1, after=after)


def test_codes_with_one_cause_are_one_problem_and_advice_is_for_what_remains(history):
    lost, weak = "U0100", "C3FFF"
    before = [ecu("skid", lost), ecu("eps", lost), ecu("radar", weak), ecu("power")]
    after = [ecu("skid"), ecu("eps"), ecu("radar", outcome="refused"), ecu("power")]
    unanswered, fixed = report_of(history, before, after).problems
    assert ([code.ecu for code in fixed.codes], fixed.advice) == (["skid", "eps"], "")
    assert unanswered.advice.startswith("Get a full answer")

    again = report_of(history, [ecu("skid", lost), ecu("power", lost)]).problems[0]
    assert [(code.ecu, code.status) for code in again.codes] == [
        ("skid", "still-there"),
        ("eps", "fixed"),
        ("power", "new"),
    ]


_READS = st.tuples(
    st.lists(st.sampled_from(["U0100", "U0129", "C1210", "C12F8-12", "C12F8-13"]), max_size=3),
    st.sampled_from([None, None, "incomplete"]),
)


@given(st.lists(st.dictionaries(st.sampled_from(["skid", "eps"]), _READS), min_size=2, max_size=4))
def test_no_code_is_lost_and_none_is_fixed_without_proof(drawn):
    now = datetime(2031, 4, 17, tzinfo=UTC)
    checks = [
        check(*(ecu(name, *codes, outcome=end) for name, (codes, end) in scan.items())) for scan in drawn
    ]
    scans = [Scan(number, 1, now, "scan", "can0", found) for number, found in enumerate(checks, 1)]
    job = Job(1, "generic", None, None, None, False, now, now, len(scans), None)
    report = build_report(JobLog(job, scans, [], [], []))

    rows = [code for problem in report.problems for code in problem.codes]
    shown = {(row.ecu, dtc.full_code) for row in rows for dtc in (row.before, row.after) if dtc}
    shown |= {(code.ecu, code.code) for code in report.in_between}
    assert shown == {(name, code) for scan in drawn for name, (codes, _) in scan.items() for code in codes}
    assert len(rows) == sum(report.counts.values())
    for row in (row for row in rows if row.status == "fixed"):
        last_codes, last_outcome = [scan[row.ecu] for scan in drawn if row.ecu in scan][-1]
        assert last_outcome is None
        assert row.code not in last_codes
