"""The byte stream to the adapter: a serial port, or TCP for Wi-Fi adapters."""

import errno
import re
import socket
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol
from urllib.parse import parse_qsl

from tester.errors import InputError, LinkError

BAUD_RATES = (38_400, 115_200, 9_600, 500_000, 230_400, 57_600, 1_000_000, 2_000_000)  # likeliest first
BITRATES = (500_000, 250_000)

_EXAMPLES = "Write elm327:///dev/ttyUSB0, elm327://COM3 or elm327://192.168.0.10:35000."
_HOST_AND_PORT = re.compile(r"\[?([^/\\\[\]]+)\]?:([^:/\\]*)/?")
_BARE_IP_ADDRESS = re.compile(r"\d+(?:\.\d+){3}")
_HIGHEST_BAUD = 10_000_000
_CONNECT_TIMEOUT_S = 2.5
_WRITE_TIMEOUT_S = 2.0
_SERIAL_READ_SLICE_S = 0.01  # fixed, because pyserial reconfigures the port whenever its timeout is set


@dataclass(frozen=True)
class Target:
    name: str  # a serial port or a host
    tcp_port: int | None = None
    baud: int | None = None
    bitrate: int = BITRATES[0]

    @classmethod
    def parse(cls, text: str) -> "Target":
        place, _, query = text.strip().partition("?")
        options = _parse_options(query)
        if not place or "\0" in place or _BARE_IP_ADDRESS.fullmatch(place):
            raise InputError(f"elm327://{place} names no port. {_EXAMPLES}")
        network = _HOST_AND_PORT.fullmatch(place)
        if not network:
            return cls(place, None, **options)
        if not _is_number(network[2], highest=0xFFFF):
            raise InputError(f"{network[2]!r} is not a TCP port. {_EXAMPLES}")
        return cls(network[1], int(network[2]), **options)


class Port(Protocol):
    """Raises `LinkError` when the adapter is gone."""

    name: str
    baud_rates: Sequence[int]  # those that are worth trying; none where the rate plays no part

    def set_baud(self, baud: int) -> None: ...

    def read(self, timeout_s: float) -> bytes:
        """Whatever has arrived, waiting about `timeout_s` at most for the first byte."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def open_port(target: Target) -> Port:
    if target.tcp_port is None:
        return SerialPort(target.name, BAUD_RATES if target.baud is None else (target.baud,))
    return TcpPort(target.name, target.tcp_port)


class SerialPort:
    def __init__(self, name: str, baud_rates: Sequence[int]) -> None:
        import serial

        self.name, self.baud_rates = name, baud_rates
        try:
            self._serial = serial.Serial(
                name,
                baud_rates[0],
                timeout=_SERIAL_READ_SLICE_S,
                write_timeout=_WRITE_TIMEOUT_S,
                exclusive=True,
            )
        except (OSError, ValueError) as error:
            raise LinkError(f"Cannot open {name}: {_why_not_opened(error)}") from error

    def set_baud(self, baud: int) -> None:
        try:
            self._serial.baudrate = baud
        except (OSError, ValueError):
            return  # the driver lacks this rate, so the adapter is not using it

    def read(self, timeout_s: float) -> bytes:
        deadline = time.perf_counter() + timeout_s
        try:
            data: bytes = self._serial.read(self._serial.in_waiting)
            while not data and time.perf_counter() < deadline:
                data = self._serial.read(1)
        except OSError as error:
            raise _gone(self.name) from error
        return data

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except OSError as error:
            raise _gone(self.name) from error

    def close(self) -> None:
        self._serial.close()


class TcpPort:
    baud_rates: Sequence[int] = ()

    def __init__(self, host: str, port: int) -> None:
        self.name = f"{host}:{port}"
        try:
            self._socket = socket.create_connection((host, port), _CONNECT_TIMEOUT_S)
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise LinkError(
                f"Cannot connect to {self.name}: {cause}. Is the adapter powered, and are you on its network?"
            ) from error
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def set_baud(self, baud: int) -> None:
        """The adapter's own Wi-Fi module sets the rate."""

    def read(self, timeout_s: float) -> bytes:
        try:
            self._socket.settimeout(max(timeout_s, 0))
            data = self._socket.recv(4096)
        except (TimeoutError, BlockingIOError):
            return b""
        except OSError as error:
            raise _gone(self.name) from error
        if not data:
            raise _gone(self.name)
        return data

    def write(self, data: bytes) -> None:
        try:
            self._socket.settimeout(_WRITE_TIMEOUT_S)
            self._socket.sendall(data)
        except OSError as error:
            raise _gone(self.name) from error

    def close(self) -> None:
        self._socket.close()


def _parse_options(query: str) -> dict[str, int]:
    options = {}
    for name, value in parse_qsl(query.lower(), keep_blank_values=True):
        if name not in ("baud", "bitrate") or not _is_number(value, _HIGHEST_BAUD):
            raise InputError(f"elm327:// has no option {name}={value}. Write ?baud=38400 or ?bitrate=250000.")
        options[name] = int(value)
    if options.get("bitrate", BITRATES[0]) not in BITRATES:
        raise InputError(
            "An ELM327 runs the CAN bus at bitrate=500000 or 250000. The serial rate is ?baud=N."
        )
    return options


def _is_number(text: str, highest: int) -> bool:
    return bool(re.fullmatch("[0-9]{1,9}", text)) and 0 < int(text) <= highest


def _why_not_opened(error: Exception) -> str:
    number, text = getattr(error, "errno", None), str(error)
    # On Windows pyserial gives the cause only as text.
    if number == errno.ENOENT or "FileNotFoundError" in text:
        return "no such port. `tester adapter list` shows the ports."
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return "another program is using it."
    if number == errno.EACCES:
        return "permission denied. Add your user to the port's group (dialout or uucp)."
    return f"it does not work as a serial port ({text})."


def _gone(name: str) -> LinkError:
    return LinkError(f"Lost the adapter on {name}. Check its plug and its cable or radio link.")
