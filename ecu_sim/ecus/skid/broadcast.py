"""The skid control unit's messages to the other units."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ecu_sim.control.signals import Control
from ecu_sim.ecus.messages import (
    NO_DRIVE_LIMIT_N,
    BrakeLamps,
    BrakeStatus,
    DriveRequest,
    VehicleMotion,
    WheelSpeeds,
)
from ecu_sim.physics.parameters import KMH_PER_MPS

if TYPE_CHECKING:
    from ecu_sim.ecus.skid.ecu import SkidEcu

MESSAGES = (WheelSpeeds, VehicleMotion, BrakeStatus, DriveRequest, BrakeLamps)


def send(ecu: SkidEcu) -> None:
    outputs, port = ecu.controller.outputs, ecu.port
    limit_n = outputs.drive_limit_n if outputs.drive_limit_n < NO_DRIVE_LIMIT_N else NO_DRIVE_LIMIT_N
    port.send(DriveRequest(limit_n, outputs.regen_request_n, outputs.steering_assist_nm))
    if ecu.clock.ticks % 2:
        port.send(_brake_status(ecu))
    else:
        port.send(_vehicle_motion(ecu))
        port.send(_wheel_speeds(ecu))


def _wheel_speeds(ecu: SkidEcu) -> WheelSpeeds:
    fl, fr, rl, rr = ecu.senses.wheels
    return WheelSpeeds(
        fl.speed_mps * KMH_PER_MPS,
        fr.speed_mps * KMH_PER_MPS,
        rl.speed_mps * KMH_PER_MPS,
        rr.speed_mps * KMH_PER_MPS,
        not ecu.fail_safe.bad_wheels,
    )


def _vehicle_motion(ecu: SkidEcu) -> VehicleMotion:
    senses, safe = ecu.senses, ecu.fail_safe
    inputs = senses.inputs
    return VehicleMotion(
        ecu.controller.outputs.speed_mps * KMH_PER_MPS,
        inputs.yaw_rate_dps,
        inputs.steering_deg,
        inputs.longitudinal_mps2,
        safe.bad_wheels < 2,
        safe.yaw_valid and senses.yaw is not None,
        safe.steering_valid and senses.steering is not None,
        safe.acceleration_valid and senses.acceleration is not None,
    )


def _brake_status(ecu: SkidEcu) -> BrakeStatus:
    outputs, inputs, codes = ecu.controller.outputs, ecu.senses.inputs, ecu.dtcs.current
    active = outputs.active
    return BrakeStatus(
        pedal_pressed=ecu.senses.pedal_pressed,
        master_mpa=inputs.master_mpa,
        parking_brake=inputs.parking_brake,
        stop_lights=ecu.stop_lights.lit,
        abs_active=Control.ABS in active,
        trc_active=Control.TRC in active,
        vsc_active=Control.VSC in active,
        assist_active=Control.BA in active,
        braking_on_request=Control.REQUEST in active,
        accepts_requests=Control.REQUEST not in ecu.fail_safe.lost,
        vsc_off=ecu.vsc_off,
        skidding=outputs.skidding,
        sudden_braking=outputs.sudden_braking,
        stop_light_relay_fault="C1380" in codes,
        buzzer_fault=not ecu.buzzer.circuit.intact,
    )
