"""One thread that runs the car in real time and serves all its clients."""

import errno
import os
import selectors
import socket
import threading
from collections.abc import Callable
from functools import partial
from typing import Protocol, Self

from dtc_db.errors import InputError
from ecu_sim.car.sim_car import SimCar
from ecu_sim.diagnostics.connector import Connector, Plug
from ecu_sim.diagnostics.misbehaviour import Misbehaviour
from ecu_sim.diagnostics.pacer import Pacer
from ecu_sim.servers.elm327.adapter import Elm327
from ecu_sim.servers.elm327.quirks import Quirk
from ecu_sim.servers.socketcand import SocketcandSession
from ecu_sim.servers.stream import PtyStream, SocketStream, Stream

LOOPBACK = "127.0.0.1"
MAX_CLIENTS = 64

_MAX_PORT = 65535


class Session(Plug, Protocol):
    def feed(self, data: bytes) -> None:
        """Take bytes from the client."""


SessionMaker = Callable[[Connector, Stream], Session]


class SimServer:
    """Open its ports, then `run` it, or `start` it in a thread. Other threads hold `lock` to work the car."""

    def __init__(self, car: SimCar, misbehaviour: Misbehaviour | None = None) -> None:
        self.car = car
        self.lock = threading.RLock()
        self._connector = Connector.of(car)
        self._connector.misbehave(misbehaviour or Misbehaviour())
        self._selector = selectors.DefaultSelector()
        self._listeners: list[socket.socket] = []
        self._sessions: dict[Stream, Session] = {}
        self._is_stopping = False
        self._thread: threading.Thread | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def open_socketcand(self, port: int = 0, host: str = LOOPBACK) -> int:
        """Returns the port; 0 asks for any free one."""
        return self._listen(host, port, SocketcandSession)

    def open_elm327(self, port: int = 0, host: str = LOOPBACK, quirks: frozenset[Quirk] = frozenset()) -> int:
        """Each client of the port gets an adapter of its own."""
        return self._listen(host, port, partial(Elm327, quirks=quirks))

    def open_elm327_pty(self, quirks: frozenset[Quirk] = frozenset()) -> str:
        """Returns the path of the serial port."""
        if not hasattr(os, "openpty"):
            raise InputError("This system has no pseudo-terminals. Serve the ELM327 with --elm327-port.")
        try:
            stream = PtyStream()
        except OSError as error:
            raise InputError(f"Cannot open a pseudo-terminal: {error.strerror}. Use --elm327-port.") from None
        self._admit(stream, partial(Elm327, quirks=quirks))
        return stream.path

    def run(self) -> None:
        pacer = Pacer(self._connector)
        while not self._is_stopping:
            ready = self._selector.select(pacer.idle_s)
            with self.lock:
                pacer.catch_up()
                for key, _ in ready:
                    key.data()
                for stream in list(self._sessions):
                    stream.flush()
                    if stream.is_closed:
                        self._dismiss(stream)

    def start(self) -> None:
        self._thread = threading.Thread(target=self.run, name="sim-server", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Make `run` return. Safe in a signal handler."""
        self._is_stopping = True

    def close(self) -> None:
        self.stop()
        if self._thread:
            self._thread.join()
        for stream in list(self._sessions):
            self._dismiss(stream)
        while self._listeners:
            self._listeners.pop().close()
        self._selector.close()

    def _listen(self, host: str, port: int, make_session: SessionMaker) -> int:
        if not 0 <= port <= _MAX_PORT:
            raise InputError(f"{port} is not a port. Give 1 to {_MAX_PORT}, or 0 for any free one.")
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            listener = socket.create_server((host, port), family=family)
        except (OSError, TypeError) as error:  # TypeError: a name that cannot be encoded
            if getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES):
                raise InputError(
                    f"Port {port} is in use or reserved. Give another, or 0 for any free one."
                ) from None
            raise InputError(
                f"Cannot listen on {host!r}. Give an address of this machine, as {LOOPBACK}."
            ) from None
        listener.setblocking(False)
        self._listeners.append(listener)
        self._selector.register(listener, selectors.EVENT_READ, partial(self._accept, listener, make_session))
        return int(listener.getsockname()[1])

    def _accept(self, listener: socket.socket, make_session: SessionMaker) -> None:
        try:
            connection, _ = listener.accept()
        except OSError:  # the client has gone again
            return
        if len(self._sessions) < MAX_CLIENTS:
            self._admit(SocketStream(connection), make_session)
        else:
            connection.close()

    def _admit(self, stream: Stream, make_session: SessionMaker) -> None:
        session = self._sessions[stream] = make_session(self._connector, stream)
        self._connector.plugs.append(session)
        self._selector.register(stream, selectors.EVENT_READ, lambda: session.feed(stream.read()))

    def _dismiss(self, stream: Stream) -> None:
        self._connector.plugs.remove(self._sessions.pop(stream))
        self._selector.unregister(stream)
        stream.close()
        stream.release()
