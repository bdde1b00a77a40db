"""The 12 V battery and the car's wiring."""

from enum import StrEnum

from ecu_sim.car.controls import Controls, Ignition


class Battery:
    """Rests at `resting_v`, and is held at `charging_v` while the car is READY."""

    def __init__(self, controls: Controls) -> None:
        self._controls = controls
        self.resting_v = 12.6
        self.charging_v = 14.1

    @property
    def voltage_v(self) -> float:
        return self.charging_v if self._controls.ignition is Ignition.READY else self.resting_v


class Relay:
    """Its contacts follow `driven`, unless they are `stuck` open (False) or welded (True)."""

    __slots__ = ("driven", "stuck")

    def __init__(self) -> None:
        self.driven = False
        self.stuck: bool | None = None

    @property
    def closed(self) -> bool:
        return self.driven if self.stuck is None else self.stuck


class Wire(StrEnum):
    INTACT = "intact"
    OPEN = "open"
    SHORT_TO_GROUND = "short-to-ground"
    SHORT_TO_BATTERY = "short-to-battery"


class Circuit:
    """The wiring of one sensor, actuator or supply. Several faults may lie on it; the latest shows."""

    __slots__ = ("_damage", "intact", "state")

    def __init__(self) -> None:
        self._damage: list[Wire] = []
        self.state = Wire.INTACT
        self.intact = True  # kept beside `state`, because it is read on every tick

    def damage(self, state: Wire) -> None:
        self._damage.append(state)
        self._settle()

    def mend(self, state: Wire) -> None:
        self._damage.remove(state)
        self._settle()

    def _settle(self) -> None:
        self.state = self._damage[-1] if self._damage else Wire.INTACT
        self.intact = not self._damage
