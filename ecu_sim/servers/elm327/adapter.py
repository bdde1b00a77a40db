"""The ELM327's command loop: a line in, frames on the bus, lines and a prompt out."""

import re
from dataclasses import dataclass

from ecu_sim.diagnostics.agenda import Timer
from ecu_sim.diagnostics.connector import Connector
from ecu_sim.diagnostics.frames import FRAME_BYTES, Frame, FrameKind
from ecu_sim.servers.elm327.display import frame_lines, without_spaces
from ecu_sim.servers.elm327.quirks import Quirk, dodge
from ecu_sim.servers.elm327.settings import AUTOMATIC, CAN_11_BIT, CAN_29_BIT, Settings
from ecu_sim.servers.stream import Stream

BANNER = "ELM327 v2.2"

_MAX_LINE_CHARACTERS = 64
_PENDING_TIMEOUT_S = 5.0
_ADAPTIVE_TIMEOUTS_S = {1: 0.05, 2: 0.025}  # after a single frame, in place of the whole AT ST time
_RESET_S, _SLOW_RESET_S = 0.02, 1.5
_SLOW_SEARCH_S = 1.5
_LATE_PROMPT_S = 0.05
_CLONE_BUFFER_FRAMES = 3
_PROTOCOL_NAMES = (
    "AUTO",
    "SAE J1850 PWM",
    "SAE J1850 VPW",
    "ISO 9141-2",
    "ISO 14230-4 (KWP 5BAUD)",
    "ISO 14230-4 (KWP FAST)",
    "ISO 15765-4 (CAN 11/500)",
    "ISO 15765-4 (CAN 29/500)",
    "ISO 15765-4 (CAN 11/250)",
    "ISO 15765-4 (CAN 29/250)",
    "SAE J1939 (CAN 29/250)",
    "USER1 (CAN 11/125)",
    "USER2 (CAN 11/50)",
)


@dataclass
class _Listening:
    is_monitoring: bool = False
    is_searching: bool = False
    frames_wanted: int = 0  # the digit after a request; 0 is no limit
    frames_counted: int = 0
    has_heard: bool = False


class Elm327:
    def __init__(self, connector: Connector, stream: Stream, quirks: frozenset[Quirk] = frozenset()) -> None:
        self._connector = connector
        self._stream = stream
        self._quirks = quirks
        self._settings = Settings()
        self._timer = Timer(connector.agenda)
        self._line = ""
        self._last_line = ""
        self._is_deaf = False
        self._is_busy = Quirk.LEFT_LISTENING in quirks
        self._listening: _Listening | None = None

    @property
    def wants_traffic(self) -> bool:
        listening = self._listening
        return listening is not None and (listening.is_monitoring or self._settings.has_own_filter)

    def feed(self, data: bytes) -> None:
        for character in data.decode("latin-1"):
            if self._is_deaf or character in "\0\n":
                continue
            if self._is_busy:  # any character interrupts, and the rest of what came with it is lost
                self._finish("STOPPED")
                return
            if self._settings.echo:
                self._write(character)
            if character == "\r":
                line, self._line = self._line or self._last_line, ""
                self._last_line = line
                self._obey(line)
            elif character > " " and len(self._line) < _MAX_LINE_CHARACTERS:
                self._line += character.upper()

    def hear(self, frame: Frame) -> None:
        listening, settings = self._listening, self._settings
        if (
            not listening
            or Quirk.NO_CAR in self._quirks
            or not settings.accepts(frame, listening.is_monitoring)
        ):
            return
        lines = frame_lines(frame, settings, listening.is_monitoring)
        is_cut = listening.frames_counted >= _CLONE_BUFFER_FRAMES
        if self._stream.is_behind or (is_cut and Quirk.BUFFER_FULL in self._quirks):
            self._finish("BUFFER FULL")
        elif lines and not (is_cut and Quirk.CUTS_ANSWERS in self._quirks):
            has_spaces = settings.spaces and Quirk.NO_SPACES not in self._quirks
            self._print(*(lines if has_spaces else map(without_spaces, lines)))
            if listening.is_monitoring:
                listening.frames_counted += 1
            else:
                self._follow_answer(frame, listening)

    def _obey(self, line: str) -> None:
        if Quirk.MODEM in self._quirks:
            self._write("\r\nOK\r\n" if line in ("AT", "ATZ") else "\r\nERROR\r\n")
        elif line.startswith("AT"):
            self._obey_at(line[2:])
        elif re.fullmatch("[0-9A-F]{2,}", line):
            whole_bytes = len(line) // 2 * 2
            self._request(bytes.fromhex(line[:whole_bytes]), int(line[whole_bytes:] or "0", 16))
        else:
            self._finish("?")

    def _obey_at(self, command: str) -> None:
        if command == "TPA0" and Quirk.LOCKS_UP in self._quirks:
            self._is_deaf = True
        elif reply := dodge(command, self._quirks) or self._describe(command):
            self._finish(reply)
        elif command in ("Z", "WS"):
            self._settings, self._is_deaf = Settings(), True
            delay_s = _SLOW_RESET_S if Quirk.SLOW_RESET in self._quirks else _RESET_S
            self._timer.start(delay_s, lambda: self._finish("", "", BANNER))
        elif command == "D":
            self._settings = Settings()
            self._finish("OK")
        elif command == "MA":
            self._monitor()
        else:
            self._finish("OK" if self._settings.apply(command) else "?")

    def _describe(self, command: str) -> str | None:
        settings, car = self._settings, self._connector.car
        was_found = settings.may_search and settings.protocol != AUTOMATIC
        return {
            "I": BANNER,
            "@1": "OBDII to RS232 Interpreter",
            "RV": f"{car.battery.voltage_v:.1f}V",
            "IGN": "ON",  # adapters tie this pin to the supply
            "CS": "T:00 R:00",
            "DP": "AUTO, " * was_found + _PROTOCOL_NAMES[settings.protocol],
            "DPN": "A" * settings.may_search + f"{settings.protocol:X}",
        }.get(command)

    def _monitor(self) -> None:
        if self._settings.protocol == AUTOMATIC:
            self._settings.protocol = CAN_11_BIT
        self._is_busy = True
        if self._settings.protocol in (CAN_11_BIT, CAN_29_BIT):
            self._listening = _Listening(is_monitoring=True)

    def _request(self, data: bytes, frames_wanted: int) -> None:
        settings = self._settings
        payload = bytes([len(data)]) + data if settings.auto_format else data
        is_searching = settings.may_search and not settings.is_connected
        if len(settings.prefix + payload) > FRAME_BYTES:
            self._finish("?")
        elif is_searching or settings.protocol in (CAN_11_BIT, CAN_29_BIT):
            if is_searching and settings.protocol != CAN_29_BIT:
                settings.protocol = CAN_11_BIT
            listening = _Listening(is_searching=is_searching, frames_wanted=frames_wanted)
            self._is_busy = True
            self._timer.start(self._announce_search(is_searching), lambda: self._transmit(payload, listening))
        else:
            name = _PROTOCOL_NAMES[settings.protocol]
            self._finish(
                "CAN ERROR" if "CAN" in name else "BUS INIT: ...ERROR" if "ISO" in name else "NO DATA"
            )

    def _announce_search(self, is_searching: bool) -> float:
        """Print the progress text of a first request, and return how long the adapter dwells on it."""
        is_slow = not self._settings.is_connected and self._quirks & {Quirk.SEARCHING, Quirk.BUS_INIT}
        if is_slow and Quirk.BUS_INIT in self._quirks:
            self._print("BUS INIT: ...OK")
        elif is_slow or is_searching:
            self._print("SEARCHING...")
        return _SLOW_SEARCH_S if is_slow else 0.0

    def _transmit(self, payload: bytes, listening: _Listening) -> None:
        self._put(self._settings.request_frame(payload))
        if self._settings.awaits_responses:
            self._listening = listening
            self._timer.start(self._settings.timeout_s, lambda: self._time_out(listening))
        else:
            self._finish()

    def _follow_answer(self, frame: Frame, listening: _Listening) -> None:
        settings = self._settings
        settings.is_connected = listening.has_heard = True
        payload = frame.data[len(settings.prefix) :].ljust(4, b"\0")
        kind = payload[0] >> 4
        wait_s = settings.timeout_s
        if kind == FrameKind.FIRST and settings.flow_control:
            self._put(settings.flow_control_frame(frame))
        if payload[:2] == b"\x03\x7f" and payload[3] == 0x78 and Quirk.IGNORES_PENDING not in self._quirks:
            wait_s = _PENDING_TIMEOUT_S
        else:
            listening.frames_counted += 1
            if kind == FrameKind.SINGLE:
                wait_s = min(wait_s, _ADAPTIVE_TIMEOUTS_S.get(settings.adaptive_timing, wait_s))
        if 0 < listening.frames_wanted == listening.frames_counted:
            self._finish()
        else:
            self._timer.start(wait_s, lambda: self._time_out(listening))

    def _time_out(self, listening: _Listening) -> None:
        if listening.has_heard:
            self._finish()
        else:
            self._finish("UNABLE TO CONNECT" if listening.is_searching else "NO DATA")

    def _put(self, frame: Frame) -> None:
        if Quirk.NO_CAR not in self._quirks:
            self._connector.send(frame, sender=self)

    def _finish(self, *lines: str) -> None:
        self._timer.stop()
        self._listening = None
        self._is_busy = self._is_deaf = False
        self._print(*lines)
        if Quirk.LATE_PROMPT in self._quirks:
            self._connector.agenda.call_later(_LATE_PROMPT_S, lambda: self._write("\r>"))
        else:
            self._write("\r>")

    def _print(self, *lines: str) -> None:
        for line in lines:
            self._write(f"\0{line}\r\r" if Quirk.NOISE in self._quirks else f"{line}\r")

    def _write(self, text: str) -> None:
        self._stream.write(
            (text.replace("\r", "\r\n") if self._settings.linefeeds else text).encode("latin-1")
        )
