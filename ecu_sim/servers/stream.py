"""A client's byte stream. Writing never blocks the car, and never piles up without limit."""

import contextlib
import os
import socket
from abc import ABC, abstractmethod

_READ_BYTES = 4096
_BEHIND_BYTES = 4096
_MAX_UNSENT_BYTES = 256 * 1024
_KERNEL_BUFFER_BYTES = 32 * 1024  # a client that paused should not have megabytes to read through


class Stream(ABC):
    def __init__(self) -> None:
        self.is_closed = False
        self._unsent = bytearray()

    @property
    def is_behind(self) -> bool:
        return len(self._unsent) > _BEHIND_BYTES

    def write(self, data: bytes) -> None:
        """Queue `data`, or drop it whole if the client has stopped reading, as a full CAN buffer does."""
        if not self.is_closed and len(self._unsent) < _MAX_UNSENT_BYTES:
            self._unsent += data

    def close(self) -> None:
        """Ask the server to hang up, after a last attempt to send what is queued."""
        self.is_closed = True

    def read(self) -> bytes:
        try:
            data = self._receive()
        except BlockingIOError:
            return b""
        except OSError:
            data = b""
        if not data:
            self.close()
        return data

    def flush(self) -> None:
        try:
            if self._unsent:
                del self._unsent[: self._transmit(self._unsent)]
        except BlockingIOError:
            pass
        except OSError:
            self.close()

    @abstractmethod
    def fileno(self) -> int: ...

    @abstractmethod
    def release(self) -> None:
        """Give the socket or terminal back to the system."""

    @abstractmethod
    def _receive(self) -> bytes: ...

    @abstractmethod
    def _transmit(self, data: bytearray) -> int: ...


class SocketStream(Stream):
    def __init__(self, connection: socket.socket) -> None:
        super().__init__()
        self._socket = connection
        connection.setblocking(False)
        with contextlib.suppress(OSError):  # the client may be gone already
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _KERNEL_BUFFER_BYTES)

    def fileno(self) -> int:
        return self._socket.fileno()

    def release(self) -> None:
        self._socket.close()

    def _receive(self) -> bytes:
        data = self._socket.recv(_READ_BYTES)
        # A client without TCP_NODELAY holds its next frame until this one is acknowledged.
        if quick_ack := getattr(socket, "TCP_QUICKACK", None):
            self._socket.setsockopt(socket.IPPROTO_TCP, quick_ack, 1)
        return data

    def _transmit(self, data: bytearray) -> int:
        return self._socket.send(data)


class PtyStream(Stream):
    """A pseudo-terminal that serial programs open at `path`. Unix only."""

    def __init__(self) -> None:
        import tty

        super().__init__()
        # The client's end stays open here too, so that clients can come and go.
        self._our_end, self._client_end = os.openpty()
        tty.setraw(self._client_end)
        os.set_blocking(self._our_end, False)
        self.path = os.ttyname(self._client_end)

    def fileno(self) -> int:
        return self._our_end

    def release(self) -> None:
        os.close(self._our_end)
        os.close(self._client_end)

    def _receive(self) -> bytes:
        return os.read(self._our_end, _READ_BYTES)

    def _transmit(self, data: bytearray) -> int:
        return os.write(self._our_end, data)
