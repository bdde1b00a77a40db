"""python-can's remaining formats: what it prints, its SQLite database, and MF4."""

import re
from collections.abc import Iterator
from contextlib import closing

from dtc_db.errors import InputError
from tester.links.base import Frame
from tester.logs.formats.lines import LineFormat, Parsed, checked_frame, decimal, hex_pairs
from tester.logs.formats.source import Source
from tester.logs.formats.summary import Other

_PRINTED_LINE = re.compile(r"TIMESTAMP: (\S+) ID: (\S+) (.{0,30}?) ?DLC?: (\d+)(.*)")
_ROWS = "SELECT ts, arbitration_id, remote, error, data FROM messages"
_IS_TABLE = "SELECT 1 FROM sqlite_master WHERE name = 'messages' AND type = 'table'"  # a view may never end


class PythonCanText(LineFormat):
    name = "python-can text"

    def parse(self, line: str) -> Parsed:
        match = _PRINTED_LINE.fullmatch(" ".join(line.upper().split()))
        if not match:
            raise ValueError("not a printed message")
        flags = match[3].split()
        if "E" in flags or "R" in flags:
            return Other.ERROR_FRAME if "E" in flags else Other.REMOTE_FRAME
        data = hex_pairs(match[5].split(), int(match[4]))
        return checked_frame(decimal(match[1]), int(match[2], 16), data, "TX" in flags)


def read_sqlite(source: Source) -> Iterator[Frame]:
    import sqlite3

    summary = source.summary
    try:
        with closing(sqlite3.connect(f"{source.path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            if not database.execute(_IS_TABLE).fetchone():
                raise InputError(f"{source.path} is a database without python-can's table of messages.")
            for number, (time_s, can_id, is_remote, is_error, data) in enumerate(database.execute(_ROWS), 1):
                if is_error or is_remote:
                    summary.count(Other.ERROR_FRAME if is_error else Other.REMOTE_FRAME)
                    continue
                try:
                    yield checked_frame(float(time_s), int(can_id), bytes(memoryview(data)))
                except (TypeError, ValueError, OverflowError):
                    summary.skip(f"row {number}", "not a frame")
    except (sqlite3.Error, UnicodeError) as error:
        summary.warn(f"The database is damaged ({error}). What came before the damage was read.")


def read_mf4(source: Source) -> Iterator[Frame]:
    import can

    try:
        with source.path.open("rb") as file:
            for message in can.MF4Reader(file):
                if message.is_error_frame or message.is_remote_frame:
                    source.summary.count(Other.ERROR_FRAME if message.is_error_frame else Other.REMOTE_FRAME)
                else:
                    data = bytes(message.data)
                    yield checked_frame(message.timestamp, message.arbitration_id, data, not message.is_rx)
    except NotImplementedError:
        raise InputError(f"{source.path} is MF4, which needs asammdf: pip install asammdf") from None
    except Exception as error:  # asammdf has no one error for a damaged file
        source.summary.warn(f"The MF4 file is damaged ({error}). What came before the damage was read.")
