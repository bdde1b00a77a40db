"""A new skid control ECU. Each part needs the one before it."""

from procedures.builtin.calibration import LEARN_YAW_ALONE, learn_brakes, learn_everything
from procedures.builtin.signal_check import check_signals
from procedures.builtin.steering import learn_steering_zero
from procedures.model import CHECK_WIRE_ROUTE, Procedure, Route, Steps, titled
from procedures.steps import CheckCodes


def _then_on_the_road(calibration: Steps, *, by_wire: bool = False) -> Steps:
    return [
        *calibration,
        *titled("Steering", learn_steering_zero(erase=False)),  # erased with the yaw zero point
        *titled("Signals", check_signals(by_wire=by_wire)),
        CheckCodes("The new ECU has no fault", "skid", advice="It is calibrated; this is another fault."),
    ]


SKID_ECU_REPLACEMENT = Procedure(
    "skid-ecu-replacement",
    "Skid control ECU replacement",
    [
        Route(_then_on_the_road([*titled("Valves", learn_brakes()), *titled("Yaw", LEARN_YAW_ALONE)])),
        Route(_then_on_the_road(titled("Learning", learn_everything()))),
        Route(
            _then_on_the_road(titled("Learning", learn_everything(by_wire=True)), by_wire=True),
            CHECK_WIRE_ROUTE,
        ),
    ],
    "After fitting a new ECU: valve offsets and stroke zero, yaw zero, steering zero, then the signal check.",
    "skid",
)
