"""The bytes and lines of a log file, unpacked and decoded a piece at a time, within the limits."""

import codecs
import io
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path

from dtc_db.errors import InputError
from dtc_db.text import detect_encoding
from tester.logs.formats.summary import LogSummary

MAX_LOG_BYTES = 64 * 10**9
MAX_LINE_CHARACTERS = 65_536
MAX_UNPACK_RATIO = 200  # real logs pack 5 to 30 times
UNPACK_RATIO_FROM_BYTES = 16 * 10**6
CHUNK_BYTES = 1 << 18

_GZIP_MAGIC = b"\x1f\x8b"
_GZIP_WINDOW = zlib.MAX_WBITS | 16
_GZIP_STEP_BYTES = 4096  # damage loses the whole step that it is in
_ENCODING_SAMPLE_BYTES = 256  # short, since a power cut can leave the rest of a file as zeros

Progress = Callable[[int, int], None]  # bytes read, and the file's size (0 for a pipe)


class Source:
    def __init__(self, path: Path, summary: LogSummary, progress: Progress | None = None) -> None:
        self.path = path
        self.summary = summary
        self.is_packed = False
        self._progress = progress
        self._bytes_read = 0

    def chunks(self) -> Iterator[bytes]:
        """The content, unpacked if it is gzip. Every chunk but the last has `CHUNK_BYTES`."""
        stored = self._stored_chunks()
        head = next(stored, b"")
        self.is_packed = head.startswith(_GZIP_MAGIC)
        whole = chain([head], stored)
        return _gathered(self._gunzip(whole)) if self.is_packed else whole

    def check_unpacked(self, unpacked_bytes: int) -> None:
        if unpacked_bytes > max(UNPACK_RATIO_FROM_BYTES, self._bytes_read * MAX_UNPACK_RATIO):
            raise InputError(
                f"{self.path} unpacks to over {MAX_UNPACK_RATIO} times its size, which is past the limit. "
                "If it really is a log, unpack it first."
            )
        self._check_size(unpacked_bytes)

    def line_batches(self, head: bytes, rest: Iterable[bytes]) -> Iterator[list[str]]:
        """The lines of each chunk, whatever the encoding and line ends."""
        encoding = detect_encoding(head[:_ENCODING_SAMPLE_BYTES])
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)("replace"), True)
        unfinished = ""
        for chunk in chain([head], rest):
            text = unfinished + decoder.decode(chunk)
            for filler in "\x00\x1a\ufeff":  # power cuts, DOS and joined files leave these
                text = text.replace(filler, "")
            lines = text.split("\n")
            if max(map(len, lines)) > MAX_LINE_CHARACTERS:
                raise InputError(
                    f"{self.path} has a line over the limit of {MAX_LINE_CHARACTERS:,} characters. "
                    "It is not a CAN log, or that line must be removed."
                )
            unfinished = lines.pop()
            if len(chunk) < CHUNK_BYTES:
                break
            yield lines
            lines = []
        yield [*lines, unfinished]

    def _check_size(self, size_bytes: int) -> None:
        if size_bytes > MAX_LOG_BYTES:
            raise InputError(f"{self.path} is over the limit of {MAX_LOG_BYTES / 1e9:g} GB. Split it.")

    def _stored_chunks(self) -> Iterator[bytes]:
        try:
            size_bytes = self.path.stat().st_size
            self._check_size(size_bytes)
            with self.path.open("rb") as file:
                while chunk := file.read(CHUNK_BYTES):
                    self._bytes_read += len(chunk)
                    self._check_size(self._bytes_read)
                    if self._progress:
                        self._progress(self._bytes_read, size_bytes)
                    yield chunk
        except OSError as error:
            raise InputError(f"Cannot read {self.path}: {error.strerror}.") from None

    def _gunzip(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        unpacker = zlib.decompressobj(_GZIP_WINDOW)
        unpacked_bytes = 0
        steps = (c[at : at + _GZIP_STEP_BYTES] for c in chunks for at in range(0, len(c), _GZIP_STEP_BYTES))
        try:
            for packed in steps:
                while packed := packed.lstrip(b"\0") if unpacker.eof else packed:
                    if unpacker.eof:  # gzip files can be joined end to end
                        unpacker = zlib.decompressobj(_GZIP_WINDOW)
                    content = unpacker.decompress(packed)
                    unpacked_bytes += len(content)
                    self.check_unpacked(unpacked_bytes)
                    yield content
                    packed = unpacker.unused_data
        except zlib.error:
            self.summary.warn("The gzip data is damaged. Frames may be missing or wrong.")
            return
        if not unpacker.eof:
            self.summary.warn("The gzip data is cut off. What came before the cut was read.")


def _gathered(pieces: Iterable[bytes]) -> Iterator[bytes]:
    gathered = bytearray()
    for piece in pieces:
        gathered += piece
        while len(gathered) >= CHUNK_BYTES:
            yield bytes(gathered[:CHUNK_BYTES])
            del gathered[:CHUNK_BYTES]
    yield bytes(gathered)
