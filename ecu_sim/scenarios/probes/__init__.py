"""What a drive records. A system adds its trace columns and events with a probe in `PROBES`."""

from ecu_sim.scenarios.probes.base import Probe
from ecu_sim.scenarios.probes.body import BodyProbe
from ecu_sim.scenarios.probes.mercedes_brakes import MercedesBrakesProbe
from ecu_sim.scenarios.probes.parking import ParkingProbe
from ecu_sim.scenarios.probes.pre_crash import PreCrashProbe
from ecu_sim.scenarios.probes.surroundings import SurroundingsProbe
from ecu_sim.scenarios.probes.toyota_brakes import ToyotaBrakesProbe
from ecu_sim.scenarios.probes.warnings import CodesProbe, MeterProbe

PROBES: tuple[type[Probe], ...] = (
    BodyProbe,
    SurroundingsProbe,
    ToyotaBrakesProbe,
    MercedesBrakesProbe,
    PreCrashProbe,
    ParkingProbe,
    MeterProbe,
    CodesProbe,
)

__all__ = ["PROBES", "Probe"]
