"""Find a fault, calibrate, and prove the repair. Run it with: python examples/api_script.py"""

import sys

from procedures import run_procedure
from tester import connect

with connect("sim", vehicle="toyota-hybrid", faults=["yaw-sensor-replaced"]) as car:
    skid = car["skid"]
    for dtc in skid.read_dtcs():
        print(dtc.code, dtc.description)

    with skid.actuate("pump", seconds=2):
        car.wait(1)  # not time.sleep: waiting on the car is what moves simulated time
        print(f"Accumulator sensor with the pump on: {skid.read('accumulator_sensor'):.2f} V")

    result = run_procedure(car, "yaw-zero-point", auto=True)
    print(f"{result.procedure} {result.result} {result.message}".strip())
    print(f"Codes left: {len(skid.read_dtcs())}")

sys.exit(result.exit_code)
