"""The ways in which real clones differ from the data sheet. Each can be switched on."""

from collections.abc import Iterable
from enum import StrEnum

from dtc_db.errors import unknown_name


class Quirk(StrEnum):
    LATE_PROMPT = "late-prompt"
    ALWAYS_ECHO = "always-echo"
    NO_SPACES = "no-spaces"
    NOISE = "noise"
    SEARCHING = "searching"
    BUS_INIT = "bus-init"
    NO_CAR = "no-car"
    LEFT_LISTENING = "left-listening"
    NO_RAW_MODE = "no-raw-mode"
    FAKE_RAW_MODE = "fake-raw-mode"
    FAKE_EXTENDED_ADDRESS = "fake-extended-address"
    FAKE_FLOW_CONTROL = "fake-flow-control"
    NO_RECEIVE_ADDRESS = "no-receive-address"
    IGNORES_PENDING = "ignores-pending"
    BUFFER_FULL = "buffer-full"
    CUTS_ANSWERS = "cuts-answers"
    LOCKS_UP = "locks-up"
    SLOW_RESET = "slow-reset"
    MODEM = "modem"


_RAW_MODE_COMMANDS = ("CAF0", "CFC0", "AL")

# AT commands, by their first letters, and what the clone says in place of carrying them out.
_DODGES = {
    Quirk.ALWAYS_ECHO: (("E0",), "OK"),
    Quirk.NO_RAW_MODE: (_RAW_MODE_COMMANDS, "?"),
    Quirk.FAKE_RAW_MODE: (_RAW_MODE_COMMANDS, "OK"),
    Quirk.FAKE_EXTENDED_ADDRESS: (("CEA", "CER"), "OK"),
    Quirk.FAKE_FLOW_CONTROL: (("FC",), "OK"),
    Quirk.NO_RECEIVE_ADDRESS: (("CRA",), "?"),
}


def parse_quirks(names: Iterable[str]) -> frozenset[Quirk]:
    known = [quirk.value for quirk in Quirk]
    names = [name.lower() for name in names]
    for name in names:
        if name not in known:
            raise unknown_name("quirk", name, known, "`tester sim serve --help` lists them.")
    return frozenset(map(Quirk, names))


def dodge(command: str, quirks: frozenset[Quirk]) -> str | None:
    """The reply of a clone that does not carry out this AT command, or None if it does."""
    for quirk, (commands, reply) in _DODGES.items():
        if quirk in quirks and command.startswith(commands):
            return reply
    return None
