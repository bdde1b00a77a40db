import pytest

from dtc_db.history import JobKey
from tests.support.checks import OTHER_VIN, VIN, check, ecu

A, B = {"vin": VIN}, {"vin": OTHER_VIN}


@pytest.fixture
def scan(history, calendar, monkeypatch):
    """Save a scan `hours` after the last, and return its job's number."""

    def save(
        hours=0.1, link="can0", host="bay-1", vehicle="toyota-hybrid", vin=None, simulated=False, **names
    ):
        calendar.wait(hours=hours)
        monkeypatch.setattr("socket.gethostname", lambda: host)
        found = check(ecu("skid"), vin=vin, simulated=simulated)
        return history.load_scan(history.save_scan(JobKey(vehicle, **names), found, link=link)).job_id

    return save


CASES = {
    "the same visit, in any bay": ([A, B, A | {"hours": 16, "link": "elm", "host": "bay-2"}], [1, 2, 1]),
    "a later visit": ([A, A | {"hours": 19}], [1, 2]),
    "a plate, however typed": ([{"plate": "AB-123"}, B, {"plate": "ab 123", "hours": 5}], [1, 2, 1]),
    "another plate": ([{"plate": "AB-123"}, {"plate": "CD-456"}], [1, 2]),
    "a plate moved to another VIN": ([A | {"plate": "X1"}, B | {"plate": "X1"}], [1, 2]),
    "a corrected plate": ([A | {"plate": "X1"}, A | {"plate": "X2"}], [1, 1]),
    "an order lasts": ([{"repair_order": "RO-7"}, B, A | {"repair_order": "ro 7", "hours": 200}], [1, 2, 1]),
    "an order given late, then left out": ([A, A | {"repair_order": "7"}, A, {}], [1, 1, 1, 1]),
    "two orders on one car": ([A | {"repair_order": "7"}, A | {"repair_order": "8"}], [1, 2]),
    "one order on two cars": ([car | {"repair_order": "7"} for car in (A, B, A)], [1, 2, 1]),
    "simulated and real": (
        [A | {"repair_order": "7", "simulated": s} for s in (True, False, True)],
        [1, 2, 1],
    ),
    "two simulators": (
        [A | {"simulated": True, "link": link} for link in ("demo", "sim", "demo")],
        [1, 2, 1],
    ),
    "another vehicle": ([A, A | {"vehicle": "generic"}], [1, 2]),
    "no VIN: the last car on the link": ([A, B, {}], [1, 2, 2]),
    "no VIN, hours later": ([A, {"hours": 3}], [1, 2]),
    "no VIN, on another link": ([A, {"link": "can1"}], [1, 2]),
    "no VIN, in another bay": ([A, B | {"host": "bay-2"}, {}, {"host": "bay-3"}], [1, 2, 1, 3]),
    "the VIN comes later": ([{}, A, B], [1, 1, 2]),
    "a plate that may be the next car's": ([A, {"plate": "X1"}], [1, 2]),
    "a blank VIN names no car": ([{"vin": "0" * 17}, {"vin": "0" * 17, "link": "can1"}], [1, 2]),
}


@pytest.mark.parametrize(("scans", "jobs"), CASES.values(), ids=CASES)
def test_which_job_a_scan_joins(scan, scans, jobs):
    assert [scan(**details) for details in scans] == jobs


def test_a_job_learns_its_names_and_keeps_them(scan, history):
    scan()
    scan(vin=VIN.lower(), plate="X1", repair_order="7")
    scan()
    (job,) = history.jobs()
    assert (job.vin, job.plate, job.repair_order, job.scan_count) == (VIN, "X1", "7", 3)


def test_looking_for_a_job_opens_none(scan, history):
    scan(**A)
    assert history.find_job(JobKey("toyota-hybrid", VIN)).id == 1
    assert history.find_job(JobKey("toyota-hybrid", OTHER_VIN)) is None
    assert len(history.jobs()) == 1


def test_a_note_on_an_old_job_does_not_draw_the_next_scan_to_it(scan, history):
    scan(**A)
    scan(**B)
    history.add_note(1, "Customer rang")
    assert scan() == 2


def test_the_latest_job_is_this_bays(scan, history, monkeypatch):
    scan(**A)
    scan(**B, host="bay-2")
    for host, job in (("bay-1", 1), ("office", 2)):
        monkeypatch.setattr("socket.gethostname", lambda host=host: host)
        assert history.latest_job().id == job
