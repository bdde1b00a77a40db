"""Opens a log of any format, known by its content, as a stream of frames."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from dtc_db.errors import InputError
from tester.links.base import Frame
from tester.logs.formats.asc import Asc
from tester.logs.formats.blf import read_blf
from tester.logs.formats.candump import CandumpLog, CandumpScreen
from tester.logs.formats.elm327 import Elm327Transcript
from tester.logs.formats.lines import LineFormat
from tester.logs.formats.python_can import PythonCanText, read_mf4, read_sqlite
from tester.logs.formats.source import Progress, Source
from tester.logs.formats.summary import LogSummary, Other
from tester.logs.formats.tables import PythonCanCsv, SavvyCanCsv
from tester.logs.formats.trc import CanHackerTrc, CarBusTrc, PeakTrc
from tester.logs.traffic.isotp import UnreadableFrame

_LINE_FORMATS: tuple[type[LineFormat], ...] = (
    CandumpLog,
    CandumpScreen,
    SavvyCanCsv,
    PythonCanCsv,
    PythonCanText,
    Asc,
    PeakTrc,
    CarBusTrc,
    CanHackerTrc,
    Elm327Transcript,
)
_SAMPLE_LINES = (100, 20_000)
_BATCH_FRAMES = 4096
_DIAGNOSTIC_ID = re.compile(r"(?<![\w.])0*(7[0-9A-F]{2}|18DA[0-9A-F]{4})x?(?![\w.])", re.IGNORECASE)
_ARCHIVES = {b"PK\x03\x04": "zip", b"7z\xbc\xaf": "7z", b"\xfd7zXZ": "xz", b"BZh": "bzip2", b"Rar!": "rar"}
_KNOWN_FORMATS = "candump, ASC, BLF, TRC, SavvyCAN CSV, python-can's formats and ELM327 transcripts"


class LogReader:
    """Iterate once for the data frames, in file order. `summary` then accounts for everything else."""

    def __init__(self, path: Path | str, progress: Progress | None = None) -> None:
        self.path = Path(path)
        self.summary = LogSummary()
        self._source = Source(self.path, self.summary, progress)

    def __iter__(self) -> Iterator[Frame]:
        return (frame for frame in self.with_unreadable_frames() if not isinstance(frame, UnreadableFrame))

    def with_unreadable_frames(self) -> Iterator[Frame]:
        """The frames, and among them a stand-in for each skipped line that names a diagnostic id."""
        return chain.from_iterable(self._counted_batches())

    def _counted_batches(self) -> Iterator[list[Frame]]:
        summary = self.summary
        for batch in self._batches():
            summary.frames += _readable(batch, summary)
            yield batch
        if not (summary.frames or summary.error_frames or summary.remote_frames):
            examples = [f"Cannot read {example}" for example in summary.skipped_examples[:1]]
            raise self._refusal(" ".join([f"is {summary.format}, but holds no CAN frames.", *examples]))

    def _batches(self) -> Iterator[list[Frame]]:
        chunks = self._source.chunks()
        head = next(chunks)
        if not head:
            raise self._refusal("is empty.")
        for magic, archive in _ARCHIVES.items():
            if head.startswith(magic):
                raise self._refusal(f"is a {archive} archive or a workbook. Unpack it, or save it as CSV.")
        frames = self._binary_frames(head, chunks)
        if frames is None:
            return self._text_batches(self._source.line_batches(head, chunks))
        return iter(lambda: list(islice(frames, _BATCH_FRAMES)), [])

    def _binary_frames(self, head: bytes, rest: Iterable[bytes]) -> Iterator[Frame] | None:
        if head.startswith(b"LOGG") and b"\0" in head[4:8]:
            self.summary.format = "Vector BLF"
            return read_blf(self._source, head, rest)
        if head.startswith(b"SQLite format 3\0"):
            self.summary.format, read = "python-can SQLite", read_sqlite
        elif head.startswith((b"MDF     ", b"UnFinMF ")):
            self.summary.format, read = "MF4", read_mf4
        else:
            return None
        if self._source.is_packed or not self.path.is_file():
            raise self._refusal(f"is {self.summary.format}, which is read only from a plain, unpacked file.")
        return read(self._source)

    def _text_batches(self, line_batches: Iterator[list[str]]) -> Iterator[list[Frame]]:
        first = next(line_batches)
        line_format = self._detect(first)(self.summary)
        self.summary.format = line_format.name
        lines_before = 0
        for lines in chain([first], line_batches):
            yield _parse_lines(line_format, lines, lines_before)
            lines_before += len(lines)
        yield line_format.finish()

    def _detect(self, lines: list[str]) -> type[LineFormat]:
        """The format that reads the most frames from the first lines."""
        for count in _SAMPLE_LINES:
            scores = {candidate: _score(candidate, lines[:count]) for candidate in _LINE_FORMATS}
            best = max(scores, key=scores.__getitem__)
            if any(scores[best]):
                return best
        if not any(line.strip() for line in lines):
            raise self._refusal("is empty.")
        raise self._refusal(f"holds no CAN frames in a known format. These are read: {_KNOWN_FORMATS}.")

    def _refusal(self, problem: str) -> InputError:
        return InputError(" ".join([f"{self.path} {problem}", *self.summary.warnings[:1]]))


def _score(candidate: type[LineFormat], lines: list[str]) -> tuple[int, bool]:
    summary = LogSummary()
    line_format = candidate(summary)
    frames = _parse_lines(line_format, lines, 0) + line_format.finish()
    count = _readable(frames, summary) + summary.error_frames + summary.remote_frames
    return count if line_format.is_certain else 0, line_format.has_header


def _readable(frames: list[Frame], summary: LogSummary) -> int:
    unreadable = sum(isinstance(frame, UnreadableFrame) for frame in frames) if summary.skipped_lines else 0
    return len(frames) - unreadable


def _parse_lines(line_format: LineFormat, lines: list[str], lines_before: int) -> list[Frame]:
    frames: list[Frame] = []
    parse, summary = line_format.parse, line_format.summary
    for number, line in enumerate(lines, lines_before + 1):
        if not line:
            continue
        try:
            parsed = parse(line)
        except (ValueError, LookupError):
            if not line.isspace():
                summary.skip(f"line {number}", line)
            if named := _DIAGNOSTIC_ID.search(line):
                time_s = frames[-1].time_s if frames else line_format.last_time_s
                frames.append(UnreadableFrame(time_s, int(named[1], 16), b""))
            continue
        if isinstance(parsed, Frame):
            frames.append(parsed)
        elif isinstance(parsed, Other):
            summary.count(parsed)
        else:
            frames += parsed
    if frames:
        line_format.last_time_s = frames[-1].time_s
    return frames
