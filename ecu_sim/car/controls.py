"""Everything that a person in or beside the car can work."""

from dataclasses import dataclass, field
from enum import StrEnum

from dtc_db.errors import unknown_name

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


_POSITIONS: dict[str, dict[str, StrEnum]] = {
    "ignition": {position.lower(): position for position in Ignition},
    "lever": {position.lower(): position for position in Lever},
}


@dataclass(slots=True)
class Controls:
    ignition: Ignition = Ignition.ON
    lever: Lever = Lever.P
    pedal_force_n: float = 0.0
    accelerator: float = 0.0  # 0 to 1
    steering_deg: float = 0.0  # at the steering wheel, positive to the left
    parking_brake: bool = True
    creep: bool = True  # False: no drive without the accelerator, so that a test driver can hold a crawl
    ts_cg: bool = False  # a check wire joins these terminals of the DLC3
    tc_cg: bool = False
    # Each system adds its own switches and buckles when it is fitted, such as "vsc-off".
    switches: dict[str, bool] = field(default_factory=dict)

    def __setattr__(self, name: str, value: object) -> None:
        """Takes `"ready"` or `"d"` for the member, which the control units compare by identity."""
        if name in _POSITIONS:
            positions = _POSITIONS[name]
            if str(value).lower() not in positions:
                raise unknown_name(f"{name} position", str(value), positions.values())
            value = positions[str(value).lower()]
        object.__setattr__(self, name, value)

    @property
    def pedal(self) -> float:
        """The pedal force as a share of the most that a driver applies."""
        return min(max(self.pedal_force_n / FULL_PEDAL_N, 0.0), 1.0)
