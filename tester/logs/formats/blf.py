"""Vector's binary log: objects, most of them inside packed containers, across which they may be split."""

import struct
import zlib
from collections.abc import Iterable, Iterator

from dtc_db.definitions.address import MAX_29_BIT_ID
from tester.links.base import Frame
from tester.logs.formats.source import CHUNK_BYTES, Source
from tester.logs.formats.summary import LogSummary, Other

MAX_OBJECT_BYTES = 16 * 2**20  # Vector's containers hold 128 kB

_SIGNATURE = b"LOBJ"
_MAX_PADDING_BYTES = 7
_FILE_SIZE = struct.Struct("<16xQ")
_OBJECT = struct.Struct("<4xH2xLL")  # header size, object size, type
_TIME = struct.Struct("<16xL4xQ")  # unit, count
_CONTAINER = struct.Struct("<16xH14x")  # method
_CLASSIC = struct.Struct("<2xBBL8s")  # flags, length code, id, data
_FD = struct.Struct("<2xBxL6xB5x64s")  # flags, id, length, data
_FD_64 = struct.Struct("<2xBxL4xL18xB5x")  # length, id, flags, direction; the data follows
_CONTAINER_TYPE, _FD_TYPE, _FD_64_TYPE = 10, 100, 101
_CLASSIC_TYPES = (1, 86)
_ERROR_TYPES = (2, 73, 104)
_STORED, _DEFLATED = 0, 2
_TEN_MICROSECONDS = 1
_SENT_FLAG, _REMOTE_FLAG, _REMOTE_FLAG_64 = 0x01, 0x80, 0x10
_CUT_OFF = "The BLF file is cut off. What came before the cut was read."


def read_blf(source: Source, head: bytes, rest: Iterable[bytes]) -> Iterator[Frame]:
    summary = source.summary
    for kind, content in _objects(_unpacked(source, _after_header(head, rest, summary)), summary):
        try:
            found = _frame(kind, content)
        except struct.error:
            summary.skip("object", f"type {kind}, too short")
            continue
        if isinstance(found, Other):
            summary.count(found)
        else:
            yield found


def _after_header(head: bytes, rest: Iterable[bytes], summary: LogSummary) -> Iterator[bytes]:
    yield head[int.from_bytes(head[4:8], "little") :]
    size_bytes = len(head)
    for chunk in rest:
        size_bytes += len(chunk)
        yield chunk
    if len(head) < _FILE_SIZE.size or size_bytes < _FILE_SIZE.unpack_from(head)[0]:
        summary.warn(_CUT_OFF)


def _objects(chunks: Iterable[bytes], summary: LogSummary) -> Iterator[tuple[int, bytes]]:
    """The type and bytes of each object. After damage it goes on at the next signature."""
    buffer = b""
    for chunk in chunks:
        buffer += chunk
        end = 0
        while (start := buffer.find(_SIGNATURE, end)) >= 0 and start + _OBJECT.size <= len(buffer):
            if start - end > _MAX_PADDING_BYTES:
                summary.skip("object", f"{start - end} bytes that belong to none")
            _, size_bytes, kind = _OBJECT.unpack_from(buffer, start)
            if not _OBJECT.size <= size_bytes <= MAX_OBJECT_BYTES:
                summary.skip("object", f"impossible size {size_bytes}")
                following = buffer.find(_SIGNATURE, start + 1)
                end = following if following >= 0 else start + _OBJECT.size
                continue
            if start + size_bytes > len(buffer):
                end = start
                break
            end = start + size_bytes
            yield kind, buffer[start:end]
        buffer = buffer[end:]
        if start < 0 and len(buffer) > CHUNK_BYTES:
            summary.skip("object", f"{len(buffer)} bytes that belong to none")
            buffer = buffer[-len(_SIGNATURE) :]
    if buffer.strip(b"\0"):
        summary.warn(_CUT_OFF)
        if buffer.startswith(_SIGNATURE) and len(buffer) > _CONTAINER.size:
            kind = _OBJECT.unpack_from(buffer)[2]
            if kind == _CONTAINER_TYPE:  # its first part still unpacks
                yield kind, buffer


def _unpacked(source: Source, chunks: Iterable[bytes]) -> Iterator[bytes]:
    unpacked_bytes = 0
    for kind, content in _objects(chunks, source.summary):
        try:
            for piece in _container_pieces(content) if kind == _CONTAINER_TYPE else [content]:
                unpacked_bytes += len(piece)
                source.check_unpacked(unpacked_bytes)
                yield piece
        except (struct.error, zlib.error):
            source.summary.skip("container", "cannot be unpacked, so its frames are lost")


def _container_pieces(container: bytes) -> Iterator[bytes]:
    (method,) = _CONTAINER.unpack_from(container)
    packed = container[_CONTAINER.size :]
    if method == _STORED:
        yield packed
        return
    if method != _DEFLATED:
        raise zlib.error("unknown method")
    unpacker = zlib.decompressobj()
    while not unpacker.eof and (piece := unpacker.decompress(packed, CHUNK_BYTES)):
        yield piece
        packed = unpacker.unconsumed_tail


def _frame(kind: int, content: bytes) -> Frame | Other:
    body = _OBJECT.unpack_from(content)[0]
    if kind in _CLASSIC_TYPES:
        flags, length, can_id, data = _CLASSIC.unpack_from(content, body)
    elif kind == _FD_TYPE:
        flags, can_id, length, data = _FD.unpack_from(content, body)
    elif kind == _FD_64_TYPE:
        length, can_id, fd_flags, direction = _FD_64.unpack_from(content, body)
        flags = (_REMOTE_FLAG if fd_flags & _REMOTE_FLAG_64 else 0) | (_SENT_FLAG if direction else 0)
        data = content[body + _FD_64.size :][:64]
    else:
        return Other.ERROR_FRAME if kind in _ERROR_TYPES else Other.EVENT
    if flags & _REMOTE_FLAG:
        return Other.REMOTE_FRAME
    unit, count = _TIME.unpack_from(content)
    time_s = count / (1e5 if unit == _TEN_MICROSECONDS else 1e9)  # since the start, so no time zone matters
    return Frame(time_s, can_id & MAX_29_BIT_ID, data[:length], bool(flags & _SENT_FLAG))
