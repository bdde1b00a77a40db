"""The signal check. Test mode stores a code for each sensor, and drops it when the sensor proves itself."""

from functools import partial

from procedures.builtin.common import ON_THE_ROAD, PARK, RELEASE_PEDAL, REPAIR_FIRST, ending_parked
from procedures.builtin.skid import (
    BATTERY,
    IN_PARK,
    IN_TEST_MODE,
    WHEELS,
    ZERO_POINT_CODES,
    in_test_mode,
    in_test_mode_by_wire,
    parked,
)
from procedures.model import CHECK_WIRE_ROUTE, Guarded, Procedure, Route, Steps
from procedures.steps import CheckCodes, Instruct, Limit, WaitFor, WaitForCodes

_STROKE, _MASTER = "Stroke sensor", "Master cylinder pressure sensor"
_ACCELERATION, _YAW = "Acceleration sensor", "Yaw rate sensor"
_SPEED_SENSORS = {  # weak signal, uneven signal
    f"Speed sensor {side}": [f"C127{number}", f"C127{number + 4}"]
    for number, side in enumerate(WHEELS.values(), 1)
}
_SENSORS = {
    _STROKE: ["C1346"],
    _MASTER: ["C1281"],
    **_SPEED_SENSORS,
    _ACCELERATION: ["C1279"],
    _YAW: ["C0371"],
}
_TEST_CODES = [code for codes in _SENSORS.values() for code in codes]

_STRAIGHT = Limit("skid.steering_angle", -30, 30, "Put the steering wheel straight.")

_prove = partial(WaitForCodes, ecu="skid", items=_SENSORS, keep=[IN_TEST_MODE])

_AT_REST: Steps = [
    CheckCodes(
        "The test codes are stored",
        "skid",
        present=[*(code for codes in _SPEED_SENSORS.values() for code in codes), "C1279", "C0371"],
        advice="Without them, nothing can be proved. This ECU may number its test codes differently.",
    ),
    _prove(
        "Stroke sensor",
        until=[_STROKE],
        timeout_s=5,
        show=[Limit("skid.stroke_sensor")],
        text="Keep off the brake pedal.",
        advice="Check the stroke sensor, then run stroke-sensor-init.",
    ),
    Guarded(
        [
            WaitFor(
                "Press the pedal",
                [Limit("skid.stroke_sensor", 1.5), Limit("skid.regulator_sensor", 1.0)],
                hold_s=1,
                text="Press the brake pedal firmly, with 98 N or more, and hold it.",
                actions=["pedal 150"],
                advice="If the pedal was held down, the sensor that reads too little is faulty.",
                confirmed=False,
            ),
            _prove(
                "Master cylinder pressure sensor",
                until=[_MASTER],
                timeout_s=3,
                show=[Limit("skid.regulator_sensor", 1.0)],
                advice="Check the master cylinder pressure sensor, which is part of the actuator.",
                confirmed=False,
            ),
        ],
        [RELEASE_PEDAL],
    ),
]

_ON_THE_MOVE: Steps = [
    _prove(
        "Speed sensors",
        until=list(_SPEED_SENSORS),
        timeout_s=8,
        during=[Limit("skid.vehicle_speed", 45, 80), _STRAIGHT],
        show=[Limit(f"skid.wheel_speed_{wheel}", 45, 80) for wheel in WHEELS],
        text=f"{ON_THE_ROAD} Go to READY without switching off, and drive straight at 45 to 80 km/h.",
        actions=["drive 50"],
        advice="Check that sensor, its wiring, its tip and its rotor.",
    ),
    _prove(
        "Acceleration sensor",
        until=[_ACCELERATION],
        timeout_s=15,
        during=[Limit("skid.stop_light_switch", 1, 1)],
        show=[Limit("skid.longitudinal_g", max=-0.2)],
        text="With nobody behind, brake to a stop in a straight line, firmly enough for 0.2 g.",
        actions=["stop"],
        advice="Check how the yaw rate and acceleration sensor is mounted, or replace it.",
    ),
    Instruct(
        "Turn the car round",
        "At about 5 km/h, with the steering wheel turned 90 degrees or more, turn the car through "
        "180 degrees. Stop, and put the lever in P. The buzzer sounds for 3 s.",
        ["turn 185", "park"],
    ),
    _prove(
        "Yaw rate sensor",
        until=[_YAW],
        timeout_s=3,
        advice="Repeat with a full half turn. If it fails again, check the yaw rate and steering sensors.",
    ),
]


def check_signals(*, by_wire: bool = False) -> Steps:
    proofs = [*_AT_REST, ending_parked(_ON_THE_MOVE)]
    return [
        PARK,
        parked(BATTERY, _STRAIGHT, *([] if by_wire else [IN_PARK])),
        CheckCodes(
            "The ECU is calibrated",
            "skid",
            absent=[*ZERO_POINT_CODES, "C1345", "C1392"],
            advice="Run yaw-zero-point for C1210 and C1336, or stroke-sensor-init for C1345 and C1392.",
        ),
        CheckCodes(
            "The steering angle sensor has no fault", "skid", absent=["C1231", "U0126"], advice=REPAIR_FIRST
        ),
        *(in_test_mode_by_wire(proofs) if by_wire else in_test_mode(proofs, may_drive=True)),
        CheckCodes(
            "No test code is left", "skid", absent=_TEST_CODES, advice="Switch the ignition off and on."
        ),
    ]


SIGNAL_CHECK = Procedure(
    "signal-check",
    "Signal check of the brake sensors",
    [Route(check_signals()), Route(check_signals(by_wire=True), CHECK_WIRE_ROUTE)],
    "After work on a speed sensor, a rotor or the yaw rate sensor. It needs a drive.",
    "skid",
)
