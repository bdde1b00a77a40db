"""The value of each signal in the data list of N47-5."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ecu_sim.car.controls import Lever
from ecu_sim.control.signals import Control
from ecu_sim.ecus.base import motion_senses as zeros
from ecu_sim.ecus.base.ecu import Reader
from ecu_sim.ecus.esp import memory
from ecu_sim.ecus.esp.cluster import LAMPS
from ecu_sim.ecus.esp.hardware import OUTPUT_NAMES
from ecu_sim.ecus.messages import Lamp
from ecu_sim.physics.parameters import GRAVITY_MPS2, KMH_PER_MPS, WHEELS
from ecu_sim.sensors.analogue import SUPPLY_V
from ecu_sim.sensors.inertial import DIAGONAL

if TYPE_CHECKING:
    from ecu_sim.ecus.esp.ecu import EspEcu

FREEZE_FRAME = (
    *(f"wheel_speed_{wheel}" for wheel in WHEELS),
    *("vehicle_speed", "yaw_rate", "lateral_g", "longitudinal_g", "steering_angle"),
    *("brake_pressure", "booster_travel", "booster_travel_sensor"),
    *("supply_voltage", "valve_supply", "sensor_supply"),
)

_BAR_PER_MPA = 10.0
_CONTROLS = {
    "abs": Control.ABS,
    "asr": Control.TRC,
    "esp": Control.VSC,
    "bas": Control.BA,
    "ebd": Control.EBD,
}


def readers(ecu: EspEcu) -> dict[str, Reader]:
    return _motion(ecu) | _pedal(ecu) | _outputs(ecu) | _state(ecu) | _adaptation(ecu)


def _motion(ecu: EspEcu) -> dict[str, Reader]:
    senses = ecu.senses

    def wheel_kmh(wheel: int) -> float:
        return senses.wheels[wheel].speed_mps * KMH_PER_MPS

    return {
        **{f"wheel_speed_{name}": partial(wheel_kmh, wheel) for wheel, name in enumerate(WHEELS)},
        "vehicle_speed": lambda: senses.speed_kmh,
        "yaw_rate": lambda: senses.inputs.yaw_rate_dps,
        "lateral_g": lambda: senses.inputs.lateral_mps2 / GRAVITY_MPS2,
        "longitudinal_g": lambda: senses.inputs.longitudinal_mps2 / GRAVITY_MPS2,
        "steering_angle": lambda: senses.inputs.steering_deg,
    }


def _pedal(ecu: EspEcu) -> dict[str, Reader]:
    senses = ecu.senses
    return {
        "brake_pressure": lambda: senses.inputs.master_mpa * _BAR_PER_MPA,
        "booster_travel": lambda: senses.driver.travel_mm,
        "booster_travel_sensor": lambda: senses.travel_v,
        "stop_lamp_switch": lambda: senses.stop_lamps.lit,
        "stop_lamp_switch_nc": lambda: senses.stop_lamps.second_contact_closed,
        "release_switch": lambda: senses.driver.release_switch,
        "esp_off_switch": lambda: senses.driver.esp_off,
        "parking_brake_switch": lambda: senses.inputs.parking_brake,
        "shift_position": lambda: list(Lever).index(Lever(senses.inputs.shift)),
    }


def _outputs(ecu: EspEcu) -> dict[str, Reader]:
    """The wheel pressures are the true ones, as gauges on the calipers would show."""
    unit = ecu.unit

    def carries_current(output: int) -> bool:
        return unit.drives[output] > 0.0

    def gauge_bar(wheel: int) -> float:
        return unit.hydraulics.wheel_pressures_mpa[wheel] * _BAR_PER_MPA

    return {
        **{
            name.replace("-", "_"): partial(carries_current, output)
            for output, name in enumerate(OUTPUT_NAMES)
        },
        **{f"wheel_pressure_{name}": partial(gauge_bar, wheel) for wheel, name in enumerate(WHEELS)},
        "relay_k55": lambda: ecu.senses.stop_lamps.k55.closed,
        "supply_voltage": lambda: ecu.battery.voltage_v,
        "valve_supply": lambda: ecu.battery.voltage_v * unit.valve_supply.intact,
        "sensor_supply": lambda: SUPPLY_V * ecu.senses.booster.supply.intact,
    }


def _state(ecu: EspEcu) -> dict[str, Reader]:
    def is_active(control: Control) -> bool:
        return control in ecu.controller.active

    def lamp(name: str) -> int:
        return list(Lamp).index(ecu.lamps.by_name()[name])

    return {
        **{f"{name}_active": partial(is_active, control) for name, control in _CONTROLS.items()},
        **{f"{name.replace('-', '_')}_lamp": partial(lamp, name) for name in LAMPS},
        "brake_temperature": lambda: max(ecu.discs.temperatures_c),
    }


def _adaptation(ecu: EspEcu) -> dict[str, Reader]:
    def zero(key: str) -> float:
        return ecu.learned.get(key, 0.0)

    return {
        "yaw_zero": partial(zero, zeros.YAW_ZERO),
        "lateral_zero": lambda: (zero(zeros.LEFT_ZERO) - zero(zeros.RIGHT_ZERO)) * DIAGONAL / GRAVITY_MPS2,
        "steering_zero": partial(zero, zeros.STEERING_ZERO),
        "booster_travel_zero": partial(zero, memory.TRAVEL_ZERO),
        "steering_initialised": partial(zero, memory.STEERING_INITIALISED),
        "adaptation": lambda: ecu.adaptation.progress,
        "adaptation_obstacle": lambda: ecu.adaptation.obstacle,
        "test_drive": lambda: ecu.test_drive.progress,
        "test_drive_needed": lambda: ecu.test_drive.is_needed,
    }
