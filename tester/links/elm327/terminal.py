"""The dialogue with the adapter: lines in, lines out, and only the prompt ends a reply."""

import re
from collections import deque

from tester.clock import Clock
from tester.errors import LinkError
from tester.links.elm327.answers import Status, parse_line, without_noise
from tester.links.elm327.port import Port

PROMPT = ">"
BANNER = re.compile(r"ELM ?32|STN\d{4}|OBDLINK|OBD ?(?:II|2)\b.*\bV\d", re.IGNORECASE)

_COMMAND_TIMEOUT_S = 1.5
_INTERRUPT_TIMEOUT_S = 1.2  # an adapter that ignores the interruption still stops within its longest timer
_OVERDUE_TIMEOUT_S = 0.2
_RESYNC_TIMEOUT_S = 0.7
_PROMPT_GRACE_S, _DUE_PROMPT_GRACE_S = 0.03, 0.15
_SLOW_INTERRUPT_S = 0.4
_COMMAND_TRIES = 3
_LONGEST_LINE = 256
_LINE_END = re.compile(r"[\r\n]|(>)")
# Any character stops an adapter that is listening. A space is also ignored by one that has just stopped,
# whereas a bare return would repeat the last request.
_INTERRUPTION = b" "


class Terminal:
    def __init__(self, port: Port, clock: Clock) -> None:
        self.port, self.now = port, clock.now
        self.at_prompt = True
        self.echoes = True  # as after a reset; some clones cannot turn it off
        self.was_reset = False  # it showed its banner or its echo again, so its settings are gone
        self.was_interrupted = False  # and has not confirmed a command since
        self.stops_at_once = True
        self.shows_headers = False  # it has printed a frame with its id
        self.prompt_is_due = False  # it has all the frames that it was told to wait for
        self.saw_echo = False
        self._said_stopped = False
        self._lines: deque[str] = deque()
        self._partial = ""
        self._awaited_echo = ""

    @property
    def has_lines(self) -> bool:
        return bool(self._lines)

    def write_line(self, text: str) -> None:
        self.at_prompt, self.saw_echo, self._awaited_echo = False, False, text
        self.prompt_is_due = False
        self.port.write(text.encode("ascii") + b"\r")

    def read(self, deadline: float) -> str | None:
        """The next line that is not blank or an echo, or PROMPT; None if there is neither by `deadline`."""
        self._fill(deadline)
        while self._lines:
            line = self._lines.popleft()
            self.at_prompt = line == PROMPT
            if line.replace(" ", "").upper() != self._awaited_echo:
                self.was_reset |= bool(BANNER.search(line)) or line.endswith(Status.LOW_VOLTAGE_RESET.value)
                return line
            self.saw_echo, self._awaited_echo = True, ""
            self.was_reset |= not self.echoes
            self._fill(deadline)
        return None

    def read_reply(self, timeout_s: float) -> list[str]:
        """The lines up to the next prompt. If time runs out first, `at_prompt` is False."""
        deadline, lines = self.now() + timeout_s, []
        while (line := self.read(deadline)) not in (PROMPT, None):
            lines.append(line)
            if self.now() > deadline and not self._lines:
                break
        return lines

    def interrupt(self, *, is_overdue: bool = False) -> list[str]:
        """Bring the adapter to its prompt, and return what it still printed.

        `is_overdue` says that its own timer has long run out, so there is little left to wait for.
        """
        lines = self.read_reply(self._grace_s())
        if self.at_prompt:
            return lines
        self.was_interrupted, started = True, self.now()
        self.port.write(_INTERRUPTION)
        lines += self.read_reply(_OVERDUE_TIMEOUT_S if is_overdue else _INTERRUPT_TIMEOUT_S)
        self._said_stopped = any(parse_line(line) is Status.STOPPED for line in lines)
        self.stops_at_once = self._said_stopped or self.now() - started < _SLOW_INTERRUPT_S
        if not self.at_prompt:
            self._resync()
        return [line for line in lines if parse_line(line) is not Status.STOPPED]

    def stop_listening(self) -> None:
        """Leave the adapter at its prompt for the next program, without waiting for it."""
        self.read_reply(self._grace_s())
        if not self.at_prompt:
            self.port.write(_INTERRUPTION)

    def query(self, command: str) -> str | None:
        """The text that answers an adapter command; None if the adapter does not know the command."""
        for _ in range(_COMMAND_TRIES):
            self.interrupt()
            was_in_doubt, self.was_interrupted = self.was_interrupted, False
            self.write_line(command)
            reply = self._read_first_reply_with_text()
            if not self.at_prompt:
                self._resync()
            elif reply and not any(parse_line(line) is Status.STOPPED for line in reply):
                if parse_line(reply[-1]) is not Status.NOT_UNDERSTOOD:
                    return reply[-1]
                if not was_in_doubt:
                    return None
        raise self._not_answering()

    def set(self, command: str) -> bool:
        """Whether the adapter says OK to a setting. That does not prove that it obeys."""
        for _ in range(_COMMAND_TRIES):
            reply = self.query(command)
            if reply is None or reply.upper().endswith(Status.OK.value):
                return reply is not None
            self._resync()  # this was the reply to something earlier
        return False

    def _grace_s(self) -> float:
        """How long the prompt may take by itself. An adapter that is known to listen on gets no time."""
        if self.at_prompt:
            return 0.0
        return _DUE_PROMPT_GRACE_S if self.prompt_is_due else _PROMPT_GRACE_S * (not self._said_stopped)

    def _read_first_reply_with_text(self) -> list[str]:
        return self.read_reply(_COMMAND_TIMEOUT_S) or (
            self.read_reply(_RESYNC_TIMEOUT_S) if self.at_prompt else []
        )

    def _resync(self) -> None:
        """Ask for the banner and skip everything before it, so that replies match commands again."""
        was_reset = self.was_reset
        for _ in range(2):  # the first try may only interrupt the adapter
            self.write_line("ATI")
            deadline = self.now() + _RESYNC_TIMEOUT_S
            reply = self.read_reply(_RESYNC_TIMEOUT_S / 2)
            if not (reply or self.at_prompt):  # some drop a line that starts with our interruption
                self.write_line("ATI")
            if not self.at_prompt:
                reply += self.read_reply(deadline - self.now())
            if not self.at_prompt:
                break
            while not any(BANNER.search(line) for line in reply) and self.now() < deadline:
                reply = self.read_reply(deadline - self.now())
            if self.at_prompt and any(BANNER.search(line) for line in reply):
                self.was_reset = was_reset or (self.saw_echo and not self.echoes)
                return
        raise self._not_answering()

    def _fill(self, deadline: float) -> None:
        while not self._lines:
            data = self.port.read(max(deadline - self.now(), 0))
            *parts, partial = _LINE_END.split(self._partial + data.decode("latin-1"))
            self._partial = partial[:_LONGEST_LINE]
            self._lines.extend(filter(None, (without_noise(part) for part in parts if part)))
            if self.now() >= deadline:
                return

    def _not_answering(self) -> LinkError:
        return LinkError(
            f"The adapter on {self.port.name} stopped answering. Unplug it and plug it in again."
        )
