"""Teaching the skid control ECU its zero points and its valves.

The ECU learns only what it has forgotten, and test mode learns all of that at once. A check wire, like
Reset Memory, erases everything, so those routes also learn everything again.
"""

from collections.abc import Sequence

from procedures.builtin.common import PARK_ON_THE_LEVEL, REPAIR_FIRST, verify_codes
from procedures.builtin.skid import (
    BATTERY,
    BRAKE_LEARNING_CODES,
    IN_PARK,
    IN_TEST_MODE,
    STANDSTILL,
    ZERO_POINT_CODES,
    in_test_mode,
    in_test_mode_by_wire,
    parked,
)
from procedures.model import CHECK_WIRE_ROUTE, Guarded, Procedure, Route, Steps
from procedures.steps import (
    Ask,
    Check,
    CheckCodes,
    Instruct,
    Limit,
    Measure,
    Step,
    Utility,
    WaitForCodes,
)

_LEARNING_LIMIT_S = 180  # a real car takes about two minutes
_NOT_LEVEL = "Repeat on a level floor. If it stays, check that the sensor is mounted straight, or replace it."

BREAK_PIN = Instruct(
    "Break the service pin",
    "A new stroke sensor has a pin that holds its lever at zero stroke. Leave the pin in until the sensor is "
    "fitted to the released pedal. Then press the pedal firmly, once, to break it off, and make sure that "
    "no piece stays in the lever.",
    ["pump-pedal 1"],
)

_YAW_SENSOR_WORKS = CheckCodes(
    "The yaw rate sensor has no fault",
    "skid",
    absent=["C1232", "C1234", "C1243", "C1244", "C1381", "U0123", "U0124"],
    advice=REPAIR_FIRST,
)
_STROKE_AT_REST = Limit(
    "skid.stroke_sensor", 0.7, 1.3, "Break a new sensor's pin (stroke-sensor-init), or adjust the sensor."
)
_BRAKES_CAN_LEARN: Steps = [
    Check("The stroke sensor is at rest", [_STROKE_AT_REST]),
    CheckCodes(
        "The linear valves and pressure sensors have no fault",
        "skid",
        absent=["C1211", "C1212", "C1246", "C1247", "C1256", "C1364", "C1365"],
        advice=REPAIR_FIRST,
    ),
]

_LEARN_ZERO_POINTS = WaitForCodes(
    "Learn the zero points",
    "skid",
    {"Yaw rate zero point": ["C1210"], "Acceleration zero point": ["C1336"]},
    timeout_s=15,
    keep=[STANDSTILL, IN_TEST_MODE, Limit("skid.zero_point_obstacle", 0, 0, optional=True)],
    text="Sit still, and keep the doors shut.",
    advice="The car must stand level and still, in P. If it did, check the sensor.",
)
_LEARN_BRAKES = WaitForCodes(
    "Learn the stroke zero point and the valve offsets",
    "skid",
    {"Stroke zero point": ["C1392"], "Linear valve offsets": ["C1345"], "Vehicle identity": ["C1203"]},
    timeout_s=_LEARNING_LIMIT_S,
    show=[Limit("skid.brake_learning_progress", 0, 100, optional=True)],
    keep=[STANDSTILL, IN_TEST_MODE, Limit("skid.brake_learning_obstacle", 0, 0, optional=True)],
    text="Keep off the pedal while the valves click and the pump runs.",
    advice="Check the conditions, then the pump (accumulator-leak-down) and the valves (actuator-test).",
    confirmed=False,
)

_ERASE_BY_WIRE = Ask(
    "Erase the memory with the check wire",
    "This erases the zero points, and may erase the stroke zero point and the valve offsets too. With the "
    "ignition on, join and part terminals TS (12) and CG (4) of the DLC3 at least 4 times within 8 s. "
    "Does the VSC (slip) lamp now blink steadily?",
    ["tap-ts 4", "expect-lamp slip blinking"],
    advice="Start again, and make each contact cleanly.",
)
_LEARN_BY_WIRE: Steps = [
    Measure("Stand still", [STANDSTILL], seconds=2, of="max", keep=[IN_TEST_MODE]),
    Ask(
        "Learn the zero points",
        "Does the VSC (slip) lamp blink?",
        ["expect-lamp slip blinking 5"],
        advice=_LEARN_ZERO_POINTS.advice,
    ),
    Ask(
        "Learn the stroke zero point and the valve offsets",
        "Keep off the pedal. The yellow brake lamp blinks slowly while the ECU learns, for up to 2 minutes. "
        "Does it now blink fast?",
        [f"expect-lamp ecb blinking {_LEARNING_LIMIT_S}"],
        advice=_LEARN_BRAKES.advice,
        confirmed=False,
    ),
]

_VERIFY_ZERO_POINTS = Measure(
    "The sensors read zero",
    [
        Limit(f"skid.{name}", advice=_NOT_LEVEL)
        for name in (
            *("yaw_rate", "lateral_g", "longitudinal_g"),
            *("yaw_zero", "acceleration_zero", "acceleration_zero_2"),
        )
    ],
    confirmed=False,
)
_VERIFY_BRAKES = Measure(
    "The learned values are in range",
    [
        _STROKE_AT_REST,
        Limit("skid.stroke_zero", optional=True),
        *(
            Limit(
                f"skid.{valve}_opening",
                advice=f"{valve.upper()} is worn: replace the actuator.",
                optional=True,
            )
            for valve in ("sla", "slr")
        ),
    ],
)


def _erase(title: str, utility: str, *codes: str) -> Steps:
    """The learning is judged by these codes going, so they must first be seen."""
    advice = "The ECU has not erased it. On a real car, check the utility's bytes, or use --route check-wire."
    erased = CheckCodes("It is erased", "skid", present=codes, advice=advice, confirmed=False)
    return [Utility(title, "skid", utility), erased]


def _relearning(what: str, steps: Steps) -> Guarded:
    """From the erasing to the end of the learning, the car is worse off than it came."""
    warning = f"{what} may be erased or wrong. Do not hand the car back until this procedure has passed."
    return Guarded(steps, if_unfinished=warning)


def learn_everything(*, by_wire: bool = False, first: Sequence[Step] = ()) -> Steps:
    """`first` comes after parking. Nothing is erased unless all of it can be learned again."""
    if by_wire:
        learning = [_ERASE_BY_WIRE, *in_test_mode_by_wire(_LEARN_BY_WIRE)]
        conditions, verify_brakes = parked(BATTERY), Measure(_VERIFY_BRAKES.title, [_STROKE_AT_REST])
    else:
        erase = _erase("Erase everything learned", "reset-memory", "C1210", "C1345")
        learning = [*erase, *in_test_mode([_LEARN_ZERO_POINTS, _LEARN_BRAKES])]
        conditions, verify_brakes = parked(IN_PARK, BATTERY), _VERIFY_BRAKES
    return [
        PARK_ON_THE_LEVEL,
        *first,
        conditions,
        _YAW_SENSOR_WORKS,
        *_BRAKES_CAN_LEARN,
        _relearning("The zero points and valve offsets", [*learning, _VERIFY_ZERO_POINTS, verify_brakes]),
        *verify_codes("skid", ZERO_POINT_CODES + BRAKE_LEARNING_CODES),
    ]


def learn_brakes(first: Sequence[Step] = ()) -> Steps:
    return [
        PARK_ON_THE_LEVEL,  # test mode also learns any zero point that is missing
        *first,
        parked(IN_PARK, BATTERY),
        *_BRAKES_CAN_LEARN,
        _relearning(
            "The stroke zero point and valve offsets",
            [
                *_erase("Erase the stroke zero point and the valve offsets", "clear-brake-learning", "C1345"),
                *in_test_mode([_LEARN_BRAKES]),
                _VERIFY_BRAKES,
            ],
        ),
        *verify_codes("skid", BRAKE_LEARNING_CODES),
    ]


LEARN_YAW_ALONE: Steps = [
    PARK_ON_THE_LEVEL,
    parked(IN_PARK, BATTERY),
    _YAW_SENSOR_WORKS,
    _relearning(
        "The zero points",
        [
            *_erase("Erase the zero points", "clear-zero-points", "C1210"),
            *in_test_mode([_LEARN_ZERO_POINTS]),
            _VERIFY_ZERO_POINTS,
        ],
    ),
    *verify_codes("skid", ZERO_POINT_CODES),
]

YAW_ZERO_POINT = Procedure(
    "yaw-zero-point",
    "Yaw rate and acceleration zero point",
    [
        Route(LEARN_YAW_ALONE),
        Route(learn_everything()),
        Route(learn_everything(by_wire=True), CHECK_WIRE_ROUTE),
    ],
    "After replacing the yaw rate sensor, or for C1210 and C1336.",
    "skid",
)

STROKE_SENSOR_INIT = Procedure(
    "stroke-sensor-init",
    "Stroke sensor and linear valve initialisation",
    [
        Route(learn_brakes([BREAK_PIN])),
        Route(learn_everything(first=[BREAK_PIN])),
        Route(learn_everything(by_wire=True, first=[BREAK_PIN]), CHECK_WIRE_ROUTE),
    ],
    "After replacing the stroke sensor or the actuator, or for C1392 and C1345.",
    "skid",
)
