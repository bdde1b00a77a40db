"""The link over a pass-through cable: a raw CAN channel under the tester's own ISO-TP.

An ISO15765 channel would need a flow-control filter for each ECU, of which a cable holds about ten. It could
neither find ECUs with unknown response ids, nor show how much of a cut-off answer arrived, nor record frames.
"""

import math
import re
import time
from collections import deque

import can

from dtc_db.definitions.address import MAX_11_BIT_ID, Address
from tester.errors import InputError, LinkError
from tester.links.base import DIAGNOSTIC_FILTERS
from tester.links.can_link import CanLink
from tester.links.j2534.devices import find_library
from tester.links.j2534.passthru import PassThru, ReceivedFrame

_DEFAULT_BITRATE = 500_000
_BITRATE_OPTION = re.compile("bitrate=([1-9][0-9]{4,6})", re.IGNORECASE)
# Cheap cables lose frames when they must pass on all of a busy bus, so only the diagnostic ids get through.
_LONGEST_READ_S = 0.05  # Ctrl-C cannot interrupt the library
_IDLE_PAUSE_S = 0.001


class PassThruBus(can.BusABC):
    def __init__(self, cable: PassThru) -> None:
        self.cable = cable
        self._frames: deque[ReceivedFrame] = deque()
        self._wide_open: set[bool] = set()
        cable.let_through(*DIAGNOSTIC_FILTERS[False], is_29_bit=False)
        try:
            if cable.has_29_bit_ids:
                cable.let_through(*DIAGNOSTIC_FILTERS[True], is_29_bit=True)
        except LinkError:
            cable.has_29_bit_ids = False
        super().__init__(channel="j2534")

    def admit(self, address: Address) -> None:
        """Open the filter fully for an ECU that answers outside the diagnostic ids."""
        can_id, mask = DIAGNOSTIC_FILTERS[address.is_29_bit]
        if address.response_id & mask != can_id:
            self.open_wide(address.is_29_bit)

    def open_wide(self, is_29_bit: bool) -> None:
        if is_29_bit not in self._wide_open and (self.cable.has_29_bit_ids or not is_29_bit):
            self.cable.let_through(0, 0, is_29_bit)
            self._wide_open.add(is_29_bit)

    def send(self, msg: can.Message, timeout: float | None = None) -> None:
        self.cable.write(msg.arbitration_id, bytes(msg.data), msg.is_extended_id)

    def shutdown(self) -> None:
        if not self._is_shutdown:
            self.cable.close()
        super().shutdown()

    def _recv_internal(self, timeout: float | None) -> tuple[can.Message | None, bool]:
        wait_s = _LONGEST_READ_S if timeout is None else min(timeout, _LONGEST_READ_S)
        if not self._frames:
            self._frames.extend(self.cable.read(0))
        if not self._frames and wait_s > 0:
            self._frames.extend(self.cable.read(math.ceil(wait_s * 1000)))
            if not self._frames:
                time.sleep(_IDLE_PAUSE_S)  # some libraries return at once, whatever the time-out
        if not self._frames:
            return None, False
        can_id, data, is_29_bit = self._frames.popleft()
        return can.Message(time.time(), can_id, is_29_bit, data=data), False


class J2534Link(CanLink):
    latency_s = 0.03

    def __init__(self, target: str) -> None:
        name, _, query = target.strip().partition("?")
        bitrate = _BITRATE_OPTION.fullmatch(query)
        if query and not bitrate:
            raise InputError(
                f"j2534:// has no option {query}. Write ?bitrate=250000, or nothing for 500 kbit/s."
            )
        self.cable = PassThru(find_library(name), int(bitrate[1]) if bitrate else _DEFAULT_BITRATE)
        try:
            self._pass_thru_bus = PassThruBus(self.cable)
        except LinkError:
            self.cable.close()
            raise
        super().__init__(self._pass_thru_bus, f"j2534://{target}")

    def send(self, address: Address, payload: bytes, wait_s: float) -> None:
        self._pass_thru_bus.admit(address)
        super().send(address, payload, wait_s)

    def send_functional(self, can_id: int, payload: bytes, wait_s: float) -> None:
        if can_id <= MAX_11_BIT_ID or self.cable.has_29_bit_ids:
            super().send_functional(can_id, payload, wait_s)

    def listen(self, seconds: float) -> None:
        for is_29_bit in (False, True):
            self._pass_thru_bus.open_wide(is_29_bit)
        super().listen(seconds)

    def probe(self, request_id: int, sub_address: int | None, payload: bytes, wait_s: float) -> None:
        if request_id <= MAX_11_BIT_ID or self.cable.has_29_bit_ids:
            super().probe(request_id, sub_address, payload, wait_s)
