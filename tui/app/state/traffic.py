"""The diagnostic frames of this connection. They are put into words only when somebody looks."""

from collections import deque
from pathlib import Path

from dtc_db.definitions.model import VehicleDefinition
from tester.links.base import Frame
from tester.logs.recorder import Recorder
from tester.logs.timeline import Timeline, TimelineEntry

MOST_FRAMES = 100_000
_MOST_DECODED_AT_ONCE = 10_000
_LOWEST_USUAL_ID = 0x700


class Traffic:
    def __init__(self, vehicle: VehicleDefinition) -> None:
        self._answering = {ecu.can_address.response_id for ecu in vehicle.ecus.values()}
        self._frames: deque[Frame] = deque(maxlen=MOST_FRAMES)
        self._undecoded: deque[Frame] = deque(maxlen=_MOST_DECODED_AT_ONCE)
        self._timeline = Timeline(vehicle)

    def hear(self, frame: Frame) -> None:
        if frame.sent or frame.can_id >= _LOWEST_USUAL_ID or frame.can_id in self._answering:
            self._frames.append(frame)
            self._undecoded.append(frame)

    def new_entries(self) -> list[TimelineEntry]:
        frames = [self._undecoded.popleft() for _ in range(len(self._undecoded))]
        return [entry for frame in frames for entry in self._timeline.feed(frame)]

    def save(self, path: Path) -> int:
        """Returns the number of frames."""
        frames = self._frames.copy()
        with Recorder(path) as record:
            for frame in frames:
                record(frame)
        return len(frames)
