"""The combination meter. A system fitted after it adds its own lamps, buzzers and display messages."""

from collections.abc import Callable, Mapping
from functools import partial

from ecu_sim.car.design import System
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.ecu import Ecu, Reader
from ecu_sim.ecus.base.monitors import Monitor
from ecu_sim.ecus.messages import BrakeLamps, EngineGauges, Lamp, PowerStatus, SteeringStatus, VehicleMotion
from ecu_sim.faults.fault import Fault, wiring

_FUEL_L = 32.0
_TANK_L = 45.0
_GAUGE_TESTS = {
    "fuel-gauge-empty": 0.0,
    "fuel-gauge-quarter": 0.25,
    "fuel-gauge-half": 0.5,
    "fuel-gauge-three-quarters": 0.75,
    "fuel-gauge-full": 1.0,
}


class MeterEcu(Ecu):
    """`lamps`, `buzzer`, `beeps` and `display` are what the driver sees and hears."""

    name = "meter"
    software_number = "SIM-METER-0100"
    freeze_frame_signals = ("battery_voltage", "vehicle_speed")

    def __init__(self, car: SimCar) -> None:
        super().__init__(car)
        self.buzzer = False
        self.beeps = 0  # how often the buzzer has started
        self._lamps: dict[str, list[Callable[[], Lamp]]] = {}
        self._buzzers: list[Callable[[], object]] = []
        self._messages: list[Callable[[], str]] = []
        self._brakes = self.port.inbox(BrakeLamps)
        self._motion = self.port.inbox(VehicleMotion)
        self._power = self.port.inbox(PowerStatus)
        self._gauges = self.port.inbox(EngineGauges)
        self._steering = self.port.inbox(SteeringStatus)
        self._add_brake_lamps()
        self._add_power_lamps()
        self.tests.update(dict.fromkeys((*_GAUGE_TESTS, "buzzer"), self._is_standing))
        self.monitors.add(
            Monitor("U0100", self._power.is_missing, 2.0),
            Monitor("U0129", self._brakes.is_missing, 2.0),
        )

    def add_lamp(self, name: str, state: Callable[[], Lamp]) -> None:
        """`state` reads an inbox of `port`. Several sources may share a lamp, such as `master-warning`.

        The lamp `a-b` gets the signal `a_b_lamp` and the active test `a-b-lamp`.
        """
        self._lamps.setdefault(name, []).append(state)
        self.tests[f"{name}-lamp"] = self._is_standing

    def add_buzzer(self, sounds: Callable[[], object]) -> None:
        self._buzzers.append(sounds)

    def add_display(self, message: Callable[[], str]) -> None:
        """`message` gives the text to show, or nothing."""
        self._messages.append(message)

    def add_steering_lamp(self) -> None:
        def fault() -> Lamp:
            status = self._steering.read()
            return Lamp.when(status is None or status.fault)

        self.add_lamp("eps", fault)
        self.monitors.add(Monitor("U0131", self._steering.is_missing, 2.0))

    def lamp(self, name: str) -> Lamp:
        if not self.powered:
            return Lamp.OFF
        if f"{name}-lamp" in self.forced:
            return Lamp.BLINKING  # which shows even on a lamp that is on
        states = [state() for state in self._lamps[name]]
        return Lamp.BLINKING if Lamp.BLINKING in states else Lamp.when(Lamp.ON in states)

    @property
    def lamps(self) -> dict[str, Lamp]:
        return {name: self.lamp(name) for name in self._lamps}

    @property
    def display(self) -> list[str]:
        return [text for message in self._messages if self.powered and (text := message())]

    def on_power_down(self) -> None:
        self.buzzer = False

    def control(self) -> None:
        if self.clock.ticks % 5 == 3:
            forced = "buzzer" in self.forced or "fuel-gauge-empty" in self.forced
            sounding = forced or any(sounds() for sounds in self._buzzers)
            self.beeps += sounding and not self.buzzer
            self.buzzer = sounding

    def _add_brake_lamps(self) -> None:
        for name in "abs", "brake", "ecb", "slip":
            self.add_lamp(name, partial(self._brake_lamp, name))
        self.add_lamp("vsc-off", lambda: Lamp.when((lamps := self._brakes.read()) and lamps.vsc_off))
        self.add_lamp(
            "master-warning", lambda: Lamp.when((lamps := self._brakes.read()) and lamps.master_warning)
        )
        self.add_buzzer(lambda: (lamps := self._brakes.read()) and lamps.buzzer)

    def _add_power_lamps(self) -> None:
        self.add_lamp("ready", lambda: Lamp.when((power := self._power.read()) and power.ready))
        self.add_lamp(
            "engine", lambda: Lamp.when((power := self._power.read()) is None or power.engine_fault)
        )
        self.add_lamp("master-warning", lambda: Lamp.when(self._hybrid_has_fault()))
        self.add_display(lambda: "Check hybrid system" if self._hybrid_has_fault() else "")

    def _hybrid_has_fault(self) -> bool:
        power = self._power.read()
        return power is not None and power.hybrid_fault

    def _brake_lamp(self, name: str) -> Lamp:
        """On when the skid control unit is silent, and as a lamp check until READY."""
        lamps, power = self._brakes.read(), self._power.read()
        if lamps is None or (power is not None and not power.ready and not lamps.signalling):
            return Lamp.ON
        state: Lamp = getattr(lamps, name)
        return state

    def _speed_kmh(self) -> float:
        motion = self._motion.read()
        return motion.speed_kmh if motion else 0.0

    def _is_standing(self) -> bool:
        return self._speed_kmh() < 1.0

    def _fuel_gauge_percent(self) -> float:
        shown = (share for test, share in _GAUGE_TESTS.items() if test in self.forced)
        return 100 * next(shown, _FUEL_L / _TANK_L)

    def _lamp_state(self, name: str) -> int:
        return list(Lamp).index(self.lamp(name))

    def data_list(self) -> Mapping[str, Reader]:
        return {
            "battery_voltage": lambda: self.battery.voltage_v,
            "vehicle_speed": self._speed_kmh,
            "coolant_temperature": lambda: gauges.coolant_c if (gauges := self._gauges.read()) else 0.0,
            "fuel_level": lambda: _FUEL_L,
            "fuel_gauge": self._fuel_gauge_percent,
            "buzzer": lambda: self.buzzer,
            **{f"{name.replace('-', '_')}_lamp": partial(self._lamp_state, name) for name in self._lamps},
        }


def _fit(car: SimCar) -> None:
    meter = car.add(MeterEcu(car))
    if "eps" in car.ecus:
        meter.add_steering_lamp()


_SILENT = Fault(
    "meter-silent", "The combination meter has lost its supply.", "meter fuse", wiring("meter-supply")
)

METER = System(_fit, faults=(_SILENT,))
