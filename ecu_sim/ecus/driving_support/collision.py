"""Judges the risk of a collision. It is unavoidable when it is too late both to steer and to brake firmly."""

from math import sqrt

from ecu_sim.ecus.driving_support.messages import CYCLE_S, Risk
from ecu_sim.ecus.driving_support.target import Target
from ecu_sim.physics.parameters import KMH_PER_MPS, VehicleParameters

# How long before the braking the warning comes, in the order in which the switch steps through them.
WARNING_LEADS_S = {"middle": 1.4, "near": 1.05, "far": 1.8}

# 15 and 10 km/h, each less the error of its measurement.
_LEAST_SPEED_MPS = 14.9 / KMH_PER_MPS
_LEAST_CLOSING_MPS = 9.5 / KMH_PER_MPS
_ASSIST_MPS = 30 / KMH_PER_MPS
_SLACK_MPS = 1 / KMH_PER_MPS  # once it has begun, a warning outlasts a slight drop below the thresholds

_HIGHER_LEAD_S = 0.5
_BRAKES_NEED_S = 0.25
_FIRM_BRAKING_MPS2 = 7.5
_SPARE_M = 1.0
_STEERING_NEEDS_S = 0.55
_SWERVE_MPS2 = 3.5
_LEAST_OVERLAP_M = 0.1
_LONGEST_LOOK_S = 4.0

_CLEARED_AFTER_S = 0.4
_HELD_AT_REST_S = 2.0
_AT_REST_MPS = 0.1


class CollisionJudge:
    def __init__(self, car: VehicleParameters) -> None:
        self._car = car
        self.reset()

    def reset(self) -> None:
        self.risk = Risk.NONE
        self.needs_assist = False
        self._clear_s = self._at_rest_s = 0.0

    def update(self, target: Target | None, speed_mps: float, lead_s: float, off_lane: bool) -> None:
        """`off_lane`: a camera says that the target lies beyond the markings, which stops a warning only."""
        if self.risk is Risk.UNAVOIDABLE:
            self._see_through(target, speed_mps)
        else:
            risk = self._judge(target, speed_mps, lead_s) if target else Risk.NONE
            if off_lane and risk is not Risk.UNAVOIDABLE:
                risk = Risk.NONE
            self._clear_s = 0.0 if risk >= self.risk else self._clear_s + CYCLE_S
            if risk > self.risk or self._clear_s > _CLEARED_AFTER_S:
                self.risk, self._clear_s = risk, 0.0
        self.needs_assist = bool(self.risk and target and min(speed_mps, target.closing_mps) >= _ASSIST_MPS)

    def _judge(self, target: Target, speed_mps: float, lead_s: float) -> Risk:
        slack_mps = _SLACK_MPS if self.risk else 0.0
        if speed_mps < _LEAST_SPEED_MPS - slack_mps or target.closing_mps < _LEAST_CLOSING_MPS - slack_mps:
            return Risk.NONE
        contact_s = target.contact_s
        if contact_s > _LONGEST_LOOK_S:
            return Risk.NONE
        overlap_m = min(target.overlap_m(self._car), target.overlap_m(self._car, contact_s))
        if overlap_m < _LEAST_OVERLAP_M:
            return Risk.NONE
        swerve_s = _STEERING_NEEDS_S + sqrt(2 * min(overlap_m, self._car.width_m) / _SWERVE_MPS2)
        for risk, ahead_s in (Risk.UNAVOIDABLE, 0.0), (Risk.HIGHER, _HIGHER_LEAD_S), (Risk.HIGH, lead_s):
            left_m = target.least_gap_m(_BRAKES_NEED_S + ahead_s, _FIRM_BRAKING_MPS2)
            if contact_s < swerve_s + ahead_s and left_m < _SPARE_M:
                return risk
        return Risk.NONE

    def _see_through(self, target: Target | None, speed_mps: float) -> None:
        """The thresholds no longer count: it ends at rest, or when the target has left or draws away."""
        if speed_mps < _AT_REST_MPS:
            self._at_rest_s += CYCLE_S
        elif target is None or target.overlap_m(self._car) < 0.0:
            self._clear_s += CYCLE_S
        elif target.closing_mps < 0.0 and target.speed_mps > 1.0 and not target.braking_mps2:
            self.reset()
        else:
            self._clear_s = 0.0
        if self._at_rest_s >= _HELD_AT_REST_S or self._clear_s > _CLEARED_AFTER_S:
            self.reset()
