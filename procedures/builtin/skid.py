"""Steps and limits that the skid control ECU's procedures share."""

from collections.abc import Sequence

from procedures.model import Guarded, Steps
from procedures.steps import Check, Instruct, Limit, Release, Step, Utility, WaitFor

ZERO_POINT_CODES = ("C1210", "C1336")
BRAKE_LEARNING_CODES = ("C1203", "C1345", "C1368", "C1392")

WHEELS = {"fr": "front right", "fl": "front left", "rr": "rear right", "rl": "rear left"}

STANDSTILL = Limit("skid.vehicle_speed", max=0, advice="Stop the car.")
PARKING_BRAKE = Limit("skid.parking_brake_switch", 1, 1, "Apply the parking brake.")
PEDAL_FREE = Limit("skid.stop_light_switch", 0, 0, "Take your foot off the brake pedal.")
IN_PARK = Limit("skid.shift_position", 0, 0, "Put the lever in P.", optional=True)  # simulated cars only
BATTERY = Limit("meter.battery_voltage", 11, advice="Charge the 12 V battery.", optional=True)
FLUID = Limit("skid.reservoir_switch", 0, 0, "Fill the reservoir to MAX.")
IN_TEST_MODE = Limit("skid.test_mode", 1, 1, "The ECU has left test mode. Start again.")

_REMOVE_WIRE = Instruct(
    "Remove the check wire",
    "Switch the ignition off, remove the check wire, and switch the ignition on again.",
    ["ignition off", "ts off", "wait 0.3", "ignition on", "wait 1"],
)


def parked(*more: Limit) -> Check:
    return Check("Conditions", [STANDSTILL, PARKING_BRAKE, PEDAL_FREE, *more])


def in_test_mode(steps: Sequence[Step | Guarded], *, may_drive: bool = False) -> Steps:
    return [
        Utility("Enter test mode", "skid", "test-mode", may_drive),
        WaitFor("Test mode is on", [Limit("skid.test_mode", 1, 1)], timeout_s=5),
        *steps,
        Release("Leave test mode", "test-mode"),
    ]


def in_test_mode_by_wire(steps: Sequence[Step | Guarded]) -> Steps:
    enter = Instruct(
        "Enter test mode with the check wire",
        "Switch the ignition off. Join terminals TS (12) and CG (4) of the DLC3 with the check wire, and "
        "leave it there. Switch the ignition on, not READY, and sit still.",
        ["ignition off", "wait 0.3", "ts on", "ignition on"],
    )
    entered = WaitFor(
        "Test mode is on",
        [Limit("skid.test_mode", 1, 1, "The wire must join TS and CG before the ignition comes on.")],
        timeout_s=10,
        confirmed=False,
    )
    left = WaitFor("Test mode is off", [Limit("skid.test_mode", 0, 0, "Remove the wire.")], timeout_s=10)
    return [Guarded([enter, entered, *steps], [_REMOVE_WIRE]), left]
