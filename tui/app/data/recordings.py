"""Writing live data to a file, and playing such a file back."""

from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from dtc_db.definitions.model import Evidence, Signal, VehicleDefinition
from tester.errors import StorageError
from tester.live_data.recording import Row, RowWriter, Source, create_file, is_csv, read_recording
from tester.vehicle.sampling import Sample
from tui.app.data.track import WINDOW_S, Track

_UNKNOWN_SIGNAL = Signal(request="00", scale=0.001, evidence=Evidence.USER)


class Take:
    """A recording that is being made. Each row is flushed."""

    def __init__(self, path: Path, system: str, tracks: Sequence[Track], simulated: bool) -> None:
        self.path, self.tracks = path, list(tracks)
        self.seconds = 0.0
        self._start_s: float | None = None
        self._file = create_file(path)
        source = Source(system, [track.name for track in tracks], tracks[0].units, simulated)
        self._writer = RowWriter(self._file, source, as_csv=is_csv(path))

    def add(self, sample: Sample) -> None:
        self._start_s = sample.time_s if self._start_s is None else self._start_s
        self.seconds = round(sample.time_s - self._start_s, 3)
        values = {
            track.name: track.converted(sample.values[track.name]) if track.name in sample.values else None
            for track in self.tracks
        }
        try:
            if not self._file.closed:
                self._writer.write(Row(self.seconds, values))
        except OSError as error:
            raise StorageError(f"The recording {self.path} ends here: {error.strerror}.") from None

    def close(self) -> None:
        with suppress(OSError):  # the write that failed has been reported
            self._file.close()


class Replay:
    """Min and max are those of the whole recording."""

    def __init__(self, path: Path, vehicle: VehicleDefinition) -> None:
        recording = read_recording(path)
        self.path, self.source, self.skipped_lines = path, recording.source, recording.skipped_lines
        self.is_playing = True
        self._rows = sorted(recording.rows, key=lambda row: row.t)
        self.start_s, self.end_s = self._rows[0].t, self._rows[-1].t
        self.position_s = self.start_s
        known = vehicle.ecus[self.source.ecu].signals if self.source.ecu in vehicle.ecus else {}
        self.tracks = [
            Track(name, known.get(name, _UNKNOWN_SIGNAL), self.source.units) for name in self.source.signals
        ]
        self._extremes = [self._extremes_of(track.name) for track in self.tracks]
        self._next = 0
        self.seek(self.start_s)

    def advance(self, seconds: float) -> None:
        self.position_s = min(self.position_s + seconds, self.end_s)
        self.is_playing &= self.position_s < self.end_s
        until = self._index_after(self.position_s)
        for row in self._rows[self._next : until]:
            for track in self.tracks:
                track.add_as_shown(row.t, row.values.get(track.name))
        self._next = until

    def seek(self, position_s: float) -> None:
        self.position_s = min(max(position_s, self.start_s), self.end_s)
        self._next = max(self._index_after(self.position_s - WINDOW_S) - 1, 0)
        for track, extremes in zip(self.tracks, self._extremes, strict=True):
            track.forget()
            track.lowest, track.highest = extremes
        self.advance(0.0)

    def _index_after(self, time_s: float) -> int:
        return bisect_right(self._rows, time_s, key=lambda row: row.t)

    def _extremes_of(self, name: str) -> tuple[float | None, float | None]:
        values = [value for row in self._rows if (value := row.values.get(name)) is not None]
        return min(values, default=None), max(values, default=None)
