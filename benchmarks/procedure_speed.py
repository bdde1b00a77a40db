"""Headless procedures on the in-process simulator, against their simulated duration."""

import tempfile
import time
from pathlib import Path

from dtc_db.definitions.loader import load_vehicle
from procedures import run_procedure
from procedures.builtin import BUILT_IN
from procedures.running.planning import fits
from tester import connect

TARGET_RATIO = 20
_ROUNDS = 3
_VEHICLES = ("toyota-hybrid", "mercedes-g463")


def measure(vehicle: str, name: str, db: str) -> tuple[float, float, float]:
    """Simulated, wall and CPU seconds of one run, with its audit log and its saved result."""
    with connect("sim", vehicle, db=db) as car:
        car.scan()  # opens the database, as a job does before its first procedure
        wall_s, cpu_s = time.perf_counter(), time.process_time()
        result = run_procedure(car, name, auto=True)
        wall_s, cpu_s = time.perf_counter() - wall_s, time.process_time() - cpu_s
    if not result.passed:
        raise SystemExit(f"{name} {result.result}: {result.message}")
    return result.seconds, wall_s, cpu_s


def main() -> None:
    print(f"Best of {_ROUNDS} runs each. Target: {TARGET_RATIO} times faster than simulated time.")
    print(f"{'Procedure':24}{'Simulated s':>12}{'Wall s':>9}{'Ratio':>8}{'By CPU time':>13}")
    with tempfile.TemporaryDirectory() as folder:
        db = f"sqlite:///{Path(folder, 'history.db')}"
        for vehicle in _VEHICLES:
            for procedure in (each for each in BUILT_IN.values() if fits(each, load_vehicle(vehicle))):
                runs = [measure(vehicle, procedure.name, db) for _ in range(_ROUNDS)]
                simulated_s, wall_s, cpu_s = (min(column) for column in zip(*runs, strict=True))
                ratios = f"{simulated_s / wall_s:8.1f}{simulated_s / cpu_s:13.1f}"
                miss = "  below target" * (simulated_s / wall_s < TARGET_RATIO)
                print(f"{procedure.name:24}{simulated_s:12.1f}{wall_s:9.2f}{ratios}{miss}")


if __name__ == "__main__":
    main()
