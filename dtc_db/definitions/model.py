"""The typed form of a vehicle definition. Request bytes are hex text, as in the TOML files."""

import math
from enum import StrEnum
from typing import Annotated

from msgspec import Meta, Struct

from dtc_db.definitions.address import Address

FORMAT_VERSION = 1

Hex = Annotated[str, Meta(pattern=r"^ *([0-9A-Fa-f]{2} *)+$")]
HexTemplate = Annotated[str, Meta(pattern=r"^ *[0-9A-Fa-f]{2} *(([0-9A-Fa-f]{2}|\{seconds\}|\{value\}) *)*$")]
Seconds = Annotated[float, Meta(gt=0, le=255)]


class Evidence(StrEnum):
    CAPTURED = "captured"  # seen on a real car
    PUBLISHED = "published"  # from a working tool or a manual
    USER = "user"
    SIMULATED = "simulated"  # our invention: sent only to our own simulated ECUs


class Protocol(StrEnum):
    UDS = "uds"
    KWP_TOYOTA = "kwp-toyota"
    KWP = "kwp"
    OBD = "obd"


class Entry(Struct, kw_only=True, frozen=True, forbid_unknown_fields=True):
    name: str = ""  # the entry's key in its table; the loader fills it in
    label: str = ""
    evidence: Evidence
    source: str = ""


class Signal(Entry, kw_only=True, frozen=True):
    """A value in the answer to `request`: `bits` bits, from bit `bit` (7 is the top) of data byte `byte`.

    Data bytes are counted from 0, after the echo of the request.
    """

    request: Hex
    byte: Annotated[int, Meta(ge=0, le=4095)] = 0
    bit: Annotated[int, Meta(ge=0, le=7)] = 7
    bits: Annotated[int, Meta(ge=1, le=64)] = 8
    signed: bool = False
    little_endian: bool = False
    scale: float = 1.0
    offset: float = 0.0
    formula: str = ""  # Torque-style arithmetic on the bytes A, B...; replaces the seven fields above
    unit: str = ""
    states: dict[int, str] = {}  # names of raw values; a one-bit signal without them reads off and on
    normal: tuple[float, float] | None = None  # on a healthy car, parked with the ignition on
    hint: str = ""


class Condition(Struct, kw_only=True, frozen=True, forbid_unknown_fields=True):
    """A signal that must lie within limits before and during an actuation."""

    label: str
    signal: str
    ecu: str = ""  # empty: the ECU under test
    min: float = -math.inf
    max: float = math.inf


class Setting(Struct, kw_only=True, frozen=True, forbid_unknown_fields=True):
    """The adjustable value of an active test. `{value}` in the request is one byte: value / scale."""

    unit: str
    default: float
    min: float = 0.0
    max: float
    scale: Annotated[float, Meta(gt=0)] = 1.0


class ActiveTest(Entry, kw_only=True, frozen=True):
    """`{seconds}` in `start` is one byte: the ECU's own on-time, never below the default `seconds`."""

    start: HexTemplate
    stop: Hex
    seconds: Seconds = 2.0
    max_seconds: Seconds = 5.0
    setting: Setting | None = None
    conditions: list[Condition] = []  # beside the vehicle's standstill, which every test needs
    watch: list[str] = []  # the signals that prove it worked: "signal" or "ecu.signal"
    expect: str = ""  # what the technician should see or hear


class Utility(Entry, kw_only=True, frozen=True):
    """A request that changes an ECU's mode or memory. Its progress shows in the data list."""

    start: Hex
    stop: Hex | None = None  # leaves the mode again
    conditions: list[Condition] = []


class EcuDefinition(Entry, kw_only=True, frozen=True):
    address: str
    protocol: Protocol | None = None  # None: detect it
    family: str = ""  # its section of the DTC catalogue, such as "toyota-skid"
    identify: list[Hex] = []  # in place of the dialect's identification requests
    inf_pages: list[Hex] = []  # Toyota detail pages: page n belongs to freeze frame n
    session: Hex | None = None  # entered before an active test or utility
    keep_alive: Hex | None = None  # in place of the dialect's tester-present request
    keep_alive_s: Seconds = 2.0
    timeout_s: Seconds | None = None  # for an ECU known to be slow
    no_echo: list[Hex] = []  # requests, by their first bytes, whose answer does not repeat them
    multi_reply: list[Hex] = []  # requests, by their first bytes, answered by several messages
    data_lengths: dict[Hex, int] = {}  # data bytes of an answer that is longer than its signals need
    signals: dict[str, Signal] = {}
    tests: dict[str, ActiveTest] = {}
    utilities: dict[str, Utility] = {}

    @property
    def can_address(self) -> Address:
        return Address.parse(self.address)


class VehicleDefinition(Struct, kw_only=True, frozen=True, forbid_unknown_fields=True):
    format: int = FORMAT_VERSION
    name: str
    label: str = ""
    base: str = ""  # the built-in vehicle that this one is or extends; the loader fills it in
    make: str = ""  # "toyota" or "mercedes": whose meaning a manufacturer's code has
    find_obd_ecus: bool = False  # ask every OBD-II ECU by a functional request, and read those that answer
    standstill: list[Condition] = []  # at least one must be readable, and all that are must hold
    battery: str = ""  # "ecu.signal" of the battery voltage
    ecus: dict[str, EcuDefinition] = {}
