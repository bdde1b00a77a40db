"""The `bench` channel of a served simulator."""

import socket
from urllib.parse import urlsplit

from tester.errors import LinkError
from tester.links.socketcand import DEFAULT_PORT
from tester.vehicle.interrupts import interrupts_deferred

_TIMEOUT_S = 30.0  # some faults take the server minutes of driving to show
_LONGEST_ANSWER_BYTES = 65536


class BenchChannel:
    def __init__(self, link: str) -> None:
        """Raises `LinkError` if the server behind the socketcand `link` has no bench."""
        self._link, self._unread = link, b""
        parts = urlsplit(link)
        try:
            self._socket = socket.create_connection((parts.hostname, parts.port or DEFAULT_PORT), _TIMEOUT_S)
        except OSError as error:
            raise self._lost(error) from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if [self.exchange(""), self.exchange("open bench")] != ["hi", "ok"]:
            self.close()
            raise LinkError(f"The server behind {link} has no bench. Serve the car with `tester sim serve`.")

    def exchange(self, request: str) -> str:
        """An empty request only listens."""
        try:
            with interrupts_deferred():  # an answer left unread would pass for the next one
                if request:
                    escaped = request.replace("<", "\\u003c").replace(">", "\\u003e")
                    self._socket.sendall(f"< {escaped} >".encode())
                return self._read()
        except OSError as error:
            self.close()
            raise self._lost(error) from None

    def close(self) -> None:
        self._socket.close()

    def _read(self) -> str:
        while b">" not in self._unread:
            chunk = self._socket.recv(_LONGEST_ANSWER_BYTES)
            if not chunk or len(self._unread) > _LONGEST_ANSWER_BYTES:
                raise ConnectionError("the server closed the connection, or is not a simulator")
            self._unread += chunk
        message, _, self._unread = self._unread.partition(b">")
        return message.decode("ascii", "replace").strip().removeprefix("<").strip()

    def _lost(self, error: OSError) -> LinkError:
        return LinkError(f"Lost the bench of {self._link}: {error.strerror or error}. Check that it runs.")
