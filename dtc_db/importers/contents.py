"""What every importer fills: codes, ECUs with signals, and what was left out."""

import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import msgspec

from dtc_db.catalogue.notation import WrittenCode
from dtc_db.codes import code_from_number
from dtc_db.definitions.address import MAX_11_BIT_ID, Address, format_id
from dtc_db.definitions.formula import compile_formula
from dtc_db.definitions.model import Evidence, Signal
from dtc_db.errors import InputError
from dtc_db.importers.store import CodeText, Table, free_name
from dtc_db.importers.units import our_unit

MAX_SIGNALS = 20_000
NO_ADDRESS = "the file gives no CAN ids for it; import again with --address REQUEST:RESPONSE"
ENGINE_ECU = Address(0x7E0, 0x7E8)
_LONGEST_NAME = 60
# The services that only read values, and the bytes of their identifier. Nothing else may become a signal:
# a data list repeats its requests without asking.
IDENTIFIER_BYTES = {0x01: 1, 0x09: 1, 0x1A: 1, 0x21: 1, 0x22: 2}


class Skipped(msgspec.Struct):
    where: str
    reason: str


@dataclass
class Contents:
    kind: str
    codes: dict[str, dict[str, CodeText]] = field(default_factory=dict)
    ecus: dict[str, Table] = field(default_factory=dict)
    variants: list[str] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _names_by_address: dict[Address, str] = field(default_factory=dict)
    _seen_signals: set[tuple[Address, str, str]] = field(default_factory=set)

    def skip(self, where: str, reason: str) -> None:
        self.skipped.append(Skipped(where, reason.rstrip(".")))

    @contextmanager
    def item(self, where: str) -> Iterator[None]:
        """An InputError inside skips this item alone, with its message as the reason."""
        try:
            yield
        except (InputError, msgspec.ValidationError) as error:
            self.skip(where, str(error))
        if len(self._seen_signals) > MAX_SIGNALS:
            raise InputError(f"it is over the limit of {MAX_SIGNALS:,} signals. Import a part of it")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def add_code(self, written: WrittenCode, text: CodeText) -> None:
        if not text.title:
            raise InputError(f"{written.code} has no description")
        first = self.codes.setdefault(written.code, {}).setdefault(written.failure_type or "", text)
        if first.title.casefold() != text.title.casefold():
            raise InputError(f"{written.code} was already described as {brief(first.title)}")

    def add_ecu(self, address: Address, label: str = "") -> Table:
        """The ECU at `address`, made on first use."""
        if address not in self._names_by_address:
            parts = str(address).lower().split(":")
            name = slug(label, "-") or "-".join(["ecu", parts[0], *parts[2:3]])
            name = self._names_by_address[address] = free_name(name, self.ecus, "-")
            self.ecus[name] = {
                "label": clean(label) or f"ECU at {format_id(address.request_id)}",
                "address": str(address),
                "evidence": Evidence.USER.value,
                "signals": {},
            }
        return self.ecus[self._names_by_address[address]]

    def add_signal(self, address: Address, request: bytes, name: str, **fields: object) -> None:
        check_reads_only(request)
        table: Table = {"request": request.hex(" ").upper(), "evidence": Evidence.USER.value, **fields}
        table |= {key: clean(str(table[key])) for key in ("label", "unit", "hint") if key in table}
        table["unit"] = our_unit(table.get("unit", ""))
        signal = msgspec.convert(table, Signal, str_keys=True)
        _check_decodable(signal)
        defaults = Signal(request="", evidence=Evidence.SIMULATED)
        table = {key: value for key, value in table.items() if getattr(signal, key) != getattr(defaults, key)}
        name = slug(name, "_") or f"value_{request.hex()}"
        identity = (address, name, repr(table))
        if identity not in self._seen_signals:
            self._seen_signals.add(identity)
            signals = self.add_ecu(address)["signals"]
            name = name if name not in signals else f"{name}_{len(signals) + 1}"
            signals[free_name(name, signals, "_")] = table


def check_reads_only(request: bytes) -> None:
    shown = request.hex(" ").upper()
    if not request or request[0] not in IDENTIFIER_BYTES:
        raise InputError(f"request {shown or '(none)'} is not a plain read (service 01, 09, 1A, 21 or 22)")
    if len(request) <= IDENTIFIER_BYTES[request[0]]:
        raise InputError(f"request {shown} lacks a whole identifier")


def _check_decodable(signal: Signal) -> None:
    if signal.formula:
        compile_formula(signal.formula)
    if not signal.scale or not math.isfinite(signal.scale + signal.offset):
        raise InputError("its scale is zero or not a number")
    if signal.little_endian and (signal.bit != 7 or signal.bits % 8):
        raise InputError("it is little-endian and not whole bytes")


def usual_address(request_id: int) -> Address:
    """The address of an ECU for which a file gives the request id alone."""
    if request_id >> 16 == 0x18DA:
        target, source = request_id >> 8 & 0xFF, request_id & 0xFF
        return Address.parse(f"{request_id:X}:18DA{source:02X}{target:02X}")
    if request_id + 8 > MAX_11_BIT_ID:
        raise InputError(f"header {request_id:X} is not the CAN id of an ECU")
    return Address(request_id, request_id + 8)


def written_code(number: int, *, three_bytes: bool) -> WrittenCode:
    if not 0 <= number <= 0xFFFFFF:
        raise InputError(f"{number} is not a trouble code of two or three bytes")
    if three_bytes or number > 0xFFFF:
        return WrittenCode(code_from_number(number >> 8), f"{number & 0xFF:02X}")
    return WrittenCode(code_from_number(number))


def clean(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split()))


def slug(text: str, separator: str) -> str:
    return separator.join(re.findall(r"[^\W_]+", clean(text).lower()))[:_LONGEST_NAME].strip(separator)


def brief(text: str) -> str:
    """`text` quoted for a message."""
    return repr(text if len(text) <= _LONGEST_NAME else text[:_LONGEST_NAME] + "...")
