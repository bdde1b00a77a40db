"""The vacuum booster with its master cylinder. Valve y1 lets air in, as the driver's push rod does."""

from ecu_sim.hydraulics.mercedes.design import FULL_BOOST_MPA

_LAG_S = 0.02
_SETTLED_MPA = 1e-3
_RELEASE_SWITCH_PEDAL = 0.01
# The diaphragm first takes up the brakes' slack, half of it by the knee pressure.
_SLACK_MM = 8.0
_KNEE_MPA = 0.5
_MM_PER_MPA = 1.8


class BasBooster:
    def __init__(self) -> None:
        self.master_mpa = 0.0
        self.travel_mm = 0.0  # of the diaphragm, which pulls the pedal with it
        self.is_pushed = False  # by the pedal: this is what the release switch feels
        self.binding_pedal = 0.0  # the effort that stays when a stiff pedal does not return

    def step(self, dt_s: float, pedal: float, valve_drive: float) -> None:
        pedal = max(pedal, self.binding_pedal)
        self.is_pushed = pedal > _RELEASE_SWITCH_PEDAL
        wanted_mpa = max(pedal, valve_drive) * FULL_BOOST_MPA
        if wanted_mpa == self.master_mpa:
            return
        master_mpa = self.master_mpa + (wanted_mpa - self.master_mpa) * dt_s / (_LAG_S + dt_s)
        self.master_mpa = master_mpa = (
            wanted_mpa if abs(wanted_mpa - master_mpa) < _SETTLED_MPA else master_mpa
        )
        self.travel_mm = _SLACK_MM * master_mpa / (master_mpa + _KNEE_MPA) + _MM_PER_MPA * master_mpa
