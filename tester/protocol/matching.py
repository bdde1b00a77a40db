"""Whether a message answers a request: by its service, and by the bytes that it must repeat."""

from tester.protocol.services import NEGATIVE, POSITIVE_OFFSET

# How many bytes after the service id a positive answer repeats.
_ECHOED_BYTES = {
    0x01: 1, 0x02: 2, 0x06: 1, 0x09: 1, 0x10: 1, 0x11: 1, 0x12: 1, 0x19: 1, 0x1A: 1, 0x21: 1, 0x22: 2,
    0x24: 2, 0x27: 1, 0x28: 1, 0x2C: 1, 0x2E: 2, 0x2F: 2, 0x30: 1, 0x31: 1, 0x32: 1, 0x33: 1, 0x3B: 1,
    0x85: 1, 0xA8: 1,
}  # fmt: skip
_UDS_ROUTINE_STEPS = (b"\x31\x01", b"\x31\x02", b"\x31\x03")
# Requests that name a DTC, which the answer repeats.
_DTC_ECHOES = {b"\x19\x04": 4, b"\x19\x06": 4, b"\x12\xff": 3}
_TOYOTA_SESSION = b"\x10\x5f"  # answered by 50 01


def echo_of(request: bytes) -> bytes:
    """How a positive answer to `request` starts. Its data follows."""
    if request[:2] in _UDS_ROUTINE_STEPS and len(request) >= 4:
        count = 3
    elif request == _TOYOTA_SESSION:
        count = 0
    else:
        count = _DTC_ECHOES.get(request[:2]) or _ECHOED_BYTES.get(request[0], 0)
    return bytes([(request[0] + POSITIVE_OFFSET) & 0xFF]) + request[1 : 1 + count]


def answers(request: bytes, message: bytes, *, echoes: bool = True, whole: bool = True) -> bool:
    """`echoes` is False for an ECU that repeats only the service; `whole` is False for a cut-off message."""
    if not message:
        return False
    if message[0] == NEGATIVE:
        return len(message) >= 3 and message[1] == request[0]
    echo = echo_of(request) if echoes else echo_of(request)[:1]
    # A bare DTC answer is ours, though cut short: dropping it would pass for silence.
    may_be_short = not whole or request[0] == 0x19
    return message.startswith(echo) or (may_be_short and echo.startswith(message))
