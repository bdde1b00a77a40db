"""Watching the diagnostic ids, and calling on ECUs whose response id is not known."""

import logging
from dataclasses import replace

from dtc_db.definitions.address import Address
from tester.errors import SafetyError
from tester.links.elm327.abilities import Abilities
from tester.links.elm327.answers import FrameLine, Status, parse_line
from tester.links.elm327.exchange import FrameReporter
from tester.links.elm327.sending import Sender
from tester.links.elm327.settings import Refused, Route, Settings
from tester.links.elm327.terminal import Terminal

_log = logging.getLogger(__name__)
_QUIET_S = 0.005


class Searcher:
    def __init__(
        self,
        terminal: Terminal,
        settings: Settings,
        sender: Sender,
        abilities: Abilities,
        report: FrameReporter,
    ) -> None:
        self._terminal, self._settings, self._sender = terminal, settings, sender
        self._abilities, self._report = abilities, report
        self._warnings: set[str] = set()

    def listen(self, seconds: float) -> None:
        """The adapter hears one id length at a time, so this takes twice `seconds`."""
        for is_29_bit in (True, False):
            try:
                self._settings.apply_for_monitoring(is_29_bit)
            except Refused:
                continue  # it will refuse to send on such ids too
            self._monitor(self._terminal.now() + seconds, is_29_bit)

    def probe(self, request_id: int, sub_address: int | None, payload: bytes, wait_s: float) -> None:
        presumed = Address(request_id, request_id + 8, sub_address)
        try:
            if framing := self._abilities.framing_for(presumed, len(payload), wait_s):
                self._sender.call(replace(Route.to(presumed, framing), is_search=True), payload, wait_s)
        except Refused as refusal:
            if str(refusal) not in self._warnings:
                self._warnings.add(str(refusal))
                _log.warning("The search may miss ECUs: %s.", refusal)

    def _monitor(self, deadline: float, is_29_bit: bool) -> None:
        terminal, has_heard = self._terminal, False
        terminal.write_line("ATMA")
        while terminal.now() < deadline:
            text = terminal.read(terminal.now() + _QUIET_S if terminal.at_prompt else deadline)
            line = parse_line(text or "", headers=is_29_bit)
            # Its buffer ran full. A prompt that more text follows is noise: commands would pile up.
            if text is None and terminal.at_prompt and terminal.now() < deadline:
                terminal.write_line("ATMA")
            elif isinstance(line, FrameLine):
                self._report(line.can_id, line.data, False)
                has_heard = True
            elif line is Status.NOT_UNDERSTOOD and not has_heard:
                raise SafetyError(
                    "This adapter cannot listen to the bus (AT MA), so it cannot search it safely."
                )
        terminal.interrupt()
