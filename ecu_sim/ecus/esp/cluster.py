"""The instrument cluster's brake lamps. No tester reaches it."""

from ecu_sim.car.controls import Ignition
from ecu_sim.car.network import Message
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.messages import Lamp

LAMPS = ("abs", "brake", "bas-esp", "esp")

_MESSAGES = {"abs": "ABS", "bas-esp": "BAS/ESP"}


class EspLamps(Message, frozen=True):
    frame_id, sender, period_s = 0x200, "esp", 0.05

    abs: Lamp
    brake: Lamp  # red
    bas_esp: Lamp  # a malfunction
    esp: Lamp  # the warning triangle

    def by_name(self) -> dict[str, Lamp]:
        return dict(zip(LAMPS, (self.abs, self.brake, self.bas_esp, self.esp), strict=True))


class InstrumentCluster:
    """`lamps` and `display` are what the driver sees."""

    def __init__(self, car: SimCar) -> None:
        self._controls = car.controls
        self._inbox = car.port("cluster").inbox(EspLamps)

    @property
    def lamps(self) -> dict[str, Lamp]:
        """All are on when N47-5 is silent, and as a lamp check until the engine runs."""
        ignition, asked = self._controls.ignition, self._inbox.read()
        if ignition is Ignition.OFF or asked is None:
            return dict.fromkeys(LAMPS, Lamp.when(ignition is not Ignition.OFF))
        checking = ignition is Ignition.ON
        return {
            name: Lamp.ON if checking and lamp is Lamp.OFF else lamp for name, lamp in asked.by_name().items()
        }

    @property
    def display(self) -> list[str]:
        if self._controls.ignition is not Ignition.READY:
            return []
        lamps = self.lamps
        return [f"{text}: visit workshop" for name, text in _MESSAGES.items() if lamps[name] is Lamp.ON]
