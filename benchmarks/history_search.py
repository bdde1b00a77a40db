"""Searching a SQLite job history of 10,000 and 100,000 scans, beside listing the newest jobs."""

import statistics
import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

from sqlalchemy import create_engine, insert

from dtc_db.history import History, JobKey, Scan
from dtc_db.history.encoding import encode_body
from dtc_db.history.search import code_words, with_words
from dtc_db.history.tables import entries, jobs
from dtc_db.results import Dtc, EcuReport, HealthCheck, Outcome, State

SIZES = (10_000, 100_000)
SCANS_PER_JOB = 2
REPEATS = 9
START = datetime(2021, 1, 1, tzinfo=UTC)


def health_check(number: int) -> HealthCheck:
    """Nine ECUs, one of which has one of 200 codes."""
    dtc = Dtc(f"C1{number % 200:03}", None, [State.CURRENT], "A fault with a title of the usual length")
    ecus = [EcuReport(f"ecu-{n}", f"7{n}0", f"7{n}8", None, "uds", Outcome.NONE) for n in range(9)]
    ecus[0].outcome, ecus[0].dtcs = Outcome.CODES, [dtc]
    return HealthCheck(simulated=False, ecus=ecus)


def fill(path: Path, scan_count: int) -> None:
    """A job an hour, written in one transaction: through `History`, each scan would wait for the disk."""
    History(str(path)).close()
    samples = [Scan(0, 0, START, "scan", "can0", health_check(number)) for number in range(200)]
    stored = [{"type": "scan", "summary": scan.summary, "body": encode_body(scan)} for scan in samples]
    job_rows, entry_rows = [], []
    for number in range(1, scan_count // SCANS_PER_JOB + 1):
        at, sample = START + timedelta(hours=number), number % len(samples)
        names = {"vehicle": "generic", "vin": f"JTDKN3DU5A{number:07}", "repair_order": f"RO-{number:06}"}
        note = f"customer reports a noise when braking, road test done, part {number * 7919}"
        words = with_words("", [*names.values(), *code_words(samples[sample].check), *note.split()])
        job = {"id": number, "opened_at": at, "updated_at": at, "station": "bay-1", "simulated": False}
        job_rows.append(job | names | {"repair_order_key": f"ro{number:06}", "words": words})
        entry_rows += [{"job_id": number, "at": at, **stored[sample]}] * SCANS_PER_JOB
    engine = create_engine(f"sqlite:///{path}")
    with engine.begin() as connection:
        connection.execute(insert(jobs), job_rows)
        connection.execute(insert(entries), entry_rows)
    engine.dispose()


def median_ms(work: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times) * 1000


def measure(history: History) -> None:
    searches = {
        "newest 50 jobs": ("", 50),
        "the oldest VIN": ("5A0000001", 1),
        "a repair order": ("RO-002500", 1),
        "a code": ("C1007 noise", 25),
        "a day": ("2021-03-04", 24),
        "no match": ("gearbox", 0),
    }
    listing_ms = median_ms(history.jobs)
    for name, (search, at_least) in searches.items():
        found = len(history.jobs(search))
        assert found >= at_least, f"{search!r} found only {found} jobs"
        took_ms = median_ms(partial(history.jobs, search))
        print(f"  {name:15} {took_ms:7.1f} ms  {took_ms / listing_ms:5.1f} x the list  ({found} jobs)")
    save = partial(history.save_scan, JobKey("generic", repair_order="new"), health_check(0), link="can0")
    print(f"  {'save a scan':15} {median_ms(save):7.1f} ms")


def main() -> None:
    for scan_count in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "history.db")
            fill(path, scan_count)
            print(f"{scan_count:,} scans ({path.stat().st_size / 1e6:.0f} MB), median of {REPEATS}:")
            with History(str(path)) as history:
                measure(history)


if __name__ == "__main__":
    main()
