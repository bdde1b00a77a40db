"""Trouble on the bus, by seed. It loses, repeats and holds up what an ECU says, but never alters a byte."""

from collections import deque
from collections.abc import Callable
from enum import Enum, auto
from random import Random

from dtc_db.errors import InputError
from ecu_sim.diagnostics.agenda import Agenda, Timer
from ecu_sim.diagnostics.frames import Frame

_DELAY_RANGE_S = (0.02, 1.5)
_LONGEST_OVERTAKING_S = 0.1


class Trick(Enum):
    LOSE_REQUEST = auto()
    BUSY = auto()
    PENDING_FLOOD = auto()
    DROP_FRAME = auto()
    DUPLICATE_FRAME = auto()
    DELAY_FRAME = auto()
    REORDER_FRAMES = auto()
    RESET = auto()


class Misbehaviour:
    """`rate` is the share of requests that meet one of `tricks`."""

    def __init__(self, rate: float = 0.0, seed: int = 0, tricks: tuple[Trick, ...] = tuple(Trick)) -> None:
        if not (isinstance(rate, int | float) and 0 <= rate <= 1):
            raise InputError(f"The misbehaviour rate {rate} is not between 0 and 1. Try 0.1.")
        self.random = Random(f"{seed}/misbehaviour")
        self._rate = rate
        self._tricks = tricks

    def pick(self) -> Trick | None:
        return self.random.choice(self._tricks) if self._rate and self.random.random() < self._rate else None


class Outlet:
    """An ECU's frames on their way to the bus. When armed, it plays a trick on one of them."""

    def __init__(self, agenda: Agenda, put: Callable[[Frame], None], reset_ecu: Callable[[], None]) -> None:
        self._put = put
        self._reset_ecu = reset_ecu
        self._timer = Timer(agenda)
        self._trick: Trick | None = None
        self._frames_before_trick = 0
        self._delay_s = 0.0
        self._held: deque[Frame] = deque()
        self._may_overtake = False

    def arm(self, trick: Trick, frame_count: int, random: Random) -> None:
        is_mid_answer = trick is Trick.RESET and frame_count > 1
        self._trick = trick
        self._frames_before_trick = random.randrange(is_mid_answer, frame_count)
        self._delay_s = random.uniform(*_DELAY_RANGE_S)

    def put(self, frame: Frame) -> None:
        if self._held:
            self._held.insert(0 if self._may_overtake else len(self._held), frame)
            if self._may_overtake:
                self._release()
        elif self._trick and not self._frames_before_trick:
            trick, self._trick = self._trick, None
            self._play(trick, frame)
        else:
            self._frames_before_trick -= bool(self._trick)
            self._put(frame)

    def _play(self, trick: Trick, frame: Frame) -> None:
        if trick is Trick.DUPLICATE_FRAME:
            self._put(frame)
            self._put(frame)
        elif trick is Trick.RESET:
            self._reset_ecu()
        elif trick is not Trick.DROP_FRAME:
            self._held.append(frame)
            self._may_overtake = trick is Trick.REORDER_FRAMES
            self._timer.start(_LONGEST_OVERTAKING_S if self._may_overtake else self._delay_s, self._release)

    def _release(self) -> None:
        self._timer.stop()
        while self._held:
            self._put(self._held.popleft())
