"""One client's conversation in the socketcand protocol, raw mode."""

import re
import time

from dtc_db.definitions.address import MAX_11_BIT_ID, MAX_29_BIT_ID
from ecu_sim.bench.remote import MAX_REQUEST_BYTES, Remote
from ecu_sim.diagnostics.agenda import Timer
from ecu_sim.diagnostics.connector import Connector
from ecu_sim.diagnostics.frames import Frame
from ecu_sim.physics.chassis import Chassis
from ecu_sim.servers.stream import Stream

CHANNEL = "sim0"
BENCH_CHANNEL = "bench"  # carries requests to the bench in place of frames

_MAX_COMMAND_BYTES = 256
_HANDSHAKE_TIMEOUT_S = 30.0
# python-can's client fails if a frame arrives joined to the last "< ok >", so frames wait for
# the client's own first frame, or for this long.
_HOLD_AFTER_HANDSHAKE_S = 0.25
_MOST_HELD_FRAMES = 1000
_HANG_UP_CHECK_S = 0.1
_SEND = re.compile(r"send ([0-9a-f]{1,8}) ([0-8])((?: [0-9a-f]{1,2})*)", re.IGNORECASE)


def _parse_send(command: str) -> Frame | None:
    match = _SEND.fullmatch(command)
    if not match:
        return None
    can_id, is_29_bit = int(match[1], 16), len(match[1]) == 8
    data = bytes(int(byte, 16) for byte in match[3].split())
    if len(data) != int(match[2]) or can_id > (MAX_29_BIT_ID if is_29_bit else MAX_11_BIT_ID):
        return None
    return Frame(can_id, data, is_29_bit)


def _format_frame(frame: Frame) -> bytes:
    digits = 8 if frame.is_29_bit else 3
    return f"< frame {frame.can_id:0{digits}X} {time.time():.6f} {frame.data.hex().upper()} >".encode()


class SocketcandSession:
    def __init__(self, connector: Connector, stream: Stream) -> None:
        self._connector = connector
        self._stream = stream
        self._input = b""
        self._is_open = False
        self._is_raw = False
        self._remote: Remote | None = None
        self._held: list[bytes] | None = None
        self._timer = Timer(connector.agenda)
        self._timer.start(_HANDSHAKE_TIMEOUT_S, stream.close)
        self._say("hi")

    @property
    def wants_traffic(self) -> bool:
        """A client that falls behind misses the periodic frames first."""
        return self._is_raw and self._held is None and not self._stream.is_behind

    def hear(self, frame: Frame) -> None:
        if self._held is not None:
            if len(self._held) < _MOST_HELD_FRAMES:
                self._held.append(_format_frame(frame))
        elif self._is_raw:
            self._stream.write(_format_frame(frame))

    def feed(self, data: bytes) -> None:
        *commands, self._input = (self._input + data).split(b">")
        for command in commands:
            _, bracket, text = command.rpartition(b"<")
            self._obey(" ".join(text.decode("ascii", "replace").split()) if bracket else "")
        if len(self._input) > (MAX_REQUEST_BYTES if self._remote else _MAX_COMMAND_BYTES):
            self._say("error command too long")
            self._stream.close()

    def _obey(self, command: str) -> None:
        verb = command.partition(" ")[0]
        if self._remote:
            self._say(self._remote.answer(command))
        elif verb == "send" and self._is_open:
            self._send(command)
        elif verb == "open" and not self._is_open:
            self._open(command.removeprefix("open "))
        elif command == "rawmode" and self._is_open:
            self._say("ok")
            self._is_raw, self._held = True, self._held or []
            self._timer.start(_HOLD_AFTER_HANDSHAKE_S, self._release_frames)
        elif command == "echo":
            self._say("echo")
        else:
            self._say("error unknown command")

    def _open(self, channel: str) -> None:
        if channel == CHANNEL:
            self._is_open = True
            self._timer.stop()
            self._say("ok")
        elif channel == BENCH_CHANNEL and self._connector.car.has(Chassis):
            self._remote = Remote(self._connector.car)
            self._await_hang_up(self._remote)
            self._say("ok")
        else:
            self._say(f"error could not open bus: the channel is {CHANNEL}")
            self._stream.close()

    def _await_hang_up(self, remote: Remote) -> None:
        if self._stream.is_closed:
            remote.hang_up()
        else:
            self._timer.start(_HANG_UP_CHECK_S, lambda: self._await_hang_up(remote))

    def _send(self, command: str) -> None:
        self._release_frames()
        if frame := _parse_send(command):
            self._connector.send(frame, sender=self)
        else:
            self._say("error malformed frame")

    def _release_frames(self) -> None:
        if self._held:
            self._stream.write(b"".join(self._held))
        self._held = None

    def _say(self, text: str) -> None:
        self._stream.write(f"< {text} >".encode())
