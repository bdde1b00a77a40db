"""Bleeding the brakes: the front by the pedal, the rear by the pump, and the valve offsets last."""

from procedures.builtin.accumulator import DRAIN, RECHARGE, SENSOR_WORKS
from procedures.builtin.calibration import learn_brakes
from procedures.builtin.common import PARK, RELEASE_PEDAL
from procedures.builtin.skid import BATTERY, FLUID, IN_PARK, WHEELS, parked
from procedures.model import Guarded, Procedure, Route, Steps, titled
from procedures.steps import Ask, Check, Instruct, Limit, Measure, Release, Utility, WaitFor

_TOP_UP = ["switch top-up on", "wait 0.2", "switch top-up off"]
_TEST_PRESSURE = Limit("skid.master_pressure", 3, 6)


def _bleed(wheel: str, how: str, actions: list[str]) -> Guarded:
    side = WHEELS[wheel]
    return Guarded(
        [
            Ask(
                f"Bleed the {side} brake",
                f"Fit the hose and open the {side} bleeder screw. {how} Does the fluid come without bubbles?",
                [f"switch bleeder-{wheel} on", *actions, f"expect-clear-fluid {wheel} 20"],
                advice="Start again. If no fluid comes, look for a blocked screw or line.",
            )
        ],
        [
            Instruct(
                f"Close the {side} screw",
                f"Tighten the {side} bleeder screw, and fill the reservoir to MAX.",
                [f"switch bleeder-{wheel} off", "pedal 0", *_TOP_UP],
            )
        ],
    )


def _bleed_rear(wheel: str) -> Steps:
    return [
        Utility("Feed the rear brakes", "skid", "air-bleeding"),
        _bleed(wheel, "The pump feeds it for 30 s at most; keep off the pedal.", ["wait 3"]),
        Release("Stop feeding the rear brakes"),
    ]


_BY_PEDAL = "Press and release the pedal slowly, closing the screw before each release."
_PEDAL_IS_FIRM: Steps = [
    Utility("Switch by-wire braking off", "skid", "ecb-invalid"),
    Guarded(
        [
            WaitFor(
                "Press the pedal",
                [_TEST_PRESSURE],
                hold_s=0.5,
                text="Press the brake pedal until the pressure is within its limits, and hold it there.",
                actions=["pedal 150"],
            ),
            Measure(
                "The pedal is firm",
                [Limit("skid.pedal_stroke", max=30, advice="There is still air, or a leak. Bleed again.")],
                seconds=2,
                of="max",
                keep=[_TEST_PRESSURE],
                confirmed=False,
            ),
        ],
        [RELEASE_PEDAL],
    ),
    Release("Switch by-wire braking on"),
]
_BLEED_ALL = Guarded(
    [
        Utility("Switch by-wire braking off", "skid", "ecb-invalid"),
        *(_bleed(wheel, _BY_PEDAL, ["pump-pedal 4 1"]) for wheel in ("fr", "fl")),
        Release("Switch by-wire braking on"),
        *_bleed_rear("rr"),
        *_bleed_rear("rl"),
        *_PEDAL_IS_FIRM,
    ],
    if_unfinished="There may be air in the brakes. Do not drive until this procedure has passed.",
)

AIR_BLEEDING = Procedure(
    "air-bleeding",
    "Air bleeding",
    [
        Route(
            [
                PARK,
                Instruct("Fill the reservoir", "Fill the reservoir to MAX with new fluid.", _TOP_UP),
                parked(IN_PARK, BATTERY, FLUID),
                SENSOR_WORKS,
                *DRAIN,
                Release("End the zero down"),
                RECHARGE,
                _BLEED_ALL,
                *titled("Valves", learn_brakes()),
                Check("The reservoir is full enough", [FLUID]),
            ]
        )
    ],
    "After opening the hydraulic system, or for a long pedal. It ends with the valve offset learning.",
    "skid",
)
