"""The parking support brake, its head-up display and the clearance buzzers."""

from collections.abc import Iterable, Iterator

from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.clearance.ecu import ClearanceEcu
from ecu_sim.ecus.clearance.messages import Phase
from ecu_sim.ecus.clearance.panel import ParkingPanel
from ecu_sim.scenarios.probes.base import Probe


class ParkingProbe(Probe):
    """Both columns are 0 or 1."""

    columns = ("pksb_torque", "pksb_brake")

    @classmethod
    def fits(cls, car: SimCar) -> bool:
        return car.has(ClearanceEcu)

    def values(self) -> Iterable[float]:
        phase = self.car.part(ClearanceEcu).status.phase
        return Phase.WATCHING < phase <= Phase.HOLDING, Phase.BRAKING <= phase <= Phase.HOLDING

    def conditions(self) -> Iterator[str]:
        ecu = self.car.part(ClearanceEcu)
        if Phase.WATCHING < ecu.status.phase < Phase.OFF_BY_DRIVER:
            yield f"parking support: {ecu.status.phase.name.lower().replace('_', ' ')}"
            if text := self.car.part(ParkingPanel).head_up:
                yield f"head-up display: {text}"
        for end, buzzer in ecu.buzzers.items():
            if buzzer.sounding:
                yield f"{end} clearance buzzer"
