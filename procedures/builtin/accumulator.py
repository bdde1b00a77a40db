"""Emptying the accumulator, and testing it and its pump."""

from procedures.builtin.common import PARK, RELEASE_PEDAL, REPAIR_FIRST
from procedures.builtin.skid import BATTERY, FLUID, IN_PARK, PARKING_BRAKE, PEDAL_FREE, STANDSTILL, parked
from procedures.model import Guarded, Procedure, Route, Steps
from procedures.steps import (
    ActiveTest,
    Check,
    CheckCodes,
    Limit,
    Measure,
    Release,
    SwitchOff,
    Utility,
    WaitFor,
)

_PRESSURE = "skid.accumulator_pressure"
_EMPTY = Limit(
    "skid.accumulator_sensor", max=0.7, advice="It is still under pressure. Do not open the system."
)

SENSOR_WORKS = CheckCodes(
    "The accumulator's pressure sensor has no fault", "skid", absent=["C1365"], advice=REPAIR_FIRST
)
DRAIN: Steps = [
    # The ignition may end this mode, so the steps watch its conditions instead of the guard.
    Utility("Start the zero down", "skid", "zero-down", may_drive=True),
    WaitFor(
        "The accumulator empties",
        [_EMPTY, Limit("skid.buzzer", 1, 1)],
        timeout_s=60,
        keep=[STANDSTILL, PARKING_BRAKE],
        text="Keep off the pedal until the buzzer sounds.",
        confirmed=False,
    ),
]
RECHARGE = WaitFor(
    "The accumulator is charged",
    [Limit("skid.accumulator_sensor", advice="The pump does not charge it. Run accumulator-leak-down.")],
    timeout_s=60,
    confirmed=False,
)

ACCUMULATOR_ZERO_DOWN = Procedure(
    "accumulator-zero-down",
    "Accumulator zero down",
    [
        Route(
            [
                PARK,
                parked(IN_PARK),
                SENSOR_WORKS,
                *DRAIN,
                Measure("It stays empty", [_EMPTY], seconds=2, of="max"),
                SwitchOff(
                    "Switch off",
                    "skid",
                    "Switch the ignition off, and leave it off while the system is open: switching it on "
                    "charges the accumulator again.",
                ),
            ]
        )
    ],
    "Before opening the high-pressure side. It ends with the ignition off.",
    "skid",
)

_PUMP_TEST: Steps = [
    Guarded(
        [
            WaitFor(
                "Use some pressure",
                [Limit(_PRESSURE, max=18.5)],
                timeout_s=60,
                text="Press and release the brake pedal until the pressure has fallen.",
                actions=["pump-pedal 50"],
            )
        ],
        [RELEASE_PEDAL],
    ),
    ActiveTest("Run the pump", "skid", "pump", seconds=5),
    Measure(
        "The pump builds pressure",
        [Limit(_PRESSURE, min=2.0)],
        seconds=2,
        of="rise",
        keep=[PEDAL_FREE],
        advice="The pump is weak or dead. Check its relays and connector, then replace the pump assembly.",
        confirmed=False,
    ),
    Release("Stop the pump"),
]
_LEAK_TEST: Steps = [
    WaitFor(
        "The pump rests",
        [Limit("skid.pump", 0, 0, "A pump relay is welded, or the leak is large.")],
        timeout_s=30,
        hold_s=1,
    ),
    Measure(
        "The accumulator holds its pressure",
        [Limit(_PRESSURE, max=0.5)],
        seconds=30,
        of="drop",
        keep=[
            PEDAL_FREE,
            Limit("skid.wheel_cylinder_sensor", advice="SLA leaks into the brakes: replace the actuator."),
        ],
        text="Keep off the pedal for 30 s.",
        advice="The accumulator leaks. If no fluid shows outside, replace the pump assembly.",
        confirmed=False,
    ),
]

ACCUMULATOR_LEAK_DOWN = Procedure(
    "accumulator-leak-down",
    "Accumulator leak-down and pump test",
    [
        Route(
            [
                PARK,
                parked(IN_PARK, BATTERY, FLUID),
                SENSOR_WORKS,
                *_PUMP_TEST,
                *_LEAK_TEST,
                Check("The pressure is enough to brake with", [Limit(_PRESSURE, min=16)], confirmed=False),
                CheckCodes("The pump relays have no fault", "skid", absent=["C1253"], advice=REPAIR_FIRST),
            ]
        )
    ],
    "For a pump that runs often or long, or for C1252, C1256 and C1391. It tells the pump from a leak.",
    "skid",
)
