"""Sets the adapter up for a request, sending only the commands that change something."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from dtc_db.definitions.address import MAX_11_BIT_ID, Address, format_id
from tester.links.base import DIAGNOSTIC_FILTERS, physical_address
from tester.links.elm327.greeting import reset
from tester.links.elm327.terminal import Terminal

FRAME_BYTES = 8
_TIMER_STEP_S = 0.004
_LONGEST_ELM_TIMER_S = 0xFF * _TIMER_STEP_S
_LONGEST_STN_TIMER_S = 65.0
_PROTOCOLS = {(500_000, False): 6, (500_000, True): 7, (250_000, False): 8, (250_000, True): 9}
_LEGISLATED_REQUEST_IDS = range(0x7E0, 0x7E8)
_USUAL_RESPONSE_IDS = {False: (0x700, 0x700), True: (0x18DAF100, 0x1FFFFF00)}
_NO_EXTENDED_ADDRESS = ("ATCEA", "ATTAF1")
_AFTER_RESET = {
    "priority": ("ATCP18",),
    "format": ("ATCAF1",),
    "extended address": _NO_EXTENDED_ADDRESS,
    "automatic flow control": ("ATCFC1",),
    "flow control mode": ("ATFCSM0",),
}
# With one of these wrong, the request would go to another ECU or mean something else.
_ESSENTIAL = ("protocol", "priority", "header", "format", "extended address")


class Framing(Enum):
    AUTOMATIC = auto()  # the adapter adds the length byte and sends flow control; every clone can
    EXTENDED = auto()  # it also puts the sub-address first (AT CEA)
    RAW = auto()  # we write whole frames, flow control too (AT CAF0)


@dataclass(frozen=True)
class Route:
    request_id: int
    address: Address | None  # None for a functional request
    framing: Framing = Framing.AUTOMATIC
    block_size: int = 0  # with raw framing, how many frames the ECU may send at a time; 0 for all
    is_search: bool = False  # the response id is a guess: hear every diagnostic id, send no flow control

    @classmethod
    def to(cls, address: Address, framing: Framing = Framing.AUTOMATIC, block_size: int = 0) -> "Route":
        return cls(address.request_id, address, framing, block_size)

    @property
    def is_29_bit(self) -> bool:
        return self.request_id > MAX_11_BIT_ID

    @property
    def event_address(self) -> Address:
        return self.address or Address(self.request_id, self.request_id)

    @property
    def prefix(self) -> bytes:
        """What every frame that we send starts with."""
        sub_address = self.address.sub_address if self.address else None
        return b"" if sub_address is None else bytes([sub_address])

    @property
    def single_frame_bytes(self) -> int:
        return FRAME_BYTES - 1 - len(self.prefix)

    def is_answered_by(self, can_id: int, data: bytes) -> bool:
        """Whether a frame is meant for us: a clone's filter may let anything through."""
        if self.address:
            return can_id == self.address.response_id and self.address.response_sub_address in (None, data[0])
        is_response_id = can_id >> 8 == 0x18DAF1 if self.is_29_bit else 0x708 <= can_id <= MAX_11_BIT_ID
        return is_response_id and can_id != self.request_id


class Refused(Exception):
    """The adapter does not know a command that the request depends on."""


class Settings:
    def __init__(self, terminal: Terminal, bitrate: int, is_stn: bool) -> None:
        self._terminal, self._bitrate, self._is_stn = terminal, bitrate, is_stn
        self._in_force: dict[str, tuple[str, ...]] = dict(_AFTER_RESET)
        self.refused: set[str] = set()  # the names of settings, such as "filter"

    def apply(self, route: Route, listen_s: float, *, distrust: bool = False) -> float:
        """Set the adapter up, and return how long it will listen after a request.

        With `distrust` it must confirm the header anew, which also shows whether it restarted meanwhile.
        """
        self._terminal.interrupt()
        if distrust or self._terminal.was_interrupted:
            self._in_force.pop("header", None)
        if distrust and self._terminal.echoes:  # a restart would not show
            for name in _ESSENTIAL:
                self._in_force.pop(name, None)
        for _ in range(2):
            if self._terminal.was_reset:
                reset(self._terminal)
                self._in_force = dict(_AFTER_RESET)
            self._apply_route(route)
            timer_s = self.set_timer(listen_s)
            if not self._terminal.was_reset:
                return timer_s
        raise Refused("the adapter keeps restarting; check the battery and the plug")

    def set_timer(self, listen_s: float) -> float:
        if self._is_stn:
            listen_s = min(max(listen_s, _TIMER_STEP_S), _LONGEST_STN_TIMER_S)
            if self._change("timer", f"STPTO{math.ceil(listen_s * 1000)}"):
                return listen_s
            self._is_stn = False
        steps = max(1, math.ceil(min(listen_s, _LONGEST_ELM_TIMER_S) / _TIMER_STEP_S - 1e-6))
        return steps * _TIMER_STEP_S if self._change("timer", f"ATST{steps:02X}") else 0.2

    def apply_for_monitoring(self, is_29_bit: bool) -> None:
        self._select_protocol(is_29_bit)
        self._change("extended address", *_NO_EXTENDED_ADDRESS)
        self._set_filter(*DIAGNOSTIC_FILTERS[is_29_bit])

    def _apply_route(self, route: Route) -> None:
        self._select_protocol(route.is_29_bit)
        if route.is_29_bit:
            self._change("priority", f"ATCP{route.request_id >> 24:02X}")
        self._change("header", f"ATSH{format_id(route.request_id)[-6:]}")
        self._change("format", "ATCAF0" if route.framing is Framing.RAW else "ATCAF1")
        if route.address and route.framing is Framing.EXTENDED:
            ours = route.address.response_sub_address
            self._change("extended address", f"ATCEA{route.prefix.hex().upper()}", f"ATTA{ours:02X}")
        else:
            self._change("extended address", *_NO_EXTENDED_ADDRESS)
        self._filter_for(route)
        self._flow_control_for(route)

    def _select_protocol(self, is_29_bit: bool) -> None:
        command = f"ATSP{_PROTOCOLS[self._bitrate, is_29_bit]}"
        if self._in_force.get("protocol") != (command,):
            for name in ("header", "filter", "flow control id"):
                self._in_force.pop(name, None)
            self._change("protocol", command)

    def _filter_for(self, route: Route) -> None:
        if route.is_search:
            self._set_filter(*DIAGNOSTIC_FILTERS[route.is_29_bit])
        elif not route.address:
            self._set_filter(*_USUAL_RESPONSE_IDS[route.is_29_bit])
        else:
            self._receive_only(route.address.response_id, route.is_29_bit)

    def _receive_only(self, can_id: int, is_29_bit: bool) -> None:
        if "filter" not in self._in_force:  # a clone that only says OK to AT CRA would hear just 7E8 to 7EF
            self._set_filter(*_USUAL_RESPONSE_IDS[is_29_bit])
        if "receive address" in self.refused or not self._change("filter", f"ATCRA{format_id(can_id)}"):
            self.refused.add("receive address")
            self._set_filter(can_id, 0x1FFFFFFF if is_29_bit else 0x7FF)

    def _set_filter(self, can_id: int, mask: int) -> None:
        forget = () if "receive address" in self.refused else ("ATCRA",)
        self._change("filter", *forget, f"ATCF{format_id(can_id)}", f"ATCM{format_id(mask)}")

    def _flow_control_for(self, route: Route) -> None:
        is_automatic = route.framing is not Framing.RAW and not route.is_search
        self._change("automatic flow control", "ATCFC1" if is_automatic else "ATCFC0")
        if (
            _needs_own_flow_control(route)
            and self._change("flow control id", f"ATFCSH{format_id(route.request_id)}")
            and self._change("flow control data", f"ATFCSD{route.prefix.hex().upper()}300000")
        ):
            self._change("flow control mode", "ATFCSM1")
        else:
            self._change("flow control mode", "ATFCSM0")

    def _change(self, name: str, *commands: str) -> bool:
        """Whether the setting is in force afterwards, by the adapter's word."""
        before = self._in_force.get(name)
        if before == commands:
            return name not in self.refused
        self._in_force.pop(name, None)  # unknown, should we be interrupted
        accepted = [self._terminal.set(command) for command in commands]
        # An adapter that cannot leave its default is in it.
        if name in _ESSENTIAL and not all(accepted) and commands != _AFTER_RESET.get(name):
            self.refused.add(name)
            raise Refused(f"the adapter refuses {commands[accepted.index(False)]}")
        self._in_force[name] = commands
        if accepted[-1]:
            self.refused.discard(name)
        else:
            self.refused.add(name)
        return accepted[-1]


def _needs_own_flow_control(route: Route) -> bool:
    """By itself the adapter addresses flow control rightly only to the ECUs that OBD-II provides for."""
    if not route.address or route.is_search:
        return False
    is_legislated = route.request_id in _LEGISLATED_REQUEST_IDS or route.request_id >> 16 == 0x18DA
    return not is_legislated or route.address != physical_address(route.address.response_id)
