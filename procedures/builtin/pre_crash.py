"""The pre-crash system: the seat belt motors and the radar's axis."""

from procedures.builtin.common import PARK, PARK_ON_THE_LEVEL, verify_codes
from procedures.builtin.skid import BATTERY, STANDSTILL
from procedures.model import Guarded, Procedure, Route, Steps
from procedures.steps import (
    ActiveTest,
    Ask,
    Check,
    CheckCodes,
    Instruct,
    Limit,
    Measure,
    Release,
    Step,
    Utility,
    WaitFor,
    WaitForCodes,
)

_SIDES = {"rh": "right", "lh": "left"}
_MOTOR_CODES = ["B2000", "B2002", "B2005", "B2007", "B2026", "B2027", "B2031", "B2032"]
_LAMP_ADVICE = "The pre-crash system has a fault, or is switched off. `tester scan` shows which ECU."
_CYCLE_IGNITION = ["ignition off", "wait 0.3", "ignition on"]


def _measured_motor(side: str) -> list[Step]:
    name, current, travel = _SIDES[side], f"seat-belt.motor_current_{side}", f"seat-belt.belt_travel_{side}"
    return [
        Check(f"The {name} belt is fastened", [Limit(f"seat-belt.buckle_{side}", 1, 1, "Check its switch.")]),
        ActiveTest(f"Run the {name} motor", "seat-belt", f"motor-{side}"),
        WaitFor(
            f"The {name} motor pulls the belt in",
            [Limit(current, 3, 15), Limit(travel, 80)],
            timeout_s=1.2,
            advice=f"With no current, the {name} motor or its wiring is faulty; otherwise it is jammed.",
            confirmed=False,
        ),
        Release(f"Stop the {name} motor"),
        Check(f"The {name} belt is let out again", [Limit(travel, max=5, advice="Replace the retractor.")]),
    ]


def _observed_motor(side: str) -> list[Step]:
    name = _SIDES[side]
    return [
        ActiveTest(f"Run the {name} motor", "seat-belt", f"motor-{side}"),
        Ask(
            f"The {name} motor pulls the belt in",
            f"Did the {name} front belt pull tight, and let go after 2 s?",
            advice=f"Check the {name} motor and its wiring.",
        ),
        Release(f"Stop the {name} motor"),
    ]


def _check_belts(lamp_check: Steps, motors: list[Step]) -> Steps:
    return [
        PARK,
        Instruct(
            "Fasten both front belts",
            "Fasten both front belts over empty seats, and keep hands clear: they will pull hard.",
            ["switch buckle-rh on", "switch buckle-lh on"],
        ),
        Check("Conditions", [STANDSTILL, BATTERY]),
        *lamp_check,
        *motors,
        CheckCodes("The motors have no fault", "seat-belt", absent=_MOTOR_CODES),
    ]


_MEASURED_LAMP: Steps = [
    Instruct("Switch off and on", "Switch the ignition off, and on again.", _CYCLE_IGNITION),
    WaitFor(
        "The PCS warning light goes out after 3 s",
        [Limit("meter.pcs_lamp", 0, 0)],
        timeout_s=7,
        hold_s=1,
        advice=_LAMP_ADVICE,
        go_on=True,  # the motors' readings say more
    ),
]
_OBSERVED_LAMP: Steps = [
    Ask(
        "The PCS warning light goes out after 3 s",
        "Switch the ignition off and on again, and watch the PCS warning light for at least 3 s. "
        "Does it go out?",
        advice=_LAMP_ADVICE,
        go_on=True,
    )
]

SEAT_BELT_MOTOR_CHECK = Procedure(
    "seat-belt-motor-check",
    "Seat belt motor check",
    [
        Route(_check_belts(_MEASURED_LAMP, [*_measured_motor("rh"), *_measured_motor("lh")])),
        Route(_check_belts(_OBSERVED_LAMP, [*_observed_motor("rh"), *_observed_motor("lh")]), "observed"),
    ],
    "After replacing the seat belt control ECU or a front belt.",
    "seat-belt",
)

_ADJUST_AXIS: Steps = [
    Instruct(
        "Set up the reflector",
        "Stand the reflector on the car's centre line, 5 m ahead of the radar and at its height. Clear "
        "large metal objects from 10 by 14 m ahead, and stay 20 cm away from the radar.",
        ["place-reflector 5"],
        confirmed=False,
    ),
    WaitFor(
        "The radar sees the reflector",
        [
            Limit("radar.reflector_found", 1, 1, "Clean the radar's cover, and check the reflector."),
            Limit("radar.reflector_distance", 4.5, 5.5),
            Limit(
                "radar.reflector_angle", -4, 4, "If the reflector is on the centre line, the bracket is bent."
            ),
        ],
        timeout_s=5,
        confirmed=False,
    ),
    Utility("Start the adjustment", "radar", "beam-axis"),
    WaitFor(
        "The radar learns its axis",
        [Limit("radar.axis_learning", 2, 2)],
        timeout_s=15,
        keep=[Limit("radar.axis_obstacle", 0, 0)],
        confirmed=False,
    ),
    Release("End the adjustment"),
    Measure("The reflector is straight ahead", [Limit("radar.target_angle", -0.3, 0.3)], confirmed=False),
]

RADAR_BEAM_AXIS = Procedure(
    "radar-beam-axis",
    "Radar beam axis adjustment",
    [
        Route(
            [
                Instruct("Prepare the car", "Set the tyre pressures, and unload the car."),
                PARK_ON_THE_LEVEL,
                Check("Conditions", [STANDSTILL, BATTERY]),
                Check(
                    "The radar is upright",
                    [Limit("radar.vertical_axis", 0, 0.4, "Set it to +0.2 degrees with a spirit level.")],
                ),
                Guarded(
                    _ADJUST_AXIS,
                    [Instruct("Remove the reflector", "Remove the reflector.", ["remove-reflector"])],
                ),
                WaitForCodes(
                    "The driving support ECU accepts the axis",
                    "driving-support",
                    {"Axis in line": ["C1A11"], "Axis adjusted": ["C1A14"]},
                    timeout_s=5,
                ),
                *verify_codes("driving-support", ["C1A11", "C1A14"]),
            ]
        )
    ],
    "After replacing or moving the radar, or a knock to the front, or for C1A11 and C1A14.",
    "radar",
)
