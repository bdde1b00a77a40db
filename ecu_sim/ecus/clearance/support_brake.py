"""The parking support brake: when it restricts the drive, brakes, lets go, turns off and comes back."""

from collections.abc import Sequence
from typing import NamedTuple

from ecu_sim.car.controls import Lever
from ecu_sim.ecus.clearance.hazards import Hazard, Source
from ecu_sim.ecus.clearance.messages import CYCLE_S, Phase, Selection
from ecu_sim.ecus.messages import ClearanceRequest
from ecu_sim.physics.parameters import KMH_PER_MPS

_FASTEST_KMH = 15.0
_HOLD_CYCLES = round(2.0 / CYCLE_S)
_ON_AGAIN_AFTER_M = 0.3

# A driver's emergency stop. With a foot already on the brake, only the brakes' own delay is left.
_EMERGENCY_MPS2 = 7.0
_REACTION_S, _REACTION_ON_PEDAL_S = 0.4, 0.2
_SPARE_M = {Source.OBJECT: 0.15, Source.CROSSING_VEHICLE: 0.4, Source.PEDESTRIAN: 0.5}
# How long before that stop would come too late each phase begins.
_LEADS_S = ((Phase.BRAKING, 0.0), (Phase.TORQUE_CUT, 0.35), (Phase.TORQUE_RESTRICTED, 0.7))
_AVOIDED_BEYOND_S = 1.2
_REDUCES_WITHIN_M, _REDUCES_FROM_ACCELERATOR = 2.0, 0.3
_STANDING_KMH = 0.1
_GONE_AFTER_CYCLES = 6  # one missed echo releases nothing

_FULL_BRAKING = ClearanceRequest(8.0, 0.0)
_NO_REQUEST = ClearanceRequest()
_REQUESTS = {
    Phase.ACCELERATION_REDUCED: ClearanceRequest(drive_limit_n=1200.0),
    Phase.TORQUE_RESTRICTED: ClearanceRequest(drive_limit_n=100.0),
    Phase.TORQUE_CUT: ClearanceRequest(drive_limit_n=0.0),
    Phase.BRAKING: _FULL_BRAKING,
    Phase.HOLDING: _FULL_BRAKING,
}


class Driving(NamedTuple):
    lever: Lever
    speed_kmh: float
    accelerator: float = 0.0
    pedal_pressed: bool = False
    pre_crash: bool = False  # that system is already stopping the car


class SupportBrake:
    """Call `update` every cycle. `source` is what it acts, or last braked, for."""

    def __init__(self) -> None:
        self._gear = Lever.D  # the last of D and R
        self._watch()

    @property
    def request(self) -> ClearanceRequest:
        return _REQUESTS.get(self.phase, _NO_REQUEST)

    def select(self, selection: Selection) -> None:
        if selection is Selection.OFF:
            self._watch()
            self.phase = Phase.OFF_BY_DRIVER
        elif selection is Selection.ON and self.phase.is_off:
            self._watch()

    def suspend(self) -> None:
        """Lets go, because the sensors or the brakes cannot be relied on."""
        if self.phase is not Phase.OFF_BY_DRIVER:
            self._watch()

    def update(self, driving: Driving, hazards: Sequence[Hazard]) -> None:
        in_gear = driving.lever is Lever.D or driving.lever is Lever.R
        changed_direction = in_gear and driving.lever is not self._gear
        if in_gear:
            self._gear = driving.lever
        if self.phase < Phase.BRAKING:
            if hazards or self.phase:
                self._judge(driving, hazards if in_gear else ())
        elif changed_direction and self.phase in (Phase.HOLDING, Phase.OFF_AFTER_BRAKING):
            self._watch()
        elif self.phase is Phase.OFF_AFTER_BRAKING:
            self._reversed_m += driving.speed_kmh / KMH_PER_MPS * CYCLE_S * (driving.lever is Lever.R)
            if self._may_come_back(hazards):
                self._watch()
        elif self.phase is not Phase.OFF_BY_DRIVER:
            self._brake(driving, hazards)

    def _watch(self) -> None:
        self.phase, self.source = Phase.WATCHING, Source.NONE
        self._unseen_cycles = self._held_cycles = 0
        self._reversed_m = 0.0

    def _judge(self, driving: Driving, hazards: Sequence[Hazard]) -> None:
        if not self.phase and (driving.speed_kmh > _FASTEST_KMH or driving.pre_crash):
            return
        calls = ((self._phase_for(hazard, driving), hazard.source) for hazard in hazards)
        phase, source = max(calls, default=(Phase.WATCHING, Source.NONE))
        self.phase, self.source = phase, source if phase else Source.NONE

    def _phase_for(self, hazard: Hazard, driving: Driving) -> Phase:
        if closing_mps := hazard.closing_mps:
            room_m = hazard.gap_m - _SPARE_M[hazard.source] - closing_mps**2 / (2 * _EMERGENCY_MPS2)
            spare_s = room_m / closing_mps - (_REACTION_ON_PEDAL_S if driving.pedal_pressed else _REACTION_S)
            # A driver who is braking already is left alone until that is not enough.
            for phase, lead_s in _LEADS_S[:1] if driving.pedal_pressed else _LEADS_S:
                if spare_s < lead_s:
                    return max(phase, self.phase)
            if self.phase >= Phase.TORQUE_RESTRICTED and spare_s < _AVOIDED_BEYOND_S:
                return self.phase
        is_close = hazard.source is Source.OBJECT and hazard.gap_m < _REDUCES_WITHIN_M
        if is_close and driving.accelerator > _REDUCES_FROM_ACCELERATOR:
            return Phase.ACCELERATION_REDUCED
        return Phase.WATCHING

    def _brake(self, driving: Driving, hazards: Sequence[Hazard]) -> None:
        if self.phase is Phase.HOLDING:
            self._held_cycles += 1
        elif driving.speed_kmh < _STANDING_KMH:
            self.phase = Phase.HOLDING
        taken_over = self.phase is Phase.HOLDING and driving.pedal_pressed
        if self._is_gone(hazards, self.source) or taken_over or self._held_cycles >= _HOLD_CYCLES:
            self.phase, self._unseen_cycles = Phase.OFF_AFTER_BRAKING, 0

    def _may_come_back(self, hazards: Sequence[Hazard]) -> bool:
        if self.source is Source.PEDESTRIAN:
            return self._is_gone(hazards, Source.PEDESTRIAN) or self._reversed_m >= _ON_AGAIN_AFTER_M
        return self._is_gone(hazards, self.source, Source.OBJECT)

    def _is_gone(self, hazards: Sequence[Hazard], *sources: Source) -> bool:
        is_seen = any(hazard.source in sources for hazard in hazards)
        self._unseen_cycles = 0 if is_seen else self._unseen_cycles + 1
        return self._unseen_cycles >= _GONE_AFTER_CYCLES
