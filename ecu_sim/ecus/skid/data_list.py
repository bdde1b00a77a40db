"""The skid control unit's data list. A value is worked out only when a tester asks for it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from ecu_sim.car.clock import TICK_S
from ecu_sim.car.controls import Controls, Lever
from ecu_sim.control.signals import Control
from ecu_sim.ecus.base.ecu import Reader
from ecu_sim.ecus.skid import memory
from ecu_sim.ecus.skid.lamps import LAMPS
from ecu_sim.ecus.skid.service.modes import Mode
from ecu_sim.hydraulics.toyota.design import HOLDING, REDUCTION, SLR, SOLENOIDS
from ecu_sim.physics.parameters import GRAVITY_MPS2, KMH_PER_MPS, RL, WHEELS
from ecu_sim.sensors.analogue import is_in_range, pressure_of

if TYPE_CHECKING:
    from ecu_sim.ecus.skid.ecu import SkidEcu

Readers = dict[str, Reader]

FREEZE_FRAME = (
    *(f"wheel_speed_{wheel}" for wheel in WHEELS),
    *("stroke_sensor", "stroke_sensor_2", "accumulator_sensor", "regulator_sensor", "wheel_cylinder_sensor"),
    *("stop_light_switch", "parking_brake_switch", "vehicle_speed"),
    *("lateral_g", "longitudinal_g", "yaw_rate", "steering_angle"),
    *("ig1_voltage", "ig2_voltage", "bs1_voltage", "bs2_voltage", "motor_voltage"),
)

_SWITCHING_COIL_A = 1.0
_OPEN_FLAGS_AFTER_S = 3.0
_OPEN_FLAG_HOLDS_S = 1.0


def readers(ecu: SkidEcu, controls: Controls) -> Readers:
    groups = (
        _motion(ecu),
        _pressures(ecu),
        _switches(ecu, controls),
        _outputs(ecu),
        _activity(ecu),
        _learning(ecu),
    )
    all_readers = {name: reader for group in (*groups, _open_circuits(ecu)) for name, reader in group.items()}
    for index in range(len(WHEELS)):
        all_readers |= _wheel(ecu, index)
    return all_readers


def _wheel(ecu: SkidEcu, index: int) -> Readers:
    name, signal, actuator = WHEELS[index], ecu.senses.wheels[index], ecu.actuator

    def acts(control: Control) -> bool:
        return control in ecu.controller.outputs.active

    def is_modulated() -> bool:
        return bool(actuator.wanted_drives[HOLDING + index] or actuator.wanted_drives[REDUCTION + index])

    def is_open() -> bool:
        return (
            ecu.uptime_s > _OPEN_FLAGS_AFTER_S and ecu.clock.time_s - signal.open_at_s <= _OPEN_FLAG_HOLDS_S
        )

    pressures_mpa = actuator.hydraulics.wheel_pressures_mpa
    wheel: Readers = {
        f"wheel_speed_{name}": lambda: signal.speed_mps * KMH_PER_MPS,
        f"wheel_acceleration_{name}": lambda: (signal.speed_mps - signal.before_mps) / TICK_S,
        f"wheel_pressure_{name}": lambda: pressures_mpa[index],
        f"abs_{name}": lambda: acts(Control.ABS) and is_modulated(),
        f"vsc_{name}": lambda: acts(Control.VSC) and not is_modulated(),
        f"open_wheel_{name}": is_open,
    }
    if index >= RL:
        wheel[f"ebd_{name}"] = lambda: acts(Control.EBD) and is_modulated()
    return wheel


def _motion(ecu: SkidEcu) -> Readers:
    senses = ecu.senses
    return {
        "vehicle_speed": lambda: ecu.controller.outputs.speed_mps * KMH_PER_MPS,
        "lateral_g": lambda: senses.inputs.lateral_mps2 / GRAVITY_MPS2,
        "longitudinal_g": lambda: senses.inputs.longitudinal_mps2 / GRAVITY_MPS2,
        "yaw_rate": lambda: senses.inputs.yaw_rate_dps,
        "steering_angle": lambda: senses.inputs.steering_deg,
        "acceleration_sensor": lambda: senses.acceleration.left_mps2 if senses.acceleration else 0.0,
        "acceleration_sensor_2": lambda: senses.acceleration.right_mps2 if senses.acceleration else 0.0,
        **dict.fromkeys(
            ("yaw_sensor", "yaw_sensor_2"), lambda: senses.yaw.yaw_rate_dps if senses.yaw else 0.0
        ),
        "steering_sensor": lambda: senses.steering.angle_deg if senses.steering else 0.0,
    }


def _pressures(ecu: SkidEcu) -> Readers:
    senses, radius_m = ecu.senses, ecu.parameters.wheel_radius_m
    return {
        "stroke_sensor": lambda: senses.stroke_v,
        "stroke_sensor_2": lambda: senses.stroke_2_v,
        "accumulator_sensor": lambda: senses.accumulator_v,
        "regulator_sensor": lambda: senses.master_v,
        "wheel_cylinder_sensor": lambda: senses.wheel_cylinder_v,
        "accumulator_pressure": lambda: pressure_of(senses.accumulator_v),
        "master_pressure": lambda: pressure_of(senses.master_v),
        "wheel_cylinder_pressure": lambda: pressure_of(senses.wheel_cylinder_v),
        "target_pressure": lambda: ecu.controller.outputs.target_mpa,
        "pedal_stroke": lambda: senses.inputs.pedal_stroke_mm or 0.0,
        "regen_request": lambda: ecu.controller.outputs.regen_request_n * radius_m,
        "regen_delivered": lambda: senses.inputs.regen_actual_n * radius_m,
    }


def _switches(ecu: SkidEcu, controls: Controls) -> Readers:
    senses = ecu.senses
    return {
        "reservoir_switch": lambda: senses.fluid_low,
        "idle_switch": lambda: not senses.inputs.accelerator,
        "stop_light_switch": lambda: senses.pedal_pressed,
        "parking_brake_switch": lambda: senses.inputs.parking_brake,
        "hazard_switch_history": lambda: False,  # the car has no hazard switch
        "shift_position": lambda: list(Lever).index(Lever(senses.inputs.shift)),
        "vsc_off_switch": lambda: ecu.vsc_off,
        "ts_terminal": lambda: controls.ts_cg,
        "tc_terminal": lambda: controls.tc_cg,
    }


def _outputs(ecu: SkidEcu) -> Readers:
    actuator, battery = ecu.actuator, ecu.battery

    def current_a(valve: int) -> float:
        return actuator.drives[valve] * (1.0 if valve <= SLR else _SWITCHING_COIL_A)

    def is_energised(valve: int) -> bool:
        return actuator.drives[valve] > 0.0

    def is_lit(lamp: str) -> bool:
        return bool(getattr(ecu.lamps.latest, lamp).is_lit(ecu.clock.time_s))

    relays = {f"main_relay_{number}": relay for number, relay in enumerate(actuator.main_relays, 1)}
    relays |= {f"motor_relay_{number}": relay for number, relay in enumerate(actuator.motor_relays, 1)}
    return {
        **{f"current_{name}": partial(current_a, valve) for valve, name in enumerate(SOLENOIDS[:HOLDING])},
        **{f"solenoid_{name}": partial(is_energised, valve) for valve, name in enumerate(SOLENOIDS)},
        **{name: partial(getattr, relay, "closed") for name, relay in relays.items()},
        **{f"{lamp}_lamp": partial(is_lit, lamp) for lamp in LAMPS},
        "pump": lambda: actuator.pump_drive > 0.0,
        "buzzer": lambda: ecu.lamps.latest.buzzer,
        "skid_buzzer": lambda: ecu.buzzer.sounding,
        "stop_light_relay": lambda: ecu.stop_lights.relay_driven,
        "stop_lights": lambda: ecu.stop_lights.lit,
        "ig1_voltage": lambda: ecu.senses.ig1_v,
        "ig2_voltage": lambda: battery.voltage_v * ecu.senses.ig2.intact,
        "bs1_voltage": lambda: battery.voltage_v * actuator.main_relays[0].closed,
        "bs2_voltage": lambda: battery.voltage_v * actuator.main_relays[1].closed,
        "motor_voltage": lambda: battery.voltage_v * actuator.pump_drive,
    }


def _activity(ecu: SkidEcu) -> Readers:
    def acts(control: Control) -> bool:
        return control in ecu.controller.outputs.active

    return {
        "by_wire": lambda: Control.BY_WIRE in ecu.permitted,
        "regen_cooperation": lambda: ecu.controller.outputs.regen_request_n > 0.0,
        "trc": partial(acts, Control.TRC),
        "trc_engine": lambda: acts(Control.TRC) and ecu.controller.outputs.drive_limit_n < float("inf"),
        "trc_brake": lambda: acts(Control.TRC) and ecu.senses.inputs.wheel_cylinder_mpa > 0.1,
        "brake_assist": partial(acts, Control.BA),
        "pre_crash_assist": lambda: acts(Control.BA) and ecu.senses.inputs.assist_standby,
        "hill_start_assist": partial(acts, Control.HAC),
        "requested_deceleration": lambda: ecu.senses.inputs.requested_deceleration_mps2,
    }


def _learning(ecu: SkidEcu) -> Readers:
    learned, service = ecu.learned, ecu.service

    def stored_value(key: str) -> float:
        return learned.get(key, 0.0)

    stored = {
        "acceleration_zero": memory.LEFT_ZERO,
        "acceleration_zero_2": memory.RIGHT_ZERO,
        "yaw_zero": memory.YAW_ZERO,
        "yaw_zero_2": memory.YAW_ZERO,
        "steering_zero": memory.STEERING_ZERO,
        "stroke_zero": memory.STROKE_ZERO,
        "sla_opening": memory.SLA_OPENING,
        "slr_opening": memory.SLR_OPENING,
    }
    flags = {
        "yaw_zero_stored": memory.YAW_ZERO,
        "acceleration_zero_stored": memory.LEFT_ZERO,
        "steering_zero_stored": memory.STEERING_ZERO,
        "stroke_zero_stored": memory.STROKE_ZERO,
        "valve_offsets_stored": memory.SLA_OPENING,
        "vehicle_identity_stored": memory.VEHICLE_CODE,
    }
    return {
        **{name: partial(stored_value, key) for name, key in stored.items()},
        **{name: partial(learned.__contains__, key) for name, key in flags.items()},
        "test_mode": lambda: service.mode is Mode.TEST,
        "service_mode": lambda: service.mode,
        "zero_point_learning": lambda: service.zero_learning.progress,
        "zero_point_obstacle": lambda: service.zero_learning.obstacle,
        "brake_learning": lambda: service.brake_learning.progress,
        "brake_learning_obstacle": lambda: service.brake_learning.obstacle,
        "brake_learning_progress": lambda: service.brake_learning.percent,
        "zero_down_done": lambda: service.is_drained,
        "checks_left": lambda: len(service.signal_check.unproved),
        "turned_angle": lambda: service.signal_check.turned_deg,
    }


def _open_circuits(ecu: SkidEcu) -> Readers:
    senses = ecu.senses
    lines: dict[str, Callable[[], bool]] = {
        "yaw": lambda: senses.yaw is None,
        "acceleration": lambda: senses.acceleration is None,
        "steering": lambda: senses.steering is None,
        "master": lambda: not is_in_range(senses.master_v),
        "stroke": lambda: not senses.stroke_readable,
        "wheel_cylinder": lambda: not is_in_range(senses.wheel_cylinder_v),
        "accumulator": lambda: not senses.accumulator_readable,
        "hybrid_link": lambda: senses.power is None,
    }

    def flag(is_open: Callable[[], bool]) -> bool:
        return ecu.uptime_s > _OPEN_FLAGS_AFTER_S and is_open()

    return {f"open_{name}": partial(flag, is_open) for name, is_open in lines.items()}
