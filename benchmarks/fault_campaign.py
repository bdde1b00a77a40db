"""Every fault on every simulated vehicle, compared with docs/faults.md. `--write` rewrites that page."""

import argparse
import sys
import time
from pathlib import Path

import pytest

from benchmarks.campaign.page import write_page
from benchmarks.campaign.table import PAGE, Rows
from benchmarks.campaign.uncaused import uncaused
from ecu_sim.vehicles import VEHICLES


class _Collector:
    """A pytest plugin that gathers the workers' rows."""

    def __init__(self) -> None:
        self.rows: Rows = {vehicle: {} for vehicle in VEHICLES}

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        for _, (vehicle, fault, row) in report.user_properties:
            self.rows[vehicle][fault] = row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="rewrite the page, if every case passes")
    write = parser.parse_args().write
    collector, start_s = _Collector(), time.perf_counter()
    arguments = [str(Path(__file__).with_name("campaign")), "-q", "-n", "auto", "--dist", "worksteal"]
    if pytest.main(arguments + ["--new-table"] * write, [collector]):
        sys.exit(f"The campaign failed, and {PAGE.name} is unchanged.")
    rows = collector.rows
    for vehicle, faults in rows.items():
        silent = sum(row["Cause"] == ["none"] for row in faults.values())
        print(f"{vehicle:16}{len(faults):4} faults, of which {silent} set no code")
    print(f"{len(uncaused(rows))} catalogue codes have no fault. {time.perf_counter() - start_s:.0f} s.")
    if write:
        PAGE.write_text(write_page(rows), "utf-8", newline="\n")
    elif write_page(rows) != PAGE.read_text("utf-8"):
        sys.exit(f"{PAGE.name} is out of date. Run this again with --write.")


if __name__ == "__main__":
    main()
