"""A scenario as it is written in TOML, once its keys are filled in."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from ecu_sim.car.controls import Ignition, Lever
from ecu_sim.world.bodies import Kind

FORMAT = 1
LONGEST_S = 600.0

Share = Annotated[float, Meta(ge=0.0, le=1.0)]
Seconds = Annotated[float, Meta(ge=0.0, le=LONGEST_S)]
SpeedKmh = Annotated[float, Meta(ge=0.0, le=200.0)]
SteeringDeg = Annotated[float, Meta(ge=-540.0, le=540.0)]
Metres = Annotated[float, Meta(ge=-2000.0, le=2000.0)]
Size = Annotated[float, Meta(ge=0.01, le=200.0)]
SurfaceName = Literal["dry", "wet", "snow", "ice"]


class Table(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The base of every table, so that a misspelt key is an error."""


class RoadChange(Table, frozen=True, kw_only=True):
    surface: SurfaceName | None = None
    left: SurfaceName | None = None
    right: SurfaceName | None = None
    grade_percent: Annotated[float, Meta(ge=-50.0, le=50.0)] | None = None


class Start(Table, frozen=True, kw_only=True):
    speed_kmh: SpeedKmh = 0.0  # backwards with the lever in R
    lever: Lever = Lever.D
    brake: Share = 0.0
    parking_brake: bool = False
    switches: dict[str, bool] = {}
    switches_if_fitted: dict[str, bool] = {}  # a car without one of these is not an error


class Step(Table, frozen=True, kw_only=True):
    """What changes at one moment. Whatever it does not name stays as it was."""

    at_s: Seconds | None = None
    after_s: Seconds | None = None  # the previous step
    over_s: Seconds = 0.0  # for the pedals and the steering to get there
    brake: Share | None = None
    accelerator: Share | None = None
    steering_deg: SteeringDeg | None = None
    sine_dwell_deg: SteeringDeg | None = None
    hold_speed_kmh: SpeedKmh | None = None
    until_braked: bool = False  # with `hold_speed_kmh`: by the accelerator alone, until the car brakes
    hold_lane_m: Annotated[float, Meta(ge=-20.0, le=20.0)] | None = None
    lever: Lever | None = None
    ignition: Ignition | None = None
    parking_brake: bool | None = None
    switches: dict[str, bool] = {}
    road: RoadChange | None = None
    inject: list[str] = []
    repair: list[str] = []


class LaneLayout(Table, frozen=True, kw_only=True):
    width_m: Annotated[float, Meta(ge=2.0, le=6.0)] = 3.5
    marked: bool = True
    bend_radius_m: Metres = 0.0  # positive to the left; 0: straight
    bend_from_m: Metres = 0.0


class Manoeuvre(Table, frozen=True, kw_only=True):
    """What an object starts to do at one moment."""

    at_s: Seconds
    speed_kmh: SpeedKmh | None = None
    rate_mps2: Annotated[float, Meta(ge=0.1, le=12.0)] = 2.0  # at which it reaches that speed
    sideways_mps: Annotated[float, Meta(ge=-5.0, le=5.0)] | None = None
    remove: bool = False


class Placement(Table, frozen=True, kw_only=True):
    """An object, clear of the front bumper by `ahead_m` or of the rear one by `behind_m`."""

    kind: Kind = Kind.VEHICLE
    ahead_m: Metres | None = None
    behind_m: Metres | None = None
    away_s: Seconds = 0.0  # further off by this long at the car's starting speed
    reached_s: Seconds = 0.0  # likewise, at the speed at which the car gains on it
    left_m: Metres = 0.0  # of its middle
    heading_deg: Annotated[float, Meta(ge=-180.0, le=180.0)] = 0.0
    speed_kmh: SpeedKmh = 0.0
    arrives_s: Seconds = 0.0  # it starts back along its course, and reaches that place at this time
    length_m: Size | None = None
    width_m: Size | None = None
    step: list[Manoeuvre] = []


class End(Table, frozen=True, kw_only=True):
    after_s: Annotated[float, Meta(ge=0.01, le=LONGEST_S)] = 10.0
    standstill_s: Seconds | None = None  # or sooner, once the car has stood this long after moving


class Report(Table, frozen=True, kw_only=True):
    outcome: list[str] = field(default_factory=lambda: ["travel"])
    plot: list[list[str]] = field(default_factory=lambda: [["speed_kmh"]])  # trace columns, by panel


class Scenario(Table, frozen=True, kw_only=True):
    name: str
    description: str = ""
    vehicles: list[str] = []  # those that have the system which it shows; empty: any
    keys: dict[str, float | str | bool] = {}  # as used in this run
    road: RoadChange = RoadChange()
    lanes: LaneLayout = LaneLayout()
    object: Annotated[list[Placement], Meta(max_length=50)] = []
    start: Start = Start()
    step: list[Step] = []
    end: End = End()
    report: Report = Report()

    def suits(self, vehicle: str) -> bool:
        return not self.vehicles or vehicle in self.vehicles

    def timeline(self) -> list[tuple[float, Step]]:
        """Each step with its time, earliest first."""
        timed: list[tuple[float, Step]] = []
        time_s = 0.0
        for step in self.step:
            time_s = step.at_s if step.at_s is not None else time_s + (step.after_s or 0.0)
            timed.append((time_s, step))
        return sorted(timed, key=lambda entry: entry[0])
