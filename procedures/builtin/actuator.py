"""Valve after valve, each judged by the pressure that it must move."""

from collections.abc import Sequence

from procedures.builtin.common import PARK
from procedures.builtin.skid import BATTERY, FLUID, IN_PARK, WHEELS, parked
from procedures.model import Guarded, Procedure, Route, Steps
from procedures.steps import ActiveTest, Check, CheckCodes, Instruct, Limit, Release, Step, WaitFor

_SOLENOID_CODES = ["C1211", "C1212", "C1225", "C1226", "C1227", "C1228", "C1352", "C1353", "C1356", "C1357"]
_LONGEST_TEST_S = 5
_EMPTY_MPA, _APPLIED_MPA = 0.5, 3.0
_PRESSED = Limit("skid.master_pressure", 3.5, 8, "Press the pedal sooner, to between those limits.")
_ALL_FREE = [
    Limit("skid.master_pressure", max=0.1, advice="Release the pedal."),
    *(Limit(f"skid.wheel_pressure_{wheel}", max=0.1) for wheel in WHEELS),
]


def _faulty(valve: str, how: str) -> str:
    return f"Valve {valve.upper()} {how}: replace the brake actuator."


def _pressure(wheel: str, low: float | None = None, high: float | None = None, advice: str = "") -> Limit:
    return Limit(f"skid.wheel_pressure_{wheel}", low, high, advice)


def _driven(*valves: str) -> list[Limit]:
    """A valve is blamed only while its test is known to be running."""
    advice = "The test ended early: its time ran out, or the ECU restarted. No valve is judged. Start again."
    energised = (Limit(f"skid.solenoid_{valve}", 1, 1, advice) for valve in valves)
    return [Limit("skid.by_wire", 0, 0, advice), *energised]


def _switch_on(valve: str, value: float | None = None) -> ActiveTest:
    return ActiveTest(f"Switch {valve.upper()} on", "skid", f"solenoid-{valve}", _LONGEST_TEST_S, value)


def _check(title: str, given: Sequence[Limit], *limits: Limit) -> Check:
    return Check(title, limits, given, confirmed=False)


def _with_the_pedal(valve: str, steps: Sequence[Step]) -> Steps:
    """The valve comes first, so that the pedal's pressure meets it shut."""
    press = WaitFor(
        "Press the pedal",
        [_PRESSED],
        timeout_s=_LONGEST_TEST_S - 1,
        hold_s=0.3,
        text="Press the brake pedal now, until the pressure is within its limits, and hold it.",
        actions=["pedal 200"],
    )
    let_go = WaitFor(
        "Release the pedal",
        _ALL_FREE,
        text="Take your foot off the brake pedal.",
        actions=["pedal 0"],
    )
    return [_switch_on(valve), Guarded([press, *steps, Release("Switch the valves off")], [let_go])]


def _wheel_valves(wheel: str) -> Steps:
    holding, reduction = f"{wheel}h", f"{wheel}r"
    other_axle = "rl" if wheel.startswith("f") else "fl"
    return _with_the_pedal(
        holding,
        [
            _check(
                f"{holding.upper()} shuts",
                [*_driven(holding), _PRESSED],
                _pressure(wheel, high=_EMPTY_MPA, advice=_faulty(holding, "does not shut")),
            ),
            Release(f"Switch {holding.upper()} off"),
            _check(
                f"{holding.upper()} opens",
                [_PRESSED],
                _pressure(
                    wheel, _APPLIED_MPA, advice=_faulty(holding, f"stays shut, or {reduction.upper()} leaks")
                ),
            ),
            _switch_on(reduction),
            _check(
                f"{reduction.upper()} opens",
                [*_driven(reduction), _pressure(other_axle, _APPLIED_MPA, advice="Hold the pedal down.")],
                _pressure(wheel, high=_APPLIED_MPA - 0.2, advice=_faulty(reduction, "does not open")),
            ),
        ],
    )


_LINEAR_VALVES: Steps = [
    _switch_on("sla", 1.2),
    _check(
        "SLA opens",
        _driven("sla"),
        Limit("skid.current_sla", 1.1, 1.3, _faulty("sla", "draws the wrong current")),
        _pressure("rl", _EMPTY_MPA, advice=_faulty("sla", "does not open")),
    ),
    Check(
        "SLR and the lines are tight",
        [Limit("skid.wheel_cylinder_sensor", 2.5, 4.5)],
        _driven("sla"),
        advice="Look for fluid outside. If there is none, valve SLR leaks: replace the brake actuator.",
    ),
    _switch_on("slr", 1.2),
    Release("Switch SLA off", "solenoid-sla"),
    Check(
        "SLR opens, and SLA is tight",
        [
            Limit("skid.current_slr", 1.1, 1.3, _faulty("slr", "draws the wrong current")),
            Limit("skid.wheel_cylinder_sensor", 0.3, 0.7, _faulty("slr", "stays shut, or SLA leaks")),
        ],
        _driven("slr"),
    ),
    Release("Switch SLR off"),
    _check("The brakes are free", [], *_ALL_FREE),
]

_SWITCHING_VALVES: Steps = [
    *_with_the_pedal(
        "smc",
        [
            _check(
                "SMC shuts",
                [*_driven("smc"), _PRESSED],
                _pressure("fl", high=_EMPTY_MPA, advice=_faulty("smc", "does not shut, or SCC leaks")),
                Limit("skid.pedal_stroke", max=15, advice=_faulty("ssc", "leaks")),
            ),
            _switch_on("ssc"),
            _check(
                "SSC opens",
                [*_driven("smc", "ssc"), _PRESSED],
                Limit("skid.pedal_stroke", 30, advice=_faulty("ssc", "does not open")),
            ),
            _switch_on("scc"),
            _check(
                "SCC opens",
                [*_driven("smc", "scc"), _PRESSED],
                _pressure("fl", _APPLIED_MPA, advice=_faulty("scc", "does not open")),
            ),
        ],
    ),
    *_with_the_pedal(
        "src",
        [
            _check(
                "SRC shuts",
                [*_driven("src"), _PRESSED],
                _pressure("rl", high=_EMPTY_MPA, advice=_faulty("src", "does not shut")),
            )
        ],
    ),
]

ACTUATOR_TEST = Procedure(
    "actuator-test",
    "Brake actuator test, valve after valve",
    [
        Route(
            [
                PARK,
                parked(IN_PARK, BATTERY, FLUID),
                WaitFor(
                    "The accumulator is charged",
                    [Limit("skid.accumulator_pressure", 14.6, advice="Run accumulator-leak-down first.")],
                ),
                CheckCodes(
                    "The pressure sensors and main relays have no fault",
                    "skid",
                    absent=["C1246", "C1247", "C1311", "C1313", "C1364", "C1365"],
                    advice="Repair that first: the valves cannot be judged without it.",
                ),
                CheckCodes(
                    "The solenoids have no electrical fault",
                    "skid",
                    absent=_SOLENOID_CODES,
                    advice="Check the actuator's connector. If it is sound, replace the brake actuator.",
                ),
                *_LINEAR_VALVES,
                Instruct(
                    "Get ready",
                    "Six times you will be asked to press the pedal and hold it. Each time, you have 4 s.",
                ),
                *_SWITCHING_VALVES,
                *(step for wheel in WHEELS for step in _wheel_valves(wheel)),
                Check("The brakes are free", [Limit("skid.wheel_cylinder_sensor")]),
            ]
        )
    ],
    "For a car that pulls, drags or locks a wheel with no code. It names the valve that does not move.",
    "skid",
)
