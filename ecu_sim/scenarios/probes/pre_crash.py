"""The pre-crash system, the belts and radar cruise control."""

from collections.abc import Iterable, Iterator

from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.driving_support.ecu import DrivingSupportEcu
from ecu_sim.ecus.seat_belt.ecu import SeatBeltEcu
from ecu_sim.ecus.skid.hardware import SkidBuzzer
from ecu_sim.scenarios.probes.base import Probe


class PreCrashProbe(Probe):
    """The first two columns are 0 or 1."""

    columns = ("pcs_warning", "pcs_brake", "requested_mps2", "belt_rh_mm", "belt_lh_mm")

    @classmethod
    def fits(cls, car: SimCar) -> bool:
        return car.has(DrivingSupportEcu)

    def values(self) -> Iterable[float]:
        support, belts = self.car.part(DrivingSupportEcu), self.car.part(SeatBeltEcu).belts
        request = support.request
        warns = bool(support.status.risk)
        return (
            warns,
            request.pre_crash,
            request.deceleration_mps2,
            belts["rh"].travel_mm,
            belts["lh"].travel_mm,
        )

    def conditions(self) -> Iterator[str]:
        support = self.car.part(DrivingSupportEcu)
        request = support.request
        if support.status.risk:
            yield "pre-crash warning"
        if request.assist_standby:
            yield "brake assist standby"
        if request.deceleration_mps2:
            yield "pre-crash brake" if request.pre_crash else "cruise brake"
        if self.car.part(SkidBuzzer).sounding:
            yield "skid control buzzer"
        if reason := self.car.part(SeatBeltEcu).reason:
            yield f"belt request: {reason.name.lower().replace('_', ' ')}"
