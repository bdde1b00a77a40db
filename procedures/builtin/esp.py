"""Adapting the Mercedes ESP unit to its sensors."""

from procedures.builtin.common import ON_THE_ROAD, PARK_ON_THE_LEVEL, ending_parked, verify_codes
from procedures.model import Procedure, Route, Steps
from procedures.steps import Check, Instruct, Limit, Measure, Release, Utility, WaitFor

_RUNNING, _DONE = 1, 2

_AT_REST: Steps = [
    PARK_ON_THE_LEVEL,
    Check(
        "Conditions",
        [
            Limit("esp.vehicle_speed", max=0, advice="Stop the car."),
            Limit("esp.shift_position", 0, 0, "Put the lever in P."),
            Limit("esp.stop_lamp_switch", 0, 0, "Take your foot off the brake pedal."),
            Limit("esp.supply_voltage", 11, advice="Charge the battery."),
        ],
    ),
    Instruct(
        "Steer from lock to lock",
        "Turn the steering wheel to full left lock, to full right lock, and back to straight ahead.",
        ["steer 500", "wait 0.5", "steer -500", "wait 0.5", "steer 0", "wait 0.3"],
        confirmed=False,
    ),
    Check(
        "The steering angle sensor is initialised",
        [Limit("esp.steering_initialised", 1, 1, "Hold the wheel against each stop. Or check sensor N49.")],
    ),
    Utility("Start the adaptation", "esp", "sensor-adaptation"),
    WaitFor(
        "The ECU learns its zero points",
        [Limit("esp.adaptation", _DONE, _DONE)],
        timeout_s=15,
        keep=[Limit("esp.adaptation_obstacle", 0, 0)],
        text="Sit still, with the wheel straight and the pedal free.",
        confirmed=False,
    ),
    Release("End the adaptation"),
]

_TEST_DRIVE = WaitFor(
    "Drive through a bend",
    [Limit("esp.test_drive", _DONE, _DONE)],
    timeout_s=900,
    keep=[
        Limit("esp.test_drive", _RUNNING, _DONE, "The yaw rate does not match the bend. Check its sensor.")
    ],
    text=f"{ON_THE_ROAD} Drive a steady bend at about 20 km/h, with the wheel turned a quarter turn.",
    actions=["drive 20", "steer 90"],
    confirmed=False,
)

ESP_SENSOR_ADAPTATION = Procedure(
    "esp-sensor-adaptation",
    "ESP sensor adaptation",
    [
        Route(
            [
                *_AT_REST,
                Utility("Start the test drive", "esp", "test-drive", may_drive=True),
                ending_parked([_TEST_DRIVE]),
                Release("End the test drive"),
                Measure(
                    "The sensors read zero",
                    [Limit(f"esp.{name}") for name in ("yaw_rate", "steering_angle", "brake_pressure")],
                    confirmed=False,
                ),
                *verify_codes("esp", ["C1047", "C1120", "C1142", "C1185", "C1504"]),
            ]
        )
    ],
    "After replacing the ESP unit, the booster, or the yaw rate or steering angle sensor. It needs a drive.",
    "esp",
)
