"""Finds the adapter's baud rate, makes sure that it is an ELM327, and puts it in a known state."""

from dataclasses import dataclass

from dtc_db.text import printable
from tester.errors import LinkError
from tester.links.elm327.terminal import BANNER, Terminal

_FIRST_CONTACT_S = 2.4  # shared among the rates that are tried
_RESET_TIMEOUT_S = 2.5
_BANNER_TIMEOUT_S = 1.0
_SETTLE_S = 0.05
_MOST_CHARACTERS_QUOTED = 40
# No line feeds or spaces, which cost time. No adaptive timing: it learns from a quick ECU, then gives up
# on a slow one. Long messages, without which some adapters refuse eight data bytes.
_BASIC_SETTINGS = ("ATL0", "ATS0", "ATH1", "ATAT0", "ATAL")


@dataclass(frozen=True)
class Greeting:
    banner: str
    baud: int | None
    stn_firmware: str | None  # set for an STN chip, which knows commands beyond the ELM327's
    round_trip_s: float

    def describe(self) -> str:
        chip = f" ({self.stn_firmware})" if self.stn_firmware else ""
        return f"Says it is {self.banner}{chip}" + (f", at {self.baud} baud." if self.baud else ".")


def greet(terminal: Terminal) -> Greeting:
    baud = _first_contact(terminal)
    banner = reset(terminal)
    started = terminal.now()
    firmware = terminal.query("STI") or ""
    round_trip_s = terminal.now() - started
    terminal.was_reset = False
    return Greeting(banner, baud, firmware if firmware.upper().startswith("STN") else None, round_trip_s)


def reset(terminal: Terminal) -> str:
    """Restart the adapter, give it the basic settings, and return its banner."""
    terminal.echoes = True
    terminal.write_line("ATZ")
    heard = _read_to_banner(terminal, _RESET_TIMEOUT_S)
    if not _banner_in(heard):
        terminal.write_line("ATI")
        heard += _read_to_banner(terminal, _BANNER_TIMEOUT_S)
    banner = _banner_in(heard)
    if not banner or not terminal.at_prompt:
        raise _not_an_elm327(terminal, heard)
    for command in ("ATE0", *_BASIC_SETTINGS):
        terminal.set(command)
    terminal.echoes, terminal.was_reset = terminal.saw_echo, False
    return banner


def _first_contact(terminal: Terminal) -> int | None:
    """Ask for the banner at each rate until a prompt comes. A bare return would repeat an old request."""
    rates: list[int | None] = [*terminal.port.baud_rates] or [None]
    tries = rates * 2 if len(rates) == 1 else rates
    heard: list[str] = []
    for baud in tries:
        if baud:
            terminal.port.set_baud(baud)
        terminal.write_line("ATI")
        reply = terminal.read_reply(_FIRST_CONTACT_S / len(tries))
        heard += reply
        # Garbage at a wrong rate can hold a ">", but hardly these.
        knows_us = terminal.saw_echo or _banner_in(reply) or {"?", "STOPPED"} & set(reply)
        if knows_us and not terminal.at_prompt:
            heard += terminal.read_reply(_BANNER_TIMEOUT_S)
            if not terminal.at_prompt:
                break
        if knows_us:
            terminal.read_reply(_SETTLE_S)
            return baud
    if heard or terminal.saw_echo:
        raise _not_an_elm327(terminal, heard)
    hint = "Is it plugged into the car?" + " For an unusual rate add ?baud=N." * (len(rates) > 1)
    raise LinkError(f"No answer from an adapter on {terminal.port.name}. {hint}")


def _read_to_banner(terminal: Terminal, timeout_s: float) -> list[str]:
    """A slow adapter may show a prompt first and its banner later."""
    deadline = terminal.now() + timeout_s
    heard: list[str] = []
    while not _banner_in(heard) and terminal.now() < deadline:
        heard += terminal.read_reply(deadline - terminal.now())
        if "?" in heard:
            break
    return heard


def _banner_in(lines: list[str]) -> str:
    return next((line for line in lines if BANNER.search(line)), "")


def _not_an_elm327(terminal: Terminal, heard: list[str]) -> LinkError:
    said = printable(" ".join(dict.fromkeys(heard))[:_MOST_CHARACTERS_QUOTED])
    evidence = f"It says {said!a}" if said else "It only echoes"
    return LinkError(
        f"{terminal.port.name}: this is not an ELM327. {evidence}, without a banner and a prompt. "
        "`tester adapter list` shows the other ports."
    )
