from dtc_db.history import JobKey
from dtc_db.results import Dtc
from tests.support.checks import OTHER_VIN, VIN, check, ecu

FOUND_BY = {
    "": [2, 1],
    "a0000001": [1],
    "ab123cd": [1],
    "AB 123": [1],
    "ro-1042": [1],
    "2031-09": [2],  # a repair order that looks like a month
    "c12": [2, 1],
    "C1210/336": [1],
    "c12f8-12": [2],
    "C12F8-13": [],
    "yaw-zero-point": [1],
    "BREMSBELAGE noisy": [1],
    "noisy c12f8": [],
    "ブレーキ": [2],
    "simulated": [2],
    "2031-04-17": [1],
    "2031-04-18": [],
    "2031-04": [1],
    "2031-05 c12": [2, 1],
    "2031-13-45": [],
    "today": [2],
    "yesterday": [1],
    "%": [],
    "'; DROP TABLE jobs; --": [],
}


def test_jobs_are_found_by_what_a_shop_remembers(history, calendar):
    first = JobKey("toyota-hybrid", VIN, "AB-123 CD", "RO 1042")
    history.save_scan(first, check(ecu("skid", Dtc("C1210", inf_codes=[336]))), link="can0")
    history.add_note(1, "Bremsbeläge: noisy today")
    calendar.wait(days=20)
    history.save_procedure(first, "yaw-zero-point", "passed", {})
    calendar.wait(days=1)
    second = JobKey("toyota-hybrid", repair_order="2031-09", simulated=True)
    history.save_scan(second, check(ecu("skid", "C12F8-12"), vin=OTHER_VIN), link="sim")
    history.add_note(second, "ブレーキの音")

    assert {search: [job.id for job in history.jobs(search)] for search in FOUND_BY} == FOUND_BY
    assert [job.id for job in history.jobs(limit=1)] == [2]
