"""The steering angle's zero point, which the ECU learns by itself on a straight road."""

from procedures.builtin.common import ON_THE_ROAD, PARK, REPAIR_FIRST, ending_parked, verify_codes
from procedures.builtin.skid import ZERO_POINT_CODES, parked
from procedures.model import Procedure, Route, Steps
from procedures.steps import CheckCodes, Limit, Measure, Utility, WaitFor

_FAST_ENOUGH = Limit("skid.vehicle_speed", 35)
_OFF_CENTRE = "Centre the steering wheel on its column, check the toe and the sensor's seat, and repeat."


def learn_steering_zero(*, erase: bool) -> Steps:
    on_the_road = [
        WaitFor(
            "Drive straight",
            [_FAST_ENOUGH, Limit("skid.yaw_rate", -1, 1)],
            timeout_s=900,
            hold_s=7,
            text=f"{ON_THE_ROAD} Drive straight at 35 km/h or more, without braking, for about 10 s.",
            actions=["drive 42"],
        ),
        Measure(
            "The angle reads zero",
            [
                Limit("skid.steering_angle", -5, 5, _OFF_CENTRE),
                Limit("skid.steering_zero", advice=_OFF_CENTRE),
                Limit("skid.steering_zero_stored", 1, 1, "Check the steering angle sensor.", optional=True),
            ],
            keep=[_FAST_ENOUGH],
            text="Keep going straight.",
            confirmed=False,
        ),
    ]
    return [
        PARK,
        parked(),
        CheckCodes(
            "The yaw rate sensor is calibrated", "skid", absent=ZERO_POINT_CODES, advice="Run yaw-zero-point."
        ),
        CheckCodes(
            "The steering and yaw rate sensors have no fault",
            "skid",
            absent=["C1231", "C1234", "U0123", "U0126"],
            advice=REPAIR_FIRST,
        ),
        *([Utility("Erase the steering zero point", "skid", "clear-steering-zero")] if erase else []),
        ending_parked(on_the_road),
        *verify_codes("skid", ["C1290", "C1439", "C1445"]),
    ]


STEERING_ZERO = Procedure(
    "steering-zero",
    "Steering angle zero point",
    [Route(learn_steering_zero(erase=True)), Route(learn_steering_zero(erase=False), "drive")],
    "After a wheel alignment or work on the steering, or for C1290, C1439 and C1445. It needs a drive.",
    "skid",
)
