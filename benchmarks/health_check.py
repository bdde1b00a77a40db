"""A health check of 10 ECUs over socketcand. Seven answer after 20 ms; three are absent."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from benchmarks.support.responder import responder
from benchmarks.support.stock import socketcand_bus, stock_client
from dtc_db.definitions.model import EcuDefinition, Evidence, Protocol, VehicleDefinition
from tester import HealthCheck, connect
from tester.links.base import Frame

REQUEST_IDS = [0x700 + 0x10 * number for number in range(10)]
PRESENT = REQUEST_IDS[:7]
DELAY_S = 0.02
TRAFFIC_PER_S = 4000
REPEATS = 3
VEHICLE = VehicleDefinition(
    name="ten-ecus",
    ecus={
        f"{each:x}": EcuDefinition(
            name=f"{each:x}", address=f"{each:X}:{each + 8:X}", protocol=Protocol.UDS, evidence=Evidence.USER
        )
        for each in REQUEST_IDS
    },
)


class Run(NamedTuple):
    seconds: float
    check: HealthCheck
    frames: list[Frame]


def scan(port: int, request_ids: Sequence[int]) -> Run:
    """The median of a few scans, each with its write to the job history."""
    runs = []
    for _ in range(REPEATS):
        with connect(f"socketcand://127.0.0.1:{port}/can0", VEHICLE) as car:
            car.journal.history.jobs()  # opening it belongs to start-up
            car.wait(0.1)
            frames: list[Frame] = []
            car.link.frame_listeners.append(frames.append)
            start_s = time.perf_counter()
            check = car.scan([f"{each:x}" for each in request_ids])
            runs.append(Run(time.perf_counter() - start_s, check, frames))
    return sorted(runs, key=lambda run: run.seconds)[REPEATS // 2]


def stock_seconds(port: int, frames: list[Frame]) -> float:
    requests = [frame for frame in frames if frame.sent and frame.data[0] >> 4 == 0]
    with socketcand_bus(port) as bus:
        start_s = time.perf_counter()
        for request_id in REQUEST_IDS:
            own = [frame.data[1 : 1 + frame.data[0]] for frame in requests if frame.can_id == request_id]
            if own:
                with stock_client(bus, request_id) as ask:
                    assert all((ask(request) is not None) == (request_id in PRESENT) for request in own)
        return time.perf_counter() - start_s


def lost_frames(frames: list[Frame]) -> int:
    numbers = [int.from_bytes(frame.data) for frame in frames if frame.can_id < 0x200]
    return numbers[-1] - numbers[0] + 1 - len(numbers)


def main() -> None:
    with responder(PRESENT, DELAY_S) as port:
        whole, present = scan(port, REQUEST_IDS), scan(port, PRESENT)
        # Two absent ones, because an ECU that is read alone is given longer for its first answer.
        one, absent = scan(port, PRESENT[:1]), scan(port, REQUEST_IDS[-2:])
        stock_s, stock_present_s = stock_seconds(port, whole.frames), stock_seconds(port, present.frames)
    with responder(PRESENT, DELAY_S, TRAFFIC_PER_S) as port:
        busy, busy_present = scan(port, REQUEST_IDS), scan(port, PRESENT)
    assert [len(ecu.dtcs) for ecu in whole.check.ecus] == [3] * 7 + [0] * 3
    for title, run, stock, limit, noisy in (
        ("10 ECUs, 3 absent", whole, stock_s, max(one.seconds, absent.seconds), busy),
        ("Only the 7 present", present, stock_present_s, one.seconds, busy_present),
    ):
        requests = sum(frame.sent and frame.data[0] >> 4 == 0 for frame in run.frames)
        print(f"{title}: {run.seconds:.3f} s for {requests} requests")
        print(
            f"  stock udsoncan, one ECU after another: {stock:.2f} s, {stock / run.seconds:.1f} times as long"
        )
        print(f"  the slowest ECU alone: {limit:.3f} s; we take {run.seconds / limit:.2f} times that")
        print(
            f"  beside {TRAFFIC_PER_S} frames/s: {noisy.seconds / run.seconds:.2f} times as long, "
            f"{lost_frames(noisy.frames)} frames lost, same result: {noisy.check == run.check}"
        )


if __name__ == "__main__":
    main()
