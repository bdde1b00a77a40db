"""Everything that a person in or beside the car can work."""

from dataclasses import dataclass, field
from enum import StrEnum

FULL_PEDAL_N = 500.0


class Ignition(StrEnum):
    OFF = "off"
    ON = "on"
    READY = "ready"  # the hybrid system or the engine runs


class Lever(StrEnum):
    P = "P"
    R = "R"
    N = "N"
    D = "D"


@dataclass(slots=True)
class Controls:
    ignition: Ignition = Ignition.ON
    lever: Lever = Lever.P
    pedal_force_n: float = 0.0
    accelerator: float = 0.0  # 0 to 1
    steering_deg: float = 0.0  # at the steering wheel, positive to the left
    parking_brake: bool = True
    ts_cg: bool = False  # a check wire joins these terminals of the DLC3
    tc_cg: bool = False
    # Each system adds its own switches and buckles when it is fitted, such as "vsc-off".
    switches: dict[str, bool] = field(default_factory=dict)

    @property
    def pedal(self) -> float:
        """The pedal force as a share of the most that a driver applies."""
        return min(max(self.pedal_force_n / FULL_PEDAL_N, 0.0), 1.0)
