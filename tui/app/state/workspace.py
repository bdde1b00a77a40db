"""The state that all pages show. It lives on the thread that draws, and sends blocking work elsewhere."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from typing import TypeVar

from msgspec.structs import replace

from dtc_db.definitions.loader import DEFAULT_VEHICLE
from dtc_db.definitions.model import EcuDefinition, VehicleDefinition
from dtc_db.definitions.units import Units
from tester.errors import LinkError, SafetyError, TesterError
from tester.vehicle.car import Car
from tester.vehicle.session import find_ecu
from tui.app.state.activity import Activity
from tui.app.state.findings import Findings
from tui.app.state.preferences import Preferences
from tui.app.state.station import Choice, NotConnectedError, Station
from tui.app.state.threads import in_thread
from tui.app.state.traffic import Traffic

T = TypeVar("T")

HEARTBEAT_S = 2.0
RETRY_S = 2.0


class Topic(Enum):
    CAR = auto()  # another one was chosen
    LINK = auto()
    FINDINGS = auto()
    SYSTEM = auto()
    ACTIVITY = auto()
    JOB = auto()
    UNITS = auto()


class LinkState(Enum):
    OPENING = auto()
    UP = auto()
    DOWN = auto()  # and tried again
    REFUSED = auto()  # trying again would not help


class Workspace:
    def __init__(self, station: Station) -> None:
        target = station.target
        vehicle = target.definition
        self.station = station
        self.choice = Choice(
            target.link or "", vehicle, target.vehicle or DEFAULT_VEHICLE, tuple(target.fault or ())
        )
        self.preferences = Preferences()
        self.listeners: list[Callable[[Topic], None]] = []
        self.link_state = LinkState.OPENING
        self.link_problem = ""
        self.is_simulated = False
        self.battery_v: float | None = None
        self.battery_is_fresh = False
        self.findings = Findings()
        self.traffic = Traffic(vehicle)
        self.system = next(iter(vehicle.ecus), "")
        self._lost = asyncio.Event()
        station.frame_listeners.append(lambda frame: self.traffic.hear(frame))

    @property
    def vehicle(self) -> VehicleDefinition:
        return self.choice.vehicle

    @property
    def systems(self) -> list[str]:
        """The ECUs of the definition, and any others that a scan has found."""
        return list(dict.fromkeys([*self.vehicle.ecus, *self.findings.reports]))

    @property
    def units(self) -> Units:
        return Units.US if self.preferences.settings.units == Units.US else Units.METRIC

    @property
    def is_connected(self) -> bool:
        return self.link_state is LinkState.UP

    def definition_of(self, system: str) -> EcuDefinition | None:
        with suppress(TesterError):
            return find_ecu(self.vehicle, system)
        return None

    def label_of(self, system: str) -> str:
        """Without the abbreviations that a label may end with, as in "Skid control (ABS, VSC, TRC)"."""
        known = self.vehicle.ecus.get(system) or self.findings.reports.get(system)
        return (known.label.partition(" (")[0] if known else "") or system

    def tell(self, topic: Topic) -> None:
        for listener in list(self.listeners):
            listener(topic)

    def choose_system(self, system: str) -> None:
        if system != self.system and system in self.systems:
            self.system = system
            self.tell(Topic.SYSTEM)

    def file_under(self, plate: str, repair_order: str) -> None:
        target = self.station.target
        target.plate, target.repair_order = plate.strip() or None, repair_order.strip() or None
        if car := self.station.car:
            car.journal.key = replace(car.journal.key, plate=target.plate, repair_order=target.repair_order)
        self.tell(Topic.JOB)

    async def call(self, work: Callable[[Car], T], *, alone: bool = False) -> T:
        """Work on the car. A result from a car that has since been disconnected is never returned."""
        car = self._connected_car()
        return await self._watched(car, lambda: self.station.use(car, work, alone=alone))

    async def perform(self, activity: Activity, work: Callable[[Car], T]) -> T:
        """Like `call`, for work that the stop key must reach. Its outcome is always passed on."""
        self.require_idle()
        car, station = self._connected_car(), self.station
        station.activity = activity
        self.tell(Topic.ACTIVITY)
        try:
            return await in_thread(lambda: station.perform(car, activity, work))
        except LinkError as error:
            self._note_loss(car, error)
            raise
        finally:
            if activity.ended.is_set():  # otherwise the app is closing, and has yet to stop it
                station.activity = None
                self.tell(Topic.ACTIVITY)

    def require_idle(self) -> None:
        if activity := self.station.activity:
            raise SafetyError(f"{activity.label} is still running. Let it finish, or stop it with Esc.")

    def require_ready(self) -> None:
        """If this passes, `perform` will begin its work."""
        self.require_idle()
        self._connected_car()

    def outdate_findings(self, reason: str) -> None:
        if reason and self.findings.check:
            self.findings.stale_because = reason
            self.tell(Topic.FINDINGS)

    async def keep_connected(self, choice: Choice, on_connected: Callable[[], None]) -> None:
        """Runs until it is cancelled, or until the link turns out to be one that cannot be opened."""
        self._start_afresh(choice)
        while True:
            try:
                await asyncio.wrap_future(self.station.close())
                await asyncio.wrap_future(self.station.open(choice))
                await self._stay_connected(on_connected)
            except LinkError as error:
                self._set_link(LinkState.DOWN, str(error))
            except TesterError as error:
                self._set_link(LinkState.REFUSED, str(error))
                return
            await asyncio.sleep(RETRY_S)

    def _start_afresh(self, choice: Choice) -> None:
        self.choice, self.findings, self.traffic = choice, Findings(), Traffic(choice.vehicle)
        self.system = next(iter(choice.vehicle.ecus), "")
        self.is_simulated, self.battery_v = False, None
        self._set_link(LinkState.OPENING)
        self.tell(Topic.CAR)

    async def _stay_connected(self, on_connected: Callable[[], None]) -> None:
        self._lost.clear()
        self._set_link(LinkState.UP)
        await self._beat()
        on_connected()
        while self.is_connected:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._lost.wait(), HEARTBEAT_S)
            with suppress(NotConnectedError):
                await self._beat()

    async def _beat(self) -> None:
        volts = await self.call(_battery_v)
        self.battery_is_fresh = volts is not None
        self.battery_v = self.battery_v if volts is None else volts
        self.tell(Topic.LINK)

    def _connected_car(self) -> Car:
        if not (self.is_connected and self.station.car):
            raise NotConnectedError
        return self.station.car

    async def _watched(self, car: Car, work: Callable[[], T]) -> T:
        try:
            result = await in_thread(work)
        except Exception as error:
            if car is not self.station.car:  # a link that is closed under a read fails in many ways
                raise NotConnectedError from error
            if isinstance(error, LinkError):
                self._note_loss(car, error)
            raise
        if car is not self._connected_car():
            raise NotConnectedError
        self.is_simulated = car.is_simulated
        return result

    def _note_loss(self, car: Car, error: LinkError) -> None:
        if car is self.station.car and self.is_connected:
            self._set_link(LinkState.DOWN, str(error))
            self._lost.set()

    def _set_link(self, state: LinkState, problem: str = "") -> None:
        self.link_state, self.link_problem = state, problem
        if state is LinkState.UP and self.station.car:
            self.is_simulated = self.station.car.is_simulated
        elif self.findings.reports:
            self.findings.stale_because = "read before the link was lost"
        self.battery_is_fresh = False
        self.tell(Topic.LINK)
        self.tell(Topic.FINDINGS)


def _battery_v(car: Car) -> float | None:
    """Either way the link is read, which is how its loss shows."""
    if car.vehicle.battery:
        with suppress(SafetyError):  # a signal that only simulated ECUs have
            return car.sample([car.vehicle.battery]).values.get(car.vehicle.battery)
    car.wait(0.01)
    return None
