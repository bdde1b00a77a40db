"""The simulated car as the python-can interface `tester_sim`."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from pathlib import Path

import can
from can.typechecking import CanFilters

from dtc_db.definitions.loader import DEFAULT_VEHICLE
from dtc_db.errors import InputError
from ecu_sim.car.sim_car import SimCar
from ecu_sim.diagnostics.agenda import Agenda
from ecu_sim.diagnostics.connector import Connector
from ecu_sim.diagnostics.demo_car import DemoCar
from ecu_sim.diagnostics.frames import FRAME_BYTES, Frame
from ecu_sim.diagnostics.misbehaviour import Misbehaviour
from ecu_sim.diagnostics.pacer import IDLE_PERIOD_S, Pacer
from ecu_sim.vehicles import build_car

_MOST_UNREAD_FRAMES = 10_000
_SHORTEST_WAIT_S = 1e-6  # a shorter one could be lost in rounding, and its caller would wait for ever
_ENDLESS_WAIT_S = 10.0  # of simulated time; longer than any ECU takes


class BusClock:
    """Simulated time, or the wall clock to which it is paced."""

    def __init__(self, agenda: Agenda, is_real_time: bool) -> None:
        self.is_real_time = is_real_time
        self._agenda = agenda

    def now(self) -> float:
        return time.perf_counter() if self.is_real_time else self._agenda.now_s


class SimBus(can.BusABC):
    """`channel` names the vehicle. The car is a new one with `faults`, the one in `state_file`, or `car`.

    Time passes only inside `recv`, unless `real_time` is set. Then the car runs by itself, and other
    threads hold `lock` while they work it. `traffic` also delivers the car's periodic frames.
    """

    is_simulated = True

    def __init__(
        self,
        channel: str = DEFAULT_VEHICLE,
        can_filters: CanFilters | None = None,
        *,
        faults: Iterable[str] = (),
        seed: int = 0,
        misbehave: float = 0.0,
        state_file: Path | str | None = None,
        real_time: bool = False,
        traffic: bool = False,
        car: SimCar | None = None,
        **kwargs: object,
    ) -> None:
        misbehaviour = Misbehaviour(misbehave, seed)
        faults = (
            faults.split(",") if isinstance(faults, str) else list(faults)
        )  # as python-can's tools give it
        if sum(map(bool, (faults, state_file, car))) > 1:
            raise InputError(
                "Faults are for a fresh simulated car. Use --link sim, or inject them into the car."
            )
        self._demo = DemoCar(str(channel), Path(state_file)) if state_file else None
        self.car = self._demo.car if self._demo else car or build_car(str(channel), faults, seed)
        self.channel_info = f"simulated {self.car.design.name}"
        self.lock = threading.RLock()
        self.wants_traffic = traffic
        self._connector = Connector.of(self.car)
        self._connector.misbehave(misbehaviour)
        self._saved_changes = self._connector.memory_changes
        self.clock = BusClock(self._connector.agenda, real_time)
        self._unread: deque[can.Message] = deque(maxlen=_MOST_UNREAD_FRAMES)
        self._stirred = threading.Condition(self.lock)
        self._closing = threading.Event()
        self._pacer = Pacer(self._connector) if real_time else None
        super().__init__(channel, can_filters)
        self._connector.plugs.append(self)
        if self._pacer:
            threading.Thread(
                target=self._keep_running, args=[self._pacer], name="sim-car", daemon=True
            ).start()

    def send(self, msg: can.Message, timeout: float | None = None) -> None:
        if len(msg.data) > FRAME_BYTES:
            raise can.CanOperationError("The simulated bus is classic CAN: a frame holds 8 bytes at most.")
        with self.lock:
            self._require_open()
            if self._pacer:
                self._pacer.catch_up()
            self._connector.send(Frame(msg.arbitration_id, bytes(msg.data), msg.is_extended_id), sender=self)
            self._stirred.notify_all()

    def recv(self, timeout: float | None = None) -> can.Message | None:
        """On simulated time, a wait without a timeout gives up after 10 s, since nothing else can happen."""
        timeout_s = math.inf if timeout is None else timeout
        with self.lock:
            self._require_open()
            if self._pacer:
                self._wait_in_real_time(self._pacer, timeout_s)
            elif timeout_s > 0:
                wait_s = _ENDLESS_WAIT_S if math.isinf(timeout_s) else max(timeout_s, _SHORTEST_WAIT_S)
                self._connector.advance_to(self.clock.now() + wait_s, lambda: self._unread)
            if self._demo and self._saved_changes != self._connector.memory_changes:
                self._saved_changes = self._connector.memory_changes
                self._demo.save()
            return self._unread.popleft() if self._unread else None

    def open_bench(self) -> Callable[[str], str]:
        """A function that answers requests to the car's bench, as the served simulator's channel does."""
        from ecu_sim.bench.remote import Remote

        with self.lock:
            remote = Remote(self.car)

        def answer(request: str) -> str:
            with self.lock:
                return remote.answer(request)

        return answer

    def hear(self, frame: Frame) -> None:
        message = can.Message(
            timestamp=self.clock.now(),
            arbitration_id=frame.can_id,
            is_extended_id=frame.is_29_bit,
            data=frame.data,
            channel=self.car.design.name,
        )
        if self._matches_filters(message):
            with self.lock:
                self._unread.append(message)
                self._stirred.notify_all()

    def shutdown(self) -> None:
        super().shutdown()
        with self.lock:
            if self._closing.is_set():
                return
            self._closing.set()
            self._stirred.notify_all()
            self._connector.plugs.remove(self)
            if self._demo:
                self._demo.save()

    def _require_open(self) -> None:
        if self._closing.is_set():
            raise can.CanOperationError("The simulated bus has been shut down.")

    def _wait_in_real_time(self, pacer: Pacer, timeout_s: float) -> None:
        deadline_s = self.clock.now() + timeout_s
        while not (self._unread or self._closing.is_set()):
            pacer.catch_up()
            left_s = deadline_s - self.clock.now()
            if self._unread or left_s <= 0:
                return
            self._stirred.wait(min(left_s, pacer.idle_s))

    def _keep_running(self, pacer: Pacer) -> None:
        while not self._closing.wait(IDLE_PERIOD_S):
            with self.lock:
                if not self._closing.is_set():
                    pacer.catch_up()
