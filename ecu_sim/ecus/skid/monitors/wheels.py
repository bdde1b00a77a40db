"""The wheel speed sensors."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ecu_sim.ecus.base.monitors import Monitor
from ecu_sim.ecus.base.wheel_monitors import WheelChecks
from ecu_sim.ecus.skid.fail_safe import WHEEL_NOISE_CODES, WHEEL_SENSOR_CODES

if TYPE_CHECKING:
    from ecu_sim.ecus.skid.ecu import SkidEcu


def wheel_monitors(ecu: SkidEcu) -> Iterator[Monitor]:
    senses = ecu.senses

    def is_braking() -> bool:
        return senses.pedal_pressed or senses.inputs.parking_brake or ecu.controller.outputs.stop_lights

    for index, codes in enumerate(zip(WHEEL_SENSOR_CODES, WHEEL_NOISE_CODES, strict=True)):
        yield from WheelChecks(senses, ecu.clock, index, is_braking).monitors(*codes)
