"""Service ids and negative response codes, across the dialects."""

NEGATIVE = 0x7F
POSITIVE_OFFSET = 0x40

NRC_BUSY = 0x21
NRC_PENDING = 0x78
NRCS_SESSION_LOST = frozenset({0x7E, 0x7F, 0x80})
# The ECU does not know the request, so it says nothing about what the ECU holds.
NRCS_UNSUPPORTED = frozenset({0x10, 0x11, 0x12, 0x13, 0x31})

SERVICE_NAMES = {
    0x01: "OBD live data",
    0x02: "OBD freeze frame",
    0x03: "OBD stored DTCs",
    0x04: "OBD clear DTCs",
    0x05: "OBD oxygen sensor results",
    0x06: "OBD monitor results",
    0x07: "OBD pending DTCs",
    0x08: "OBD control",
    0x09: "OBD vehicle information",
    0x0A: "OBD permanent DTCs",
    0x10: "session control",
    0x11: "ECU reset",
    0x12: "read freeze frame",
    0x13: "read DTCs",
    0x14: "clear DTCs",
    0x17: "read DTC status",
    0x18: "read DTCs by status",
    0x19: "read DTC information",
    0x1A: "read identification",
    0x20: "stop session",
    0x21: "read data by local id",
    0x22: "read data by identifier",
    0x23: "read memory",
    0x24: "read scaling",
    0x27: "security access",
    0x28: "communication control",
    0x2C: "define data identifier",
    0x2E: "write data by identifier",
    0x2F: "input/output control",
    0x30: "input/output control by local id",
    0x31: "routine control",
    0x32: "stop routine",
    0x33: "routine results",
    0x34: "request download",
    0x35: "request upload",
    0x36: "transfer data",
    0x37: "end transfer",
    0x38: "file transfer",
    0x3B: "write data by local id",
    0x3D: "write memory",
    0x3E: "tester present",
    0x85: "control DTC setting",
    0xA6: "Toyota clear history",
    0xA8: "Toyota support table",
}

READ_ONLY_SERVICES = frozenset(bytes.fromhex("01 02 03 05 06 07 09 0A 12 13 17 18 19 1A 21 22 24 33 3E A8"))
CLEAR_SERVICES = frozenset({0x04, 0x14, 0xA6})

NRC_NAMES = {
    0x10: "general reject",
    0x11: "service not supported",
    0x12: "sub-function not supported",
    0x13: "wrong length or format",
    0x14: "answer too long",
    0x21: "busy, repeat the request",
    0x22: "conditions not correct",
    0x23: "routine not complete",
    0x24: "wrong request sequence",
    0x31: "request out of range",
    0x33: "security access denied",
    0x35: "invalid key",
    0x72: "memory write failed",
    0x78: "answer pending",
    0x7E: "sub-function not supported in this session",
    0x7F: "service not supported in this session",
    0x80: "service not supported in this mode",
    0x83: "engine is running",
    0x88: "vehicle speed too high",
    0x92: "voltage too high",
    0x93: "voltage too low",
}


def is_read_only(request: bytes) -> bool:
    """Whether `request` is known to change nothing in an ECU. Only such a request is ever repeated."""
    return request[0] in READ_ONLY_SERVICES


def nrc_of(answer: bytes) -> int | None:
    return answer[2] if len(answer) >= 3 and answer[0] == NEGATIVE else None


def describe_nrc(nrc: int) -> str:
    name = NRC_NAMES.get(nrc, "no standard meaning")
    return f"{'session lost: ' if nrc in NRCS_SESSION_LOST else ''}{name}, NRC {nrc:02X}"


def spaced_hex(data: bytes) -> str:
    return data.hex(" ").upper()
