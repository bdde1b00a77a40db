"""The driving support unit. It judges what the radar sees, and asks the brakes, belts and meter to act."""

from collections.abc import Mapping

from ecu_sim.car.controls import Lever
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.ecu import Ecu, Reader
from ecu_sim.ecus.driving_support.collision import WARNING_LEADS_S, CollisionJudge
from ecu_sim.ecus.driving_support.cruise import Cruise
from ecu_sim.ecus.driving_support.inputs import SupportInputs
from ecu_sim.ecus.driving_support.messages import (
    CYCLE_TICKS,
    INITIAL_CHECK_S,
    RadarCommand,
    Readiness,
    Risk,
    SupportStatus,
)
from ecu_sim.ecus.driving_support.path import predicted_curvature_per_m
from ecu_sim.ecus.driving_support.target import Target, Tracker
from ecu_sim.ecus.driving_support.variants import Variant
from ecu_sim.ecus.messages import Lamp, SupportRequest
from ecu_sim.physics.parameters import KMH_PER_MPS
from ecu_sim.sensors.lane_camera import RANGE_M as CAMERA_RANGE_M

VEHICLE_CODE = "vehicle_code"

_WARNING_TIMING = "warning_timing"
_LEADS_S = tuple(WARNING_LEADS_S.values())
_FULL_BRAKING_MPS2 = 10.0
_SAME_OBJECT_SHARE = 0.25  # of the distance, between the camera's figure and the radar's
_SAME_OBJECT_M = 5.0  # the camera is also the slower of the two
_NO_REQUEST = SupportRequest()


class DrivingSupportEcu(Ecu):
    """Its switches are `pcs-off`, `cruise` and, where the warning timing can be chosen, `pcs-timing`."""

    name = "driving-support"
    software_number = "SIM-DSU-0100"
    freeze_frame_signals = ("vehicle_speed", "yaw_rate", "steering_angle", "supply_voltage")

    def __init__(self, car: SimCar, variant: Variant) -> None:
        super().__init__(car)
        self.variant = variant
        self.inputs = SupportInputs(self.port, variant)
        self._car = car.chassis.parameters
        self._has_pre_crash = "pcs" not in car.without
        self._switches = car.controls.switches
        self._switches.update({"pcs-off": False, "cruise": False})
        if variant.switch_cancels_all:
            self._switches["pcs-timing"] = False
        self.monitors.add(*self.inputs.monitors(lambda: self.learned.get(VEHICLE_CODE)))
        self.tests["buzzer"] = lambda: self.inputs.speed_kmh < 1.0
        self.on_power_down()

    def on_power_down(self) -> None:
        self.judge = CollisionJudge(self._car)
        self.cruise = Cruise(self._car)
        self.target: Target | None = None
        self.request = _NO_REQUEST
        self.status = SupportStatus(Readiness.CHECKING, Risk.NONE, False, False)
        self.buzzer = self._timing_was_pressed = False
        self._tracker = Tracker(self._car)
        self._curvature_per_m = 0.0

    def control(self) -> None:
        ticks = self.clock.ticks
        if ticks % CYCLE_TICKS == 1:
            self._cycle()
        if ticks % 2:
            self.port.send(self.request)

    def _cycle(self) -> None:
        inputs, variant = self.inputs, self.variant
        inputs.read()
        speed_mps = inputs.speed_kmh / KMH_PER_MPS
        motion = inputs.motion
        self._curvature_per_m = predicted_curvature_per_m(motion, self._car) if motion and speed_mps else 0.0
        self.target = self._tracker.update(inputs.radar, speed_mps, self._curvature_per_m)
        self._follow_timing_switch()

        readiness, switched_off = self._readiness(), self._switches["pcs-off"]
        vsc_off = variant.obeys_vsc_off and inputs.brakes is not None and inputs.brakes.vsc_off
        ready = readiness is Readiness.READY
        if not (ready and self._has_pre_crash) or (switched_off and variant.switch_cancels_all):
            self.judge.reset()
        elif self.target or self.judge.risk:
            self.judge.update(self.target, speed_mps, _LEADS_S[self._timing], self._is_off_lane())
        self._update_cruise(speed_mps)

        self.buzzer = self._warning_sounds() or self.cruise.buzzer or "buzzer" in self.forced
        self.request = self._request(may_brake=not (switched_off or vsc_off), may_assist=not vsc_off)
        self.status = SupportStatus(
            readiness, self.judge.risk, switched_off or vsc_off, self.cruise.set_speed_mps > 0.0
        )
        self.port.send(self.status)
        self.port.send(
            RadarCommand(inputs.speed_kmh, self._curvature_per_m, self.buzzer and variant.radar_drives_buzzer)
        )

    def _readiness(self) -> Readiness:
        belts = self.inputs.belts.readiness if self.inputs.belts else Readiness.CHECKING
        if belts is Readiness.FAULT or self.dtcs.current:
            return Readiness.FAULT
        if self.variant.runs_initial_check and self.uptime_s < INITIAL_CHECK_S:
            return Readiness.CHECKING
        if belts is Readiness.READY and not self.inputs.are_usable:
            return Readiness.UNAVAILABLE
        return belts

    @property
    def _timing(self) -> int:
        return int(self.learned.get(_WARNING_TIMING, 0)) % len(_LEADS_S)

    def _follow_timing_switch(self) -> None:
        pressed = self._switches.get("pcs-timing", False)
        if pressed and not self._timing_was_pressed:
            self.learned[_WARNING_TIMING] = (self._timing + 1) % len(_LEADS_S)
        self._timing_was_pressed = pressed

    def _is_off_lane(self) -> bool:
        camera, target = self.inputs.camera, self.target
        if (
            not (camera and camera.lanes_seen and target)
            or target.gap_m > (1 - _SAME_OBJECT_SHARE) * CAMERA_RANGE_M
        ):
            return False
        return not 0.0 < camera.obstacle_m < (1 + _SAME_OBJECT_SHARE) * target.gap_m + _SAME_OBJECT_M

    def _update_cruise(self, speed_mps: float) -> None:
        inputs, switched_on = self.inputs, self._switches["cruise"]
        brakes, power = inputs.brakes, inputs.power
        permitted = bool(
            switched_on
            and inputs.are_usable
            and not self.dtcs.current
            and self.judge.risk is not Risk.UNAVOIDABLE
            and brakes
            and not (brakes.pedal_pressed or brakes.parking_brake or brakes.vsc_active or brakes.vsc_off)
            and power
            and power.lever is Lever.D
        )
        overridden = power is not None and power.accelerator > 0.0
        self.cruise.update(switched_on, permitted, overridden, speed_mps, self.target)

    def _warning_sounds(self) -> bool:
        if not self.judge.risk:
            return False
        return not self.variant.warns_in_two_stages or Lamp.BLINKING.is_lit(self.clock.time_s)

    def _request(self, *, may_brake: bool, may_assist: bool) -> SupportRequest:
        judge, cruise = self.judge, self.cruise
        if not (judge.risk or cruise.set_speed_mps or self.buzzer):
            return _NO_REQUEST
        standby = judge.needs_assist and may_assist
        buzzer = self.buzzer and not self.variant.radar_drives_buzzer
        if judge.risk is Risk.UNAVOIDABLE and may_brake:
            return SupportRequest(_FULL_BRAKING_MPS2, True, standby, buzzer, drive_limit_n=0.0)
        return SupportRequest(cruise.deceleration_mps2, False, standby, buzzer, cruise.drive_force_n)

    def data_list(self) -> Mapping[str, Reader]:
        inputs = self.inputs
        return {
            "vehicle_speed": lambda: inputs.speed_kmh,
            "yaw_rate": lambda: inputs.motion.yaw_rate_dps if inputs.motion else 0.0,
            "steering_angle": lambda: inputs.motion.steering_deg if inputs.motion else 0.0,
            "supply_voltage": lambda: self.battery.voltage_v,
            "target_distance": lambda: self.target.gap_m if self.target else 0.0,
            "closing_speed": lambda: self.target.closing_mps * KMH_PER_MPS if self.target else 0.0,
            "target_offset": lambda: self.target.off_path_m if self.target else 0.0,
            "path_curvature": lambda: 1000 * self._curvature_per_m,
            "system_state": lambda: list(Readiness).index(self.status.readiness),
            "collision_risk": lambda: self.judge.risk,
            "warning_timing": lambda: self._timing,
            "cancel_switch": lambda: self._switches["pcs-off"],
            "assist_standby": lambda: self.request.assist_standby,
            "pre_crash_brake": lambda: self.request.pre_crash,
            "buzzer_request": lambda: self.buzzer,
            "requested_deceleration": lambda: self.request.deceleration_mps2,
            "cruise_speed": lambda: self.cruise.set_speed_mps * KMH_PER_MPS,
        }
