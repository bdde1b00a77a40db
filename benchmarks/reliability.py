"""10,000 scans on a misbehaving bus, and 1,000 interrupted active tests and procedures."""

import sys
from collections import Counter
from itertools import count
from multiprocessing import Pool

from benchmarks.support.trials import SCANS_PER_CAR, interruption_trial, scan_trials

SCANS = 10_000
INTERRUPTED = 1_000
BATCH = 50


def main() -> None:
    with Pool() as pool:
        scans = sum(pool.imap_unordered(scan_trials, range(SCANS // SCANS_PER_CAR)), Counter[str]())
        interrupted, batches = Counter[str](), count(step=BATCH)
        while interrupted.total() < INTERRUPTED:
            first = next(batches)
            interrupted += sum(pool.map(interruption_trial, range(first, first + BATCH)), Counter[str]())
            del interrupted["ended before the interruption"]
    print(f"{SCANS} scans, {scans.total()} ECU results: {dict(scans)}")
    print(f"{interrupted.total()} interrupted tests and procedures: {dict(interrupted)}")
    sys.exit(any(verdict.startswith(("wrong", "left on")) for verdict in scans + interrupted))


if __name__ == "__main__":
    main()
