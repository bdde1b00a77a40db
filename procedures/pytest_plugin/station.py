"""One test's connection: to which car, with which faults, and what went over the wire."""

import hashlib
import sqlite3
import tempfile
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import NoReturn, Self

import pytest

from dtc_db.definitions.address import format_id
from dtc_db.definitions.loader import DEFAULT_VEHICLE, load_vehicle
from dtc_db.definitions.model import VehicleDefinition
from procedures.bench.client import Bench, NoBenchError, open_bench
from procedures.prompt import PersonAtPrompt, has_terminal
from procedures.technicians import SimulatedTechnician, Technician
from tester.connection import connect
from tester.errors import TesterError
from tester.links.base import Frame
from tester.links.opening import FRESH_SIMULATOR

_MOST_TRACED_FRAMES = 200
_LONGEST_TURN_S = 24 * 3600.0


class Station:
    def __init__(self, request: pytest.FixtureRequest, scratch: Path) -> None:
        self._option = request.config.getoption
        self._marker = request.node.get_closest_marker("tester")
        self._scratch = scratch
        self._link: str = self._option("--tester-link").strip()
        self._is_fresh = self._link.partition("?")[0].lower() == FRESH_SIMULATOR
        self._frames: deque[Frame] = deque(maxlen=_MOST_TRACED_FRAMES)
        self._cleanup = ExitStack()
        self._bench: Bench | None = None

    def __enter__(self) -> Self:
        with ExitStack() as unless_connected:
            unless_connected.push(self._cleanup)
            try:
                self._connect(*self._read_marker())
            except TesterError as error:
                raise pytest.fail.Exception(f"tester: {error}", pytrace=False) from None
            unless_connected.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def bench(self) -> Bench:
        return self._bench or self._skip(f"it needs the simulator's bench, and {self._link} has none.")

    def technician(self) -> Technician:
        if self._bench:
            return SimulatedTechnician(self._bench)
        if not has_terminal():
            self._skip("on this car a person must follow the instructions. Run pytest -s in a terminal.")
        return PersonAtPrompt()

    def trace(self) -> str:
        lines = [
            f"{frame.time_s - self._start_s:9.4f}  {'TX' if frame.sent else 'RX'}  "
            f"{format_id(frame.can_id)}  {frame.data.hex(' ').upper()}"
            for frame in list(self._frames)
        ]
        return "\n".join([f"The last {len(lines)} diagnostic frames on {self._link}:", *lines])

    def _read_marker(self) -> tuple[VehicleDefinition, Sequence[str]]:
        marker, chosen = self._marker, self._option("--tester-vehicle")
        settings = dict(marker.kwargs) if marker else {}
        wanted, faults = settings.pop("vehicle", None), settings.pop("faults", ())
        if settings or (marker and marker.args):
            pytest.fail("The tester marker takes only vehicle= and faults=.", pytrace=False)
        if not (chosen or self._is_fresh):
            chosen = DEFAULT_VEHICLE
        vehicle = load_vehicle(chosen or wanted or DEFAULT_VEHICLE)
        if wanted and chosen and (needed := load_vehicle(wanted)).name not in (vehicle.name, vehicle.base):
            if needed.base != vehicle.name:
                self._skip(f"it is for {needed.name}, and --tester-vehicle is {vehicle.name}.")
            vehicle = needed  # the test's own definition of the same car
        return vehicle, [faults] if isinstance(faults, str) else faults

    def _connect(self, vehicle: VehicleDefinition, faults: Sequence[str]) -> None:
        if not self._is_fresh:
            self._cleanup.enter_context(_turn_on(self._link))
        self.car = connect(
            self._link,
            vehicle,
            faults if self._is_fresh else (),
            confirm=self._option("--tester-yes") or self._refuse,
            db=self._option("--tester-db") or f"sqlite:///{self._scratch / 'tester-history.db'}",
        )
        self._cleanup.enter_context(self.car)
        self._start_s = self.car.clock.now()
        self._watch_frames(vehicle)
        with suppress(NoBenchError):
            self._bench = self._cleanup.enter_context(open_bench(self.car))
        if self._bench and not self._is_fresh:
            self._cleanup.callback(self._put_back, self._bench)
        if faults and not self._is_fresh:
            self.bench().arrive_with(*faults)

    def _watch_frames(self, vehicle: VehicleDefinition) -> None:
        answering = {ecu.can_address.response_id for ecu in vehicle.ecus.values()}

        def note(frame: Frame) -> None:
            if frame.sent or frame.can_id >= 0x700 or frame.can_id in answering:
                self._frames.append(frame)

        self.car.link.frame_listeners.append(note)

    def _put_back(self, bench: Bench) -> None:
        try:
            self.car.stop_all()
        finally:
            bench.restore()

    def _refuse(self, question: str) -> NoReturn:
        self._skip(f'it would change a real car ("{question}"). Allow that with --tester-yes.')

    def _skip(self, why: str) -> NoReturn:
        pytest.skip(f"tester: {why}")


@contextmanager
def _turn_on(link: str) -> Iterator[None]:
    """Tests that share a car take turns. SQLite's lock works across processes, and dies with its holder."""
    name = hashlib.sha256(f"{Path.home()} {link.lower()}".encode()).hexdigest()[:16]
    path = Path(tempfile.gettempdir(), f"tester-{name}.lock")
    with closing(sqlite3.connect(path, timeout=_LONGEST_TURN_S, isolation_level=None)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        yield
