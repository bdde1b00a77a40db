"""The bench's protocol: a JSON request in, a JSON answer out. docs/qa.md describes it."""

import json
from dataclasses import replace
from typing import Literal

import msgspec

from dtc_db.errors import InputError
from ecu_sim.bench.bench import Bench
from ecu_sim.car import saved_state
from ecu_sim.car.sim_car import SimCar
from ecu_sim.vehicles.garage import arrive_with

PROTOCOL_VERSION = 1
MAX_REQUEST_BYTES = 8192

_STARTING_S = 1.0


class _Header(msgspec.Struct):
    version: int


class _Request(_Header, forbid_unknown_fields=True):
    command: Literal["state", "rehearse", "start", "cancel", "arrive-with", "restore"]
    arguments: list[str] = []  # actions, or the names of faults


class Remote:
    """One client's hold on the bench."""

    def __init__(self, car: SimCar) -> None:
        self._car = car
        self._bench = Bench.of(car)
        self._has_worked = False
        self._saved = saved_state.capture(car)
        self._controls = replace(car.controls, switches=dict(car.controls.switches))
        self._road = replace(car.chassis.road)

    def answer(self, request: str) -> str:
        try:
            self._obey(_parse(request))
        except InputError as error:
            return _encode({"error": str(error)})
        return _encode({"state": self._bench.state()})

    def hang_up(self) -> None:
        if self._has_worked:
            self._bench.walk_away()

    def _obey(self, request: _Request) -> None:
        match request.command:
            case "rehearse":
                self._bench.rehearse(request.arguments)
            case "start":
                self._bench.start(request.arguments)
                self._has_worked = True
            case "cancel":
                self._bench.cancel()
            case "arrive-with":
                arrive_with(self._car, request.arguments)
            case "restore":
                self._restore()

    def _restore(self) -> None:
        """Faults, memories, road and controls as this client found them, with the car at rest."""
        car, bench = self._car, self._bench
        bench.cancel()
        bench.start(["pedal 0"])  # which ends the holding of a speed
        car.chassis.set_speed(0.0)
        car.chassis.road = replace(self._road)
        car.controls.switches.update(self._controls.switches)
        for name in set(self._controls.__dataclass_fields__) - {"switches"}:
            setattr(car.controls, name, getattr(self._controls, name))
        for _ in range(2):  # an old memory can bring a cured fault back
            for name in set(car.faults) - set(self._saved.faults):
                car.repair(name)
            saved_state.apply(self._saved, car)
        bench.start([f"wait {_STARTING_S}"])  # loading a memory restarts its ECU


def _parse(text: str) -> _Request:
    if len(text) > MAX_REQUEST_BYTES:
        raise InputError(f"A request to the bench has {MAX_REQUEST_BYTES} bytes at most.")
    try:
        if (version := msgspec.json.decode(text, type=_Header).version) != PROTOCOL_VERSION:
            raise InputError(
                f"This bench speaks version {PROTOCOL_VERSION}, not {version}. Upgrade the older end."
            )
        return msgspec.json.decode(text, type=_Request)
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"The bench cannot read this request: {error}.") from None


def _encode(answer: dict[str, object]) -> str:
    """Without angle brackets, which frame socketcand's messages."""
    text = json.dumps({"version": PROTOCOL_VERSION, **answer})
    return text.replace("<", "\\u003c").replace(">", "\\u003e")
