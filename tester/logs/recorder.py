"""Writes the frames of a session to a log file as they pass."""

import gzip
import threading
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Self, cast

from dtc_db.definitions.address import MAX_11_BIT_ID, format_id
from tester.errors import InputError, StorageError
from tester.links.base import Frame

if TYPE_CHECKING:
    import can

_CLASSIC_FRAME_BYTES = 8
_BLF_FRAME_BYTES = 48  # a container of this size holds one frame, so none waits in memory
_PYTHON_CAN_SUFFIXES = (".asc", ".blf", ".csv", ".trc")
_UNSUPPORTED_SUFFIXES = (".db", ".mf4", ".blf.gz")  # they are only valid once closed


class Recorder:
    """A frame listener that writes a candump log, or ASC, BLF, CSV or TRC by extension; `.gz` packs it.

    Every frame is flushed, so a killed process leaves a readable log. A failed write is raised on leaving the
    context and not before: it must never stand between an actuator and its stop request.
    """

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        self._lock = threading.Lock()
        self._resources = ExitStack()
        self._write: Callable[[Frame], object] | None = None
        self._failure: OSError | None = None

    def __enter__(self) -> Self:
        name = self.path.name.lower()
        if name.endswith(_UNSUPPORTED_SUFFIXES):
            raise InputError(f"Cannot record to {self.path}: end the name in .log, .asc, .blf, .csv or .trc.")
        suffix = Path(name.removesuffix(".gz")).suffix
        try:
            self._file = self._resources.enter_context(self._open(name))
        except OSError as error:
            raise InputError(
                f"Cannot record to {self.path}: {error.strerror}. Choose another path."
            ) from None
        if suffix in _PYTHON_CAN_SUFFIXES:
            writer = self._resources.enter_context(_python_can_writer(suffix, self._file))
            self._write = lambda frame: writer(_python_can_message(frame))
        else:
            self._write = lambda frame: self._file.write(_candump_line(frame))
        return self

    def __call__(self, frame: Frame) -> None:
        with self._lock:
            if self._write is None or self._failure:
                return
            try:
                self._write(frame)
                self._file.flush()
            except OSError as error:
                self._failure = error

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        with self._lock:
            self._write = None
            try:
                self._resources.close()
            except OSError as error:
                self._failure = self._failure or error
        if self._failure and error_type is None:
            raise StorageError(f"The recording {self.path} is incomplete: {self._failure.strerror}.")

    def _open(self, name: str) -> IO[Any]:
        if name.endswith(".blf"):
            return self.path.open("wb")
        if name.endswith(".gz"):
            return gzip.open(self.path, "wt", encoding="utf-8")
        return self.path.open("w", encoding="utf-8")


def _candump_line(frame: Frame) -> str:
    separator = "#" if len(frame.data) <= _CLASSIC_FRAME_BYTES else "##0"
    body = f"{format_id(frame.can_id)}{separator}{frame.data.hex().upper()}"
    return f"({frame.time_s:.6f}) can0 {body} {'T' if frame.sent else 'R'}\n"


def _python_can_writer(suffix: str, file: IO[Any]) -> "can.io.generic.MessageWriter":
    import can

    if suffix == ".blf":
        return can.BLFWriter(cast(Any, file), compression_level=0, max_container_size=_BLF_FRAME_BYTES)
    writer: can.io.generic.MessageWriter = can.io.MESSAGE_WRITERS[suffix](cast(Any, file))
    return writer


def _python_can_message(frame: Frame) -> "can.Message":
    import can

    return can.Message(
        timestamp=frame.time_s,
        arbitration_id=frame.can_id,
        is_extended_id=frame.can_id > MAX_11_BIT_ID,
        is_rx=not frame.sent,
        is_fd=len(frame.data) > _CLASSIC_FRAME_BYTES,
        data=frame.data,
    )
