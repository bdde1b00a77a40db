"""Listens to the bus, then asks each free address a read-only question and traces who answered."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from dtc_db.definitions.address import MAX_11_BIT_ID, Address
from tester.links.base import FUNCTIONAL_11_BIT, FUNCTIONAL_29_BIT, Frame, Link, physical_address
from tester.links.isotp_stack import message_start
from tester.protocol.matching import answers

DIAGNOSTIC_IDS = range(0x700, 0x800)
FRAMES_PER_S = 200  # about 5 % of a 500 kbit/s bus

OnProgress = Callable[[str, float], None]  # what is being done, and the share of the whole that is done

_LISTEN_S = 2.5
_SLOWEST_ANSWER_S = 1.1  # also outlasts an ECU's wait for the flow control that a probe never sends
_SERIAL_ADAPTER_WAIT_S = 0.06
_TOYOTA_GATEWAY = 0x750
_TESTER = 0xF1
# Most ECUs answer or refuse the first; the others are for those that ignore what they do not know.
_QUESTIONS = tuple(map(bytes.fromhex, ("3E 00", "19 02 08", "13 B0", "18 00 FF 00")))
_ROLL_CALL = (b"\x01\x00", b"\x3e\x00", b"\x19\x02\x08")
# An ECU without sub-addresses takes the length byte for a service. 02 only reads; 04 would clear its codes.
_SUB_ADDRESS_QUESTIONS = (b"\x3e\x00", b"\x13\xb0")


class Target(NamedTuple):
    request_id: int
    sub_address: int | None = None


class _Probe(NamedTuple):
    time_s: float
    target: Target
    question: bytes


def find_ecus(link: Link, ids: range, on_progress: OnProgress) -> tuple[list[Address], list[Address]]:
    """The ECUs, and those of them that answered only a functional request."""
    search = _Search(link)
    link.frame_listeners.append(search.hear)
    try:
        on_progress("Listening to the bus", 0.0)
        link.listen(_LISTEN_S)
        search.call_roll()
        # Ids that usually carry answers come last, when those that do have been heard.
        targets = [Target(can_id) for can_id in sorted(ids, key=lambda can_id: can_id & 8)]
        search.sweep(targets, _QUESTIONS, lambda done: on_progress("Asking 11-bit ids", 0.15 + 0.35 * done))
        targets = [Target(0x18DA0000 | ecu << 8 | _TESTER) for ecu in range(0x100) if ecu != _TESTER]
        search.sweep(targets, _QUESTIONS[:2], lambda done: on_progress("Asking 29-bit ids", 0.5 + 0.2 * done))
        if not any(address.request_id == _TOYOTA_GATEWAY for address in search.found.values()):
            targets = [Target(_TOYOTA_GATEWAY, sub_address) for sub_address in range(0x100)]
            search.sweep(
                targets,
                _SUB_ADDRESS_QUESTIONS,
                lambda done: on_progress("Asking sub-addresses", 0.7 + 0.2 * done),
            )
        on_progress("Reading the ECUs that answered", 0.9)
        addresses = search.addresses()
        return addresses, [address for address in addresses if address not in search.found.values()]
    finally:
        link.frame_listeners.remove(search.hear)


class _Search:
    def __init__(self, link: Link) -> None:
        self.found: dict[Target, Address] = {}  # by responder: its id and sub-address
        self._link = link
        self._used_ids: set[int] = set()
        self._traffic_ids: set[int] = set()  # heard before anything was asked, so never an answer
        self._recent: list[_Probe] = []
        self._suspects: dict[Target, list[_Probe]] = {}  # for each responder, what it may have answered
        self._roll: list[int] = []

    def hear(self, frame: Frame) -> None:
        if frame.sent:
            return
        self._used_ids.add(frame.can_id)
        if frame.can_id in self._traffic_ids or not self._recent or not frame.data:
            return
        has_sub_address = self._recent[-1].target.sub_address is not None
        responder = Target(frame.can_id, frame.data[0] if has_sub_address else None)
        if responder not in self.found and responder not in self._suspects:
            start = message_start(frame.data[has_sub_address:])
            if probes := [probe for probe in self._recent if answers(probe.question, start, whole=False)]:
                self._suspects[responder] = probes

    def call_roll(self) -> None:
        self._traffic_ids = set(self._used_ids)
        for can_id in (FUNCTIONAL_11_BIT, FUNCTIONAL_29_BIT):
            for question in _ROLL_CALL:
                self._ask(Target(can_id), question, wait_s=0.15)
        self._roll = [responder.request_id for responder in self._suspects]
        self._suspects.clear()

    def sweep(
        self, targets: list[Target], questions: Sequence[bytes], on_progress: Callable[[float], None]
    ) -> None:
        # Over a serial adapter each question takes a minute, so only the one that most ECUs answer is asked.
        questions = questions[:1] if self._link.one_at_a_time else questions
        targets = [target for target in targets if target.request_id != FUNCTIONAL_11_BIT]
        self._recent.clear()
        for round_number, question in enumerate(questions):
            for index, target in enumerate(targets):
                on_progress((round_number + index / len(targets)) / len(questions))
                if not self._has_usual_responder(target):
                    self._ask(target, question)
        self._settle()
        while untraced := [responder for responder in self._suspects if responder not in self.found]:
            responder = untraced[0]
            self._trace(responder, self._suspects[responder])
            self._suspects.pop(responder, None)

    def addresses(self) -> list[Address]:
        """An ECU that answered only the roll call is listed too, where its usual request id is free."""
        found = list(self.found.values())
        for response_id in self._roll:
            usual = physical_address(response_id)
            if Target(response_id) not in self.found and usual.request_id not in self._used_ids:
                found += [usual] if usual.request_id >= 0 and usual.request_id != response_id else []
        free = [address for address in found if address.request_id not in self._used_ids]
        return sorted(free, key=lambda address: (address.request_id, address.sub_address or 0))

    def _has_usual_responder(self, target: Target) -> bool:
        return any(_usual_target(responder) == target for responder in self._suspects)

    def _trace(self, responder: Target, probes: list[_Probe]) -> None:
        """Find which probe the responder answered: the usual address first, then by halving the rest."""
        usual = [probe for probe in probes if probe.target == _usual_target(responder)]
        if usual and self._answers_any(responder, usual[-1:]):
            probes = usual[-1:]
        else:
            while len(probes) > 1:
                older, newer = probes[: len(probes) // 2], probes[len(probes) // 2 :]
                probes = newer if self._answers_any(responder, newer) else older
            if not self._answers_any(responder, probes):
                return
        target = probes[0].target
        other = None if responder.sub_address == target.sub_address else responder.sub_address
        if (target.request_id > MAX_11_BIT_ID) == (responder.request_id > MAX_11_BIT_ID):
            self.found[responder] = Address(
                target.request_id, responder.request_id, target.sub_address, other
            )

    def _answers_any(self, responder: Target, probes: list[_Probe]) -> bool:
        self._suspects.pop(responder, None)
        self._recent.clear()
        for probe in probes:
            self._ask(probe.target, probe.question)
        self._settle(until=responder)
        if responder in self._suspects and any(probe.question != _QUESTIONS[0] for probe in probes):
            self._settle()  # its answer may be a long one, still waiting for flow control
        return responder in self._suspects

    def _ask(self, target: Target, question: bytes, wait_s: float = 1 / FRAMES_PER_S) -> None:
        if target.request_id in self._used_ids:
            return
        now_s = self._link.clock.now()
        is_serial = self._link.one_at_a_time
        # A serial adapter hears nothing after its next request, so only the last probe can be answered.
        self._recent = [
            probe for probe in self._recent if now_s - probe.time_s < _SLOWEST_ANSWER_S and not is_serial
        ]
        self._recent.append(_Probe(now_s, target, question))
        wait_s = max(wait_s, _SERIAL_ADAPTER_WAIT_S) if is_serial else wait_s
        self._link.probe(target.request_id, target.sub_address, question, wait_s)

    def _settle(self, until: Target | None = None) -> None:
        end_s = self._link.clock.now() + _SLOWEST_ANSWER_S
        while not self._link.one_at_a_time and until not in self._suspects and self._link.clock.now() < end_s:
            self._link.listen(0.01)


def _usual_target(responder: Target) -> Target:
    return Target(physical_address(responder.request_id).request_id, responder.sub_address)
