"""What an ECU says about itself."""

import re
from collections.abc import Mapping

from dtc_db.definitions.model import Protocol

NOT_PROGRAMMED = "not programmed"

# Each dialect's requests for the software number, tried until one gives it.
SOFTWARE_REQUESTS = {
    Protocol.KWP_TOYOTA: (b"\x1a\x88\x01", b"\x1a\x88\x81", b"\x09\x04"),
    Protocol.UDS: (b"\x22\xf1\x81", b"\x22\xf1\x88"),
    Protocol.KWP: (b"\x1a\x87", b"\x1a\x86"),
    Protocol.OBD: (b"\x09\x04",),
}
VIN_REQUESTS = {
    Protocol.KWP_TOYOTA: b"\x09\x02",
    Protocol.UDS: b"\x22\xf1\x90",
    Protocol.KWP: b"\x1a\x90",
    Protocol.OBD: b"\x09\x02",
}

_TOYOTA_VIN = re.compile("JT|2T|3T[MY]|4T|5T|58A|6T1|7MU|7SV|8AJ|9BR|AHT|LFM|LVG|MHF|MR[0-3]|NMT|SB1|VNK")
_VIN_LENGTH = 17
_BLOCK_BYTES = 16


def is_ours(identity: Mapping[str, str]) -> bool:
    """Whether the ECU is one of our simulated ones, the only kind that may be sent invented requests."""
    return identity.get("software_number", "").startswith("SIM")


def is_toyota(vin: str | None, speaks_toyota: bool) -> bool:
    """By the maker's prefix of the VIN; without a VIN, by whether an ECU answered Toyota's own requests."""
    return bool(_TOYOTA_VIN.match(vin)) if vin else speaks_toyota


def parse_identity(answer: bytes) -> dict[str, str]:
    """The fields in a whole positive answer; none if it is no identification."""
    fields = {}
    if answer.startswith((b"\x49\x02", b"\x62\xf1\x90", b"\x5a\x90", b"\x5a\x88")) and _holds_vin(answer):
        fields["vin"] = _vin(answer[-_VIN_LENGTH:])
    elif answer.startswith((b"\x5a\x88\x01", b"\x5a\x88\x81", b"\x49\x04")):
        fields["software_number"] = _blocks(answer[3:])
    elif answer.startswith(b"\x62\xf1\x81"):
        has_count = len(answer) > 3 and answer[3] < 0x20
        fields["software_number"] = _blocks(answer[4:]) if has_count else _text(answer[3:])
    elif answer.startswith(b"\x62\xf1\x88"):
        fields["software_number"] = _text(answer[3:])
    elif answer.startswith(b"\x62\xf1\x8c"):
        fields["serial_number"] = _text(answer[3:])
    elif answer.startswith(b"\x5a\x87") and len(answer) >= 22:
        fields["software_number"] = _text(answer[12:22])
    elif answer.startswith(b"\x5a\x86") and len(answer) >= 18:
        fields["part_number"] = answer[2:7].hex().upper()
    elif answer.startswith(b"\x61\xc1") and len(answer) >= 15 and answer[2:5].isalnum():
        fields = {"model_code": _text(answer[2:9]), "engine_code": _text(answer[9:15])}
    return {name: value for name, value in fields.items() if value}


def _holds_vin(answer: bytes) -> bool:
    # Daimler's 1A 88 is the VIN; Toyota's 1A 88 01 is just as long, and starts with its selector.
    is_toyota_software = answer[:2] == b"\x5a\x88" and answer[2:3] in (b"\x01", b"\x81")
    return len(answer) - _VIN_LENGTH in (2, 3) and not is_toyota_software


def _vin(data: bytes) -> str:
    return _text(data) or NOT_PROGRAMMED


def _blocks(data: bytes) -> str:
    blocks = (_text(data[start : start + _BLOCK_BYTES]) for start in range(0, len(data), _BLOCK_BYTES))
    return " ".join(filter(None, blocks))


def _text(data: bytes) -> str:
    kept = data.rstrip(b"\x00\xff ")
    return "".join(chr(byte) if 0x20 <= byte < 0x7F else f"\\x{byte:02x}" for byte in kept).strip()
