"""An ELM327's settings, and the AT commands that change them."""

import re
from dataclasses import dataclass

from dtc_db.definitions.address import MAX_11_BIT_ID, MAX_29_BIT_ID
from ecu_sim.diagnostics.frames import FUNCTIONAL_11_BIT_ID, FUNCTIONAL_29_BIT_ID, Frame, padded

AUTOMATIC, CAN_11_BIT, CAN_29_BIT = 0, 6, 7  # protocol numbers; the car's bus runs at 500 kbit/s

_DEFAULT_TIMEOUT = 0x32
_TIMEOUT_STEP_S = 0.004096
_CONTINUE_AT_ONCE = bytes([0x30, 0, 0])

_SWITCHES = {
    "E": "echo",
    "L": "linefeeds",
    "S": "spaces",
    "H": "headers",
    "D": "shows_length",
    "R": "awaits_responses",
    "V": "variable_length",
    "CAF": "auto_format",
    "CFC": "flow_control",
}
_NUMBERS = {
    "SH": ("header", "[0-9A-F]{3}|[0-9A-F]{6}"),
    "CP": ("priority", "[0-9A-F]{2}"),
    "CF": ("filter", "[0-9A-F]{3}|[0-9A-F]{8}"),
    "CM": ("mask", "[0-9A-F]{3}|[0-9A-F]{8}"),
    "CEA": ("extended_address", "[0-9A-F]{2}"),
    "CER": ("extended_receive_address", "[0-9A-F]{2}"),
    "TA": ("tester_address", "[0-9A-F]{2}"),
    "FCSH": ("flow_header", "[0-9A-F]{3}|[0-9A-F]{8}"),
    "ST": ("timeout", "[0-9A-F]{2}"),
    "CTM": ("timeout_multiplier", "[15]"),
    "AT": ("adaptive_timing", "[012]"),
}
# These concern other protocols, or hardware that is not modelled.
_WITHOUT_EFFECT = re.compile(r"AL|NL|BI|FE|SS|M[01]|CSM[01]|KW[01]|IB(10|48|96)|(SW|IIA)[0-9A-F]{2}")


@dataclass
class Settings:
    echo: bool = True
    linefeeds: bool = False
    spaces: bool = True
    headers: bool = False
    shows_length: bool = False
    awaits_responses: bool = True
    variable_length: bool = False
    auto_format: bool = True
    flow_control: bool = True
    protocol: int = AUTOMATIC
    may_search: bool = True
    is_connected: bool = False
    header: int | None = None
    priority: int = 0x18
    filter: int | None = None
    mask: int | None = None
    extended_address: int | None = None
    extended_receive_address: int | None = None
    tester_address: int = 0xF1
    flow_mode: int = 0
    flow_header: int | None = None
    flow_data: bytes = b""
    timeout: int = _DEFAULT_TIMEOUT
    timeout_multiplier: int = 1
    adaptive_timing: int = 1

    @property
    def timeout_s(self) -> float:
        return (self.timeout or _DEFAULT_TIMEOUT) * self.timeout_multiplier * _TIMEOUT_STEP_S

    @property
    def prefix(self) -> bytes:
        """What goes before the ISO-TP bytes of each frame sent."""
        return b"" if self.extended_address is None else bytes([self.extended_address])

    @property
    def has_own_filter(self) -> bool:
        return self.filter is not None or self.mask is not None

    def request_frame(self, payload: bytes) -> Frame:
        if self.protocol == CAN_29_BIT:
            header = FUNCTIONAL_29_BIT_ID if self.header is None else self.header
            return self._frame(self.priority << 24 | header & 0xFF_FFFF, self.prefix + payload)
        return self._frame(
            FUNCTIONAL_11_BIT_ID if self.header is None else self.header, self.prefix + payload
        )

    def flow_control_frame(self, first_frame: Frame) -> Frame:
        sender = first_frame.can_id
        if self.flow_mode == 1 and self.flow_header is not None:
            can_id = self.flow_header
        elif first_frame.is_29_bit:
            can_id = sender & ~0xFFFF | (sender & 0xFF) << 8 | sender >> 8 & 0xFF
        else:
            can_id = sender & ~8
        return self._frame(can_id, self.flow_data if self.flow_mode else self.prefix + _CONTINUE_AT_ONCE)

    def accepts(self, frame: Frame, is_monitoring: bool) -> bool:
        if frame.is_29_bit != (self.protocol == CAN_29_BIT):
            return False
        if is_monitoring and not self.has_own_filter:
            return True
        wanted, mask = (
            (0x18DA_0000 | self.tester_address << 8, 0xFF_FF00) if frame.is_29_bit else (0x700, 0x700)
        )
        wanted = wanted if self.filter is None else self.filter
        mask = mask if self.mask is None else self.mask
        if (frame.can_id ^ wanted) & mask & (MAX_29_BIT_ID if frame.is_29_bit else MAX_11_BIT_ID):
            return False
        ours = self.tester_address if self.extended_receive_address is None else self.extended_receive_address
        return self.extended_address is None or frame.data[:1] == bytes([ours])

    def apply(self, command: str) -> bool:
        """Carry out an AT command, given without "AT" and spaces. False if it is not a valid setting."""
        if command[:-1] in _SWITCHES and command[-1] in "01":
            setattr(self, _SWITCHES[command[:-1]], command[-1] == "1")
            return True
        for name, (field, digits) in _NUMBERS.items():
            if match := re.fullmatch(f"{name}({digits})", command):
                setattr(self, field, int(match[1], 16))
                return True
        return (
            self._apply_address(command)
            or self._apply_flow_control(command)
            or self._apply_protocol(command)
            or bool(_WITHOUT_EFFECT.fullmatch(command))
        )

    def _apply_address(self, command: str) -> bool:
        if command in ("CRA", "AR"):
            self.filter = self.mask = None
        elif command == "CEA":
            self.extended_address = self.extended_receive_address = None
        elif match := re.fullmatch("CRA([0-9A-FX]{3}|[0-9A-FX]{8})", command):
            self.filter = int(match[1].replace("X", "0"), 16)
            self.mask = int("".join("0" if digit == "X" else "F" for digit in match[1]), 16)
        elif match := re.fullmatch("SH([0-9A-F]{2})([0-9A-F]{6})", command):
            self.priority, self.header = int(match[1], 16), int(match[2], 16)
        else:
            return False
        return True

    def _apply_flow_control(self, command: str) -> bool:
        if match := re.fullmatch("FCSD((?:[0-9A-F]{2}){1,5})", command):
            self.flow_data = bytes.fromhex(match[1])
            return True
        has_data = bool(self.flow_data)
        is_ready = {"FCSM0": True, "FCSM1": has_data and self.flow_header is not None, "FCSM2": has_data}
        if is_ready.get(command):
            self.flow_mode = int(command[-1])
        return is_ready.get(command, False)

    def _apply_protocol(self, command: str) -> bool:
        if match := re.fullmatch("[ST]P(?:00|([0-9A-C])|A([0-9A-C])|([0-9A-C])A)", command):
            self.protocol = int(match[1] or match[2] or match[3] or "0", 16)
            self.may_search = self.protocol == AUTOMATIC or not match[1]
        elif command != "PC":
            return False
        self.is_connected = False
        return True

    def _frame(self, can_id: int, data: bytes) -> Frame:
        is_29_bit = self.protocol == CAN_29_BIT
        can_id &= MAX_29_BIT_ID if is_29_bit else MAX_11_BIT_ID
        return Frame(can_id, data if self.variable_length else padded(data), is_29_bit)
