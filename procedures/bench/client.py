"""Works a simulated car's controls, road and faults. No request to the bench ever travels on the CAN bus."""

from collections.abc import Callable
from typing import Self

import msgspec

from tester.errors import InputError, LinkError, SafetyError, TesterError
from tester.vehicle.car import Car

_PROTOCOL_VERSION = 1
_POLL_PERIOD_S = 0.05


class BenchState(msgspec.Struct, frozen=True):
    """What a technician in the car sees."""

    is_busy: bool
    failure: str  # why the last actions ended early
    vehicle: str
    time_s: float
    ignition: str
    lever: str
    speed_kmh: float
    switches: dict[str, bool]
    lamps: dict[str, str]  # off, on or blinking
    buzzer: bool
    display: list[str]
    faults: list[str]


class _Answer(msgspec.Struct):
    state: BenchState | None = None
    error: str = ""


class NoBenchError(SafetyError):
    """The car is not simulated, or its link does not reach the bench."""


class BenchError(TesterError):
    """The car did not let an action finish."""


class Bench:
    """Made by `open_bench`. Each method returns when the action is done, in the car's own time."""

    def __init__(self, car: Car, exchange: Callable[[str], str], close: Callable[[], None]) -> None:
        self._car = car
        self._exchange = exchange
        self.close = close

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def do(self, *actions: str) -> None:
        """Any of the bench's actions, in order, such as `do("ts on", "ignition on", "wait 2")`."""
        self._finish(self._ask("start", *actions))

    def ignition(self, position: str) -> None:
        """off, on or ready."""
        self.do(f"ignition {position}")

    def lever(self, position: str) -> None:
        self.do(f"lever {position}")

    def pedal(self, force_n: float) -> None:
        self.do(f"pedal {force_n}")

    def accelerator(self, percent: float) -> None:
        self.do(f"accelerator {percent}")

    def steer(self, angle_deg: float) -> None:
        self.do(f"steer {angle_deg}")

    def switch(self, name: str, on: bool = True) -> None:
        """A switch, a buckle or a bleeder screw; `state().switches` lists them."""
        self.do(f"switch {name} {'on' if on else 'off'}")

    def road(self, surface: str = "dry", grade_percent: float = 0.0) -> None:
        self.do(f"surface {surface}", f"grade {grade_percent}")

    def drive(self, speed_kmh: float) -> None:
        """Sets off and reaches the speed, which is then held until `stop`, `park` or a pedal."""
        self.do(f"drive {speed_kmh}")

    def stop(self) -> None:
        self.do("stop")

    def park(self) -> None:
        self.do("park")

    def inject(self, fault: str) -> None:
        """Its codes come when the ECU's monitors have seen it."""
        self.do(f"inject {fault}")

    def arrive_with(self, *faults: str) -> None:
        """Injects faults and lets their codes set at once, as `--fault` does for a fresh car."""
        self._finish(self._ask("arrive-with", *faults))

    def repair(self, fault: str) -> None:
        self.do(f"repair {fault}")

    def state(self) -> BenchState:
        return self._ask("state")

    def start(self, *actions: str) -> None:
        """Like `do`, but it returns at once. The actions go on while the car's time passes."""
        self._ask("start", *actions)

    def rehearse(self, *actions: str) -> None:
        """Does nothing, but raises as `do` would for a mistake in `actions`."""
        self._ask("rehearse", *actions)

    def cancel(self) -> None:
        self._ask("cancel")

    def restore(self) -> None:
        """Puts faults, memories, road and controls back as they were when the bench was opened."""
        self._finish(self._ask("restore"))

    def _finish(self, state: BenchState) -> None:
        while state.is_busy:
            self._car.wait(_POLL_PERIOD_S)
            state = self.state()
        if state.failure:
            raise BenchError(state.failure)
        self._car.wait(_POLL_PERIOD_S)  # for the ECUs to notice

    def _ask(self, command: str, *arguments: str) -> BenchState:
        request = {"version": _PROTOCOL_VERSION, "command": command, "arguments": arguments}
        try:
            answer = msgspec.json.decode(self._exchange(msgspec.json.encode(request).decode()), type=_Answer)
        except msgspec.DecodeError as error:
            raise LinkError(f"The bench's answer cannot be read ({error}). Upgrade the simulator.") from None
        if answer.state is None:
            raise InputError(answer.error)
        return answer.state


def open_bench(car: Car) -> Bench:
    """Raises `NoBenchError` unless the car is the in-process simulator, or one served over socketcand."""
    link = car.link
    if open_in_process := getattr(getattr(link, "bus", None), "open_bench", None):
        return Bench(car, open_in_process(), lambda: None)
    if not _says_it_is_ours(car):
        raise NoBenchError(
            "The simulated technician works only on a simulated car, and no ECU has identified itself as "
            "one. Nothing was changed. Leave out --auto, and follow the instructions yourself."
        )
    if not link.description.startswith("socketcand://"):
        raise NoBenchError(
            f"{link.description} does not reach the simulator's bench. Use its socketcand link."
        )
    from procedures.bench.served import BenchChannel

    channel = BenchChannel(link.description)
    return Bench(car, channel.exchange, channel.close)


def _says_it_is_ours(car: Car) -> bool:
    """The first ECU that answers decides."""
    for ecu in car:
        if ecu.is_simulated or ecu.peer.is_identified:
            return ecu.peer.is_ours
    return False
