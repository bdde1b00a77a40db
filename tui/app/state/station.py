"""The open connection. Everything here blocks, and may be called from any thread."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from dtc_db.definitions.model import VehicleDefinition
from tester.connection import connect
from tester.errors import LinkError, TesterError
from tester.links.base import Frame, Link
from tester.links.opening import open_link
from tester.vehicle.car import Car
from tui.app.state.activity import Activity
from tui.app.state.threads import Turns
from tui.cli.car.connecting import Target

if TYPE_CHECKING:
    from tui.app.bench.workshop import Workshop

T = TypeVar("T")

_LONGEST_TEARDOWN_S = 15.0
_READS_MAY_FINISH_S = 1.0


class NotConnectedError(TesterError):
    def __init__(self) -> None:
        super().__init__("The car is not connected. Ctrl+O chooses a link.")


@dataclass(frozen=True)
class Choice:
    link: str
    vehicle: VehicleDefinition
    vehicle_source: str  # its name, or the path of its file
    faults: tuple[str, ...] = ()


class Station:
    """Without `real_time`, the time of an in-process simulator passes only while the tester waits."""

    def __init__(self, target: Target, *, real_time: bool = True) -> None:
        self.target = target
        self.car: Car | None = None
        self.workshop: Workshop | None = None
        self.activity: Activity | None = None
        self.left_to_do: list[str] = []  # of the last activity
        self.frame_listeners: list[Callable[[Frame], None]] = []  # they outlive a reconnection
        self.on_warning: Callable[[str], None] = lambda text: None
        self._real_time = real_time
        self._turns = Turns()
        self._in_order = ThreadPoolExecutor(1, "link")

    def open(self, choice: Choice) -> Future[None]:
        return self._in_order.submit(self._open, choice)

    def close(self) -> Future[None]:
        return self._in_order.submit(self._close)

    def use(self, car: Car, work: Callable[[Car], T], *, alone: bool = False) -> T:
        with self._turns.take(alone=alone):
            if car is not self.car:
                raise NotConnectedError
            return work(car)

    def perform(self, car: Car, activity: Activity, work: Callable[[Car], T]) -> T:
        try:
            return self.use(car, work)
        except TesterError as error:
            activity.error = error
            raise
        finally:
            self.left_to_do = activity.left_to_do
            activity.ended.set()

    def stop_all(self) -> None:
        """It takes no turn and no lock. It returns once the teardown is over."""
        car, activity = self.car, self.activity
        with ExitStack() as steps:  # last first, and each is tried whatever the others raise
            if activity:
                activity.is_stopping = True
                steps.callback(activity.ended.wait, _LONGEST_TEARDOWN_S)
            if car:
                steps.callback(car.stop_all)
            if activity:
                steps.callback(activity.abort)

    def shut_down(self) -> None:
        try:
            self.stop_all()
        finally:
            self.close().result()

    def _open(self, choice: Choice) -> None:
        target = self.target
        link = open_link(choice.link, choice.vehicle, choice.faults, real_time=self._real_time)
        link.frame_listeners += self.frame_listeners
        self.workshop = _workshop_of(link)
        self.car = connect(
            link,
            choice.vehicle,
            db=target.db,
            repair_order=target.repair_order,
            plate=target.plate,
            timeout_s=target.timeout,
            pending_limit_s=target.pending_limit,
            on_warning=lambda text: self.on_warning(text),
        )

    def _close(self) -> None:
        if (car := self.car) is None:
            return
        try:
            self.stop_all()
        finally:
            self.car = self.workshop = None
            self._turns.wait_until_idle(_READS_MAY_FINISH_S)
            with suppress(LinkError):  # a release that failed has been raised above
                car.close()


def _workshop_of(link: Link) -> "Workshop | None":
    if not link.is_simulated:
        return None
    from ecu_sim.bus import SimBus
    from tui.app.bench.workshop import Workshop

    bus = getattr(link, "bus", None)
    return Workshop(bus) if isinstance(bus, SimBus) else None
