"""One ECU on the diagnostic bus: its transport, its server, and its timing."""

from collections.abc import Callable

from dtc_db.definitions.model import EcuDefinition
from ecu_sim.diagnostics.agenda import Agenda, Timer
from ecu_sim.diagnostics.dialects import build_server
from ecu_sim.diagnostics.dialects.answers import Nrc, negative
from ecu_sim.diagnostics.frames import FUNCTIONAL_11_BIT_ID, FUNCTIONAL_29_BIT_ID, Frame
from ecu_sim.diagnostics.isotp import IsoTpChannel, single_frame_message
from ecu_sim.diagnostics.misbehaviour import Misbehaviour, Outlet, Trick
from ecu_sim.ecus.base.ecu import Ecu

ANSWER_DELAY_S = 0.002

_BOOT_S = 0.3
_PENDING_INTERVAL_S = 0.05
_PENDING_COUNTS = (2, 40)
_BUSY_RANGE_S = (0.0, 0.2)


class EcuNode:
    def __init__(
        self, ecu: Ecu, definition: EcuDefinition, agenda: Agenda, put: Callable[[Frame], None]
    ) -> None:
        self.address = definition.can_address
        self.server = build_server(ecu, definition, agenda)
        self.misbehaviour = Misbehaviour()
        self._ecu = ecu
        self._agenda = agenda
        self._put_on_bus = put
        self._outlet = Outlet(agenda, self._put, self._reset)
        self._channel = IsoTpChannel(self.address, agenda, self._outlet.put)
        self._pending_timer = Timer(agenda)
        self._power_ups = ecu.power_ups
        self._busy_until_s = 0.0
        self._booted_at_s = 0.0

    @property
    def listens_on(self) -> list[int]:
        """An ECU behind a sub-address does not hear functional requests."""
        address = self.address
        functional = FUNCTIONAL_29_BIT_ID if address.is_29_bit else FUNCTIONAL_11_BIT_ID
        return [address.request_id, functional] if address.sub_address is None else [address.request_id]

    def receive(self, frame: Frame) -> None:
        if frame.is_29_bit != self.address.is_29_bit or not self._is_awake():
            return
        is_functional = frame.can_id != self.address.request_id
        if request := (single_frame_message if is_functional else self._channel.receive)(frame.data):
            self._agenda.call_later(ANSWER_DELAY_S, lambda: self._serve(request, is_functional))

    def _serve(self, request: bytes, is_functional: bool) -> None:
        trick, random = self.misbehaviour.pick(), self.misbehaviour.random
        if trick is Trick.LOSE_REQUEST or not self._is_awake():
            return
        if not is_functional and self._agenda.now_s < self._busy_until_s:
            self._channel.send(negative(request, Nrc.BUSY))
        elif not is_functional and trick is Trick.BUSY:
            self._busy_until_s = self._agenda.now_s + random.uniform(*_BUSY_RANGE_S)
            self._channel.send(negative(request, Nrc.BUSY))
        elif answers := self.server.answer(request, is_functional):
            pending = 0
            if trick is Trick.PENDING_FLOOD and not is_functional:
                pending = random.randint(*_PENDING_COUNTS)
                self._busy_until_s = self._agenda.now_s + pending * _PENDING_INTERVAL_S
            elif trick not in (None, Trick.BUSY, Trick.PENDING_FLOOD):
                self._outlet.arm(trick, self._channel.frame_count(answers[0]), random)
            self._send(request, answers, pending)

    def _send(self, request: bytes, answers: list[bytes], pending: int) -> None:
        if pending:
            self._pending_timer.start(_PENDING_INTERVAL_S, lambda: self._send(request, answers, pending - 1))
        for message in [negative(request, Nrc.PENDING)] if pending else answers:
            self._channel.send(message)

    def _put(self, frame: Frame) -> None:
        is_from_this_run = self._power_ups == self._ecu.power_ups
        if self._is_awake() and is_from_this_run:
            self._put_on_bus(frame)

    def _is_awake(self) -> bool:
        if self._power_ups != self._ecu.power_ups:
            self._power_ups = self._ecu.power_ups
            self._forget()
        return self._ecu.reachable and self._agenda.now_s >= self._booted_at_s

    def _reset(self) -> None:
        self._ecu.restart()
        self._booted_at_s = self._agenda.now_s + _BOOT_S
        self._forget()

    def _forget(self) -> None:
        self._channel.reset()
        self._pending_timer.stop()
        self._busy_until_s = 0.0
        self.server.end_session()
