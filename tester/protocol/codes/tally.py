"""Merges all that one ECU said to DTC reads into its codes and one of the five outcomes."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass, field

from msgspec.structs import replace

from dtc_db.definitions.model import Protocol
from dtc_db.results import Dtc, Outcome, State
from tester.protocol.codes.dtc_answers import DtcAnswer, implied_request, parse_dtc_answer, read_protocol
from tester.protocol.services import NRC_BUSY, NRCS_UNSUPPORTED, describe_nrc, nrc_of, spaced_hex

TOYOTA_COUNTS = bytes.fromhex("21 E1")

# What these selectors mean on a real Toyota is not known. This is our simulator's reading.
_SIMULATED_SELECTORS = {b"\x13\x81": State.CURRENT, b"\x13\x82": State.HISTORY}
_BEST_FIRST = (Protocol.UDS, Protocol.KWP_TOYOTA, Protocol.KWP, Protocol.OBD)


@dataclass
class DtcTally:
    """Holds the best answer to each form of request: a whole list is never displaced by a failure."""

    expected: Protocol | None = None  # the ECU's own dialect, if that is known
    _answers: dict[bytes, DtcAnswer] = field(default_factory=dict)
    _refusals: dict[bytes, int] = field(default_factory=dict)
    _doubts: dict[bytes, str] = field(default_factory=dict)
    _toyota_counts: tuple[int, int] | None = None

    def add(self, request: bytes | None, answer: bytes, announced_bytes: int | None = None) -> None:
        """Take an answer, positive or negative. `announced_bytes` marks a cut-off one.

        `request` is None when only the answer was seen. Answers to anything but a DTC read are ignored.
        """
        nrc = nrc_of(answer)
        request = request or implied_request(answer)
        if request == TOYOTA_COUNTS and len(answer) == 4 and nrc is None and announced_bytes is None:
            self._toyota_counts = answer[2], answer[3]
        if not read_protocol(request) and (request != b"\x19" or nrc is None):
            return
        if nrc is not None:
            self._refusals[request] = nrc
            return
        parsed, earlier = parse_dtc_answer(answer, announced_bytes), self._answers.get(request)
        if earlier and parsed.problem and not earlier.problem and _fits(earlier, parsed, announced_bytes):
            return
        if earlier and earlier.is_cut_off and parsed.length_bytes < earlier.length_bytes:
            # An ECU that restarts in mid-answer may then list less than it holds.
            parsed = dataclasses.replace(earlier, dtcs=parsed.dtcs)
        if earlier:  # until a clear, a code that was seen once is not forgotten
            listed = {dtc.full_code for dtc in parsed.dtcs}
            parsed.dtcs += [dtc for dtc in earlier.dtcs if dtc.full_code not in listed]
        self._answers[request] = parsed

    def doubt(self, request: bytes, reason: str) -> None:
        """Note that a read which may hold codes did not finish."""
        self._doubts[request] = reason

    @property
    def protocol(self) -> Protocol | None:
        """The dialect that gave codes; failing that, the fullest one that gave a list."""
        ranked = sorted(self._answers.values(), key=lambda answer: _BEST_FIRST.index(answer.protocol))
        with_codes = [answer for answer in ranked if answer.dtcs]
        return (with_codes or ranked)[0].protocol if ranked else None

    @property
    def answered_protocols(self) -> set[Protocol]:
        return {answer.protocol for answer in self._answers.values()}

    @property
    def outcome(self) -> Outcome:
        if self._problems():
            return Outcome.INCOMPLETE
        if self.dtcs():
            return Outcome.CODES
        if self._withheld():
            return Outcome.REFUSED
        if self._has_main_list():
            return Outcome.NONE
        if self._refusals:
            return Outcome.REFUSED
        return Outcome.INCOMPLETE if self._answers else Outcome.NO_RESPONSE

    @property
    def notes(self) -> list[str]:
        notes = [*self._problems(), *(answer.warning for answer in self._answers.values() if answer.warning)]
        refusals = self._withheld()
        if not self._has_main_list():
            refusals = refusals or dict(list(self._refusals.items())[:1])
            if self._answers:
                notes.append("only some OBD-II lists were read, and they hold only emission codes")
        first_by_nrc = {nrc: request for request, nrc in reversed(refusals.items())}
        notes += [
            f"refused {spaced_hex(request)} ({describe_nrc(nrc)})" for nrc, request in first_by_nrc.items()
        ]
        return list(dict.fromkeys(notes))

    def dtcs(self, simulated: bool = False) -> list[Dtc]:
        merged: dict[str, Dtc] = {}
        simulated = simulated and self._selectors_agree_with_counts()
        # Codes with a failure type come first, so that the same code without one can join them.
        for request, answer in sorted(
            self._answers.items(), key=lambda item: item[1].protocol != Protocol.UDS
        ):
            selected = _SIMULATED_SELECTORS.get(request) if simulated else None
            for dtc in answer.dtcs:
                twins = [known for known in merged.values() if known.code == dtc.code]
                key = twins[0].full_code if twins and dtc.failure_type is None else dtc.full_code
                known = merged.setdefault(key, replace(dtc, states=[]))
                known.states = _joined([*known.states, *([selected] if selected else dtc.states)])
        self._apply_toyota_counts(list(merged.values()))
        return sorted(merged.values(), key=lambda dtc: dtc.full_code)

    def _has_main_list(self) -> bool:
        """Whether the ECU gave the list that all its stored codes would be in."""
        if self.answered_protocols - {Protocol.OBD}:
            return True
        return self.expected in (None, Protocol.OBD) and b"\x03" in self._answers

    def _withheld(self) -> dict[bytes, int]:
        """The refused reads that the ECU seems to know, and that no other answer makes up for."""
        own = self.answered_protocols - {Protocol.OBD}
        withheld = {}
        for request, nrc in self._refusals.items():
            if nrc in NRCS_UNSUPPORTED or request in self._answers or request == b"\x0a":
                continue
            if not own or (read_protocol(request) is Protocol.KWP_TOYOTA and Protocol.KWP_TOYOTA in own):
                withheld[request] = nrc
        return withheld

    def _selectors_agree_with_counts(self) -> bool:
        """A late or repeated answer to one selector can pass for the other's."""
        if not all(request in self._answers for request in _SIMULATED_SELECTORS):
            return False
        current, history = ({dtc.code for dtc in self._answers[key].dtcs} for key in _SIMULATED_SELECTORS)
        return not current & history and self._toyota_counts == (len(current), len(history))

    def _apply_toyota_counts(self, dtcs: list[Dtc]) -> None:
        """The counts say which codes are current only when they all are, or none is."""
        state = {(len(dtcs), 0): State.CURRENT, (0, len(dtcs)): State.HISTORY}.get(
            self._toyota_counts or (0, 0)
        )
        if state and Protocol.KWP_TOYOTA in self.answered_protocols:
            for dtc in dtcs:
                if State.STORED in dtc.states:
                    dtc.states = _joined([*dtc.states, state])

    def _problems(self) -> list[str]:
        problems = [answer.problem for answer in self._answers.values() if answer.problem]
        problems += [reason for request, reason in self._doubts.items() if request not in self._answers]
        if self._answers:
            busy = [request for request, nrc in self._withheld().items() if nrc == NRC_BUSY]
            problems += [f"the ECU stayed too busy for {spaced_hex(request)}" for request in busy[:1]]
        if self._toyota_counts and Protocol.KWP_TOYOTA in self.answered_protocols:
            counted, listed = max(self._toyota_counts), len(self.dtcs())
            if counted > listed:
                problems.append(f"the ECU counts {counted} DTCs (21 E1), and the known reads list {listed}")
        return problems


def _fits(whole: DtcAnswer, cut: DtcAnswer, announced_bytes: int | None) -> bool:
    """Whether a cut-off answer can be a repeat of an earlier whole one, rather than news of more codes."""
    return announced_bytes == whole.length_bytes and all(dtc in whole.dtcs for dtc in cut.dtcs)


def _joined(states: Iterable[State]) -> list[State]:
    found = set(states)
    if found & {State.CURRENT, State.HISTORY}:
        found.discard(State.STORED)
    return [state for state in State if state in found]
