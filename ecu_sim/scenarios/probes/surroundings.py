"""Sets up a scenario's objects, moves them as it says, and watches the gap to them."""

from collections import deque
from collections.abc import Iterable, Iterator
from math import nan

from ecu_sim.car.clock import ticks_in
from ecu_sim.car.sim_car import SimCar
from ecu_sim.physics.parameters import KMH_PER_MPS
from ecu_sim.scenarios.model import Manoeuvre, Placement, Scenario
from ecu_sim.scenarios.probes.base import Probe
from ecu_sim.world.bodies import SHAPES, Body, Kind
from ecu_sim.world.lanes import Lanes
from ecu_sim.world.world import World


class SurroundingsProbe(Probe):
    """Contact with anything solid ends the drive. The columns are of the nearest obstacle."""

    columns = ("gap_m", "obstacle_kmh")

    def __init__(self, car: SimCar, scenario: Scenario) -> None:
        super().__init__(car, scenario)
        self._world = car.part(World)
        lanes = scenario.lanes
        self._world.lanes = Lanes(lanes.width_m, lanes.marked, lanes.bend_radius_m, lanes.bend_from_m)
        placed = [(self._place(placement), placement) for placement in scenario.object]
        plan = [(body, manoeuvre) for body, placement in placed for manoeuvre in placement.step]
        self._plan = deque(sorted(plan, key=lambda entry: entry[1].at_s))
        self._first_tick = car.clock.ticks
        self._touched: list[Body] = []

    def values(self) -> Iterable[float]:
        while self._plan and ticks_in(self._plan[0][1].at_s) <= self.car.clock.ticks - self._first_tick:
            self._begin(*self._plan.popleft())
        gaps_m = self._world.gaps_m()
        self._touched = [body for body, gap_m in gaps_m.items() if not gap_m]
        if not gaps_m:
            return nan, nan
        nearest = min(gaps_m, key=gaps_m.__getitem__)
        return gaps_m[nearest], nearest.speed_mps * KMH_PER_MPS

    def conditions(self) -> Iterator[str]:
        for body in self._touched:
            yield f"contact with the {body.kind}"

    def ends_drive(self) -> bool:
        return any(body.shape.solid for body in self._touched)

    def _place(self, placement: Placement) -> Body:
        own_mps, speed_mps = self.scenario.start.speed_kmh / KMH_PER_MPS, placement.speed_kmh / KMH_PER_MPS
        travel_m = own_mps * placement.away_s + max(own_mps - speed_mps, 0.0) * placement.reached_s
        usual = SHAPES[placement.kind]
        body = self._world.place(
            placement.kind,
            ahead_m=(placement.ahead_m or 0.0) + travel_m if placement.behind_m is None else None,
            behind_m=(placement.behind_m or 0.0) + travel_m,
            left_m=placement.left_m,
            heading_deg=placement.heading_deg,
            shape=usual._replace(
                length_m=placement.length_m or usual.length_m, width_m=placement.width_m or usual.width_m
            ),
        )
        body.speed_mps = speed_mps
        body.move(-placement.arrives_s)
        body.pose = self._world.lanes.bent(body.pose)
        along_the_road = placement.kind is Kind.VEHICLE and not placement.heading_deg
        body.follows_road = along_the_road and bool(self._world.lanes.bend_radius_m)
        return body

    def _begin(self, body: Body, manoeuvre: Manoeuvre) -> None:
        if manoeuvre.speed_kmh is not None:
            body.change_speed(manoeuvre.speed_kmh / KMH_PER_MPS, manoeuvre.rate_mps2)
        if manoeuvre.sideways_mps is not None:
            body.sideways_mps = manoeuvre.sideways_mps
        if manoeuvre.remove and body in self._world.bodies:
            self._world.bodies.remove(body)
