"""Memory while polling live data for eight simulated hours."""

import gc
import sys

from tester import connect
from tester.live_data.stream import stream

HOURS = 8
SIGNALS = ("wheel_speed_fl", "yaw_rate", "stroke_sensor", "accumulator_sensor")


def main() -> None:
    blocks = []
    with connect("sim") as car:
        skid = car["skid"]
        signals = [skid.definition.signals[name] for name in SIGNALS]
        for _ in range(HOURS):
            samples = sum(None not in row.values.values() for row in stream(car, skid, signals, seconds=3600))
            gc.collect()
            blocks.append(sys.getallocatedblocks())
    print(f"{samples} samples an hour; Python's allocated blocks after each hour: {blocks}")
    print(f"the last hour's are {blocks[-1] / blocks[0]:.4f} times the first's")


if __name__ == "__main__":
    main()
