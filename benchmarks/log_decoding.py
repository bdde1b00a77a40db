"""Time and peak memory of decoding a candump log, beside python-can only reading the same file.

Run: python -m benchmarks.log_decoding [FRAMES...]
"""

import itertools
import multiprocessing
import random
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

FRAME_COUNTS = (500_000, 5_000_000)

_SCAN = (
    "7E0#031902FF00000000",
    "7E8#100B5902FF033500",
    "7E0#3000000000000000",
    "7E8#2109C29300080000",
    "7B0#0213B00000000000",
    "7B8#0453015210000000",
)
_SCAN_CODES = ["C1210", "P0335-00", "U0293-00"]


def _whole_bus(rng: random.Random) -> Iterator[str]:
    """A tap on the car's bus: 120 broadcast ids, and a scan every 1,000 frames."""
    ids = rng.sample(range(0x20, 0x6F0), 120)
    while True:
        yield from _SCAN
        for _ in range(1000):
            yield f"{rng.choice(ids):03X}#{rng.randbytes(8).hex().upper()}"


def _diagnostics_only(rng: random.Random) -> Iterator[str]:
    """The OBD socket behind a gateway, where a tester polls live data: every frame is diagnostic."""
    while True:
        yield from _SCAN
        for _ in range(150):
            yield "7DF#02010C0000000000"
            yield f"7E8#04410C{rng.randbytes(2).hex().upper()}000000"
            yield "7B0#0221A30000000000"
            yield f"7B8#100861A3{rng.randbytes(4).hex().upper()}"
            yield "7B0#3000000000000000"
            yield f"7B8#21{rng.randbytes(2).hex().upper()}0000000000"


def _python_can(path: Path) -> Callable[[], object]:
    import can

    return lambda: sum(1 for _ in can.CanutilsLogReader(path))


def _health_check(path: Path) -> Callable[[], object]:
    from tester.logs.health import decode_log

    def decode() -> None:
        codes = sorted(dtc.full_code for ecu in decode_log(path).ecus for dtc in ecu.dtcs)
        assert codes == _SCAN_CODES, codes

    return decode


def _timeline(path: Path) -> Callable[[], object]:
    from tester.logs.reader import LogReader
    from tester.logs.timeline import Timeline

    return lambda: sum(1 for _ in Timeline().entries_of(LogReader(path)))


def _measure(prepare: Callable[[Path], Callable[[], object]], path: Path) -> tuple[float, float]:
    """CPU seconds without the imports, and the peak memory of the process in MB."""
    job = prepare(path)
    started_s = time.process_time()
    job()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time() - started_s, peak / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    jobs = {"python-can read": _python_can, "log decode": _health_check, "timeline": _timeline}
    traffics = {"whole bus": _whole_bus, "diagnostics only": _diagnostics_only}
    counts = [int(argument) for argument in sys.argv[1:]] or FRAME_COUNTS
    print(f"{'traffic':18}{'frames':>10}  {'job':17}{'CPU s':>7}{'peak MB':>9}{'x python-can':>14}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "capture.log")
        for (traffic, frames), count in itertools.product(traffics.items(), counts):
            with path.open("w") as file:
                for index, frame in enumerate(itertools.islice(frames(random.Random(1)), count)):
                    file.write(f"({1.7e9 + index / 2000:.6f}) can0 {frame}\n")
            baseline_s = 0.0
            for name, job in jobs.items():
                with multiprocessing.get_context("spawn").Pool(1) as fresh_process:
                    cpu_s, peak_mb = fresh_process.apply(_measure, (job, path))
                baseline_s = baseline_s or cpu_s
                figures = f"{cpu_s:7.2f}{peak_mb:9.0f}{cpu_s / baseline_s:14.2f}"
                print(f"{traffic:18}{count:10,}  {name:17}{figures}", flush=True)


if __name__ == "__main__":
    main()
