"""The requests of each dialect."""

from dataclasses import dataclass

from dtc_db.definitions.model import Protocol
from dtc_db.errors import unknown_name


@dataclass(frozen=True)
class Dialect:
    dtc_reads: tuple[bytes, ...]  # all are sent, and their answers merged
    other_dtc_reads: tuple[bytes, ...]  # tried in turn when the first is not accepted
    clears: tuple[bytes, ...]  # tried in turn
    keep_alive: bytes
    session: bytes | None  # where an ECU will not clear in its default one


def _requests(*requests: str) -> tuple[bytes, ...]:
    return tuple(map(bytes.fromhex, requests))


DIALECTS = {
    Protocol.UDS: Dialect(
        dtc_reads=_requests("19 02 FF"),
        other_dtc_reads=_requests("19 02 0D", "19 02 08"),
        clears=_requests("14 FF FF FF"),
        keep_alive=b"\x3e\x00",
        session=b"\x10\x03",
    ),
    # Which selector a Toyota ECU takes is not public, so every known one is tried. Answers to service 13
    # all look alike; the requests between them keep a repeated answer from passing for the next one's.
    Protocol.KWP_TOYOTA: Dialect(
        dtc_reads=_requests("13 B0", "03", "13 80", "07", "13 81", "0A", "13 82", "21 E1", "13"),
        other_dtc_reads=(),
        clears=_requests("14", "04"),
        keep_alive=b"\x3e",
        session=None,
    ),
    Protocol.KWP: Dialect(
        dtc_reads=_requests("18 02 FF 00"),
        other_dtc_reads=_requests("18 00 FF 00"),
        clears=_requests("14 FF 00"),
        keep_alive=b"\x3e\x01",
        session=b"\x10\x92",
    ),
    Protocol.OBD: Dialect(
        dtc_reads=_requests("03", "07", "0A"),
        other_dtc_reads=(),
        clears=_requests("04"),
        keep_alive=b"\x01\x00",
        session=None,
    ),
}


def parse_protocol(name: str) -> Protocol:
    try:
        return Protocol(name.strip().lower())
    except ValueError:
        raise unknown_name("protocol", name, Protocol) from None
