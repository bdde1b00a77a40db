"""A socketcand client.

python-can's own retries a refused connection for 10 s, spins when the server dies, and trips over a
handshake that arrives joined to a frame.
"""

import select
import socket
import time
from collections import deque

import can

from dtc_db.definitions.address import format_id

DEFAULT_PORT = 29536

_CONNECT_TIMEOUT_S = 2.0
_LONGEST_MESSAGE_BYTES = 4096
_READ_BYTES = 65536
_QUICK_ACK = getattr(socket, "TCP_QUICKACK", None)


class SocketcandBus(can.BusABC):
    def __init__(self, host: str, port: int, channel: str) -> None:
        self._unparsed = b""
        self._messages: deque[bytes] = deque()
        deadline_s = time.monotonic() + _CONNECT_TIMEOUT_S
        self._socket = socket.create_connection((host, port), _CONNECT_TIMEOUT_S)
        try:
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._expect(b"hi", deadline_s, "this is not a socketcand server")
            self._socket.sendall(f"< open {channel} >".encode())
            self._expect(b"ok", deadline_s, f"the server has no channel {channel!r}")
            self._socket.sendall(b"< rawmode >")
            self._expect(b"ok", deadline_s, "the server refused raw mode")
        except BaseException:
            self._socket.close()
            raise
        super().__init__(channel)

    def send(self, msg: can.Message, timeout: float | None = None) -> None:
        line = f"< send {format_id(msg.arbitration_id)} {len(msg.data)} {msg.data.hex(' ')} >"
        self._socket.sendall(line.encode())

    def shutdown(self) -> None:
        super().shutdown()
        self._socket.close()

    def _recv_internal(self, timeout: float | None) -> tuple[can.Message | None, bool]:
        if not self._messages:
            self._read(timeout)
        while self._messages:
            if message := _parse_frame(self._messages.popleft()):
                return message, False
        return None, False

    def _expect(self, word: bytes, deadline_s: float, otherwise: str) -> None:
        try:
            while not self._messages and (left_s := deadline_s - time.monotonic()) > 0:
                self._read(left_s)
        except ConnectionError:
            pass  # socketcand hangs up to say no
        if not self._messages or self._messages.popleft().split() != [b"<", word]:
            raise ConnectionError(otherwise)

    def _read(self, timeout_s: float | None) -> None:
        if not select.select([self._socket], [], [], timeout_s)[0]:
            return
        chunk = self._socket.recv(_READ_BYTES)
        if not chunk:
            raise ConnectionError("the server closed the connection")
        if _QUICK_ACK:  # a server that batches small writes waits for our acknowledgement
            self._socket.setsockopt(socket.IPPROTO_TCP, _QUICK_ACK, 1)
        *complete, self._unparsed = (self._unparsed + chunk).split(b">")
        if len(self._unparsed) > _LONGEST_MESSAGE_BYTES:
            raise ConnectionError("the server sends something other than socketcand")
        self._messages.extend(complete)


def _parse_frame(text: bytes) -> can.Message | None:
    """`< frame 7B8 23.424242 0253000000000000`, with or without spaces in the data."""
    try:
        _, kind, can_id, timestamp, *data = text.split()
        if kind != b"frame":
            return None
        return can.Message(
            timestamp=float(timestamp),
            arbitration_id=int(can_id, 16),
            is_extended_id=len(can_id) > 3,
            data=bytearray.fromhex(b"".join(data).decode()),
        )
    except ValueError:
        return None
