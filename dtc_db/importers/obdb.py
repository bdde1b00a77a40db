"""OBDb signal sets: JSON lists of commands, each with the signals of its answer."""

import json
import re
from typing import Any

import msgspec

from dtc_db.definitions.address import Address
from dtc_db.errors import InputError
from dtc_db.importers.contents import ENGINE_ECU, Contents, brief, clean, usual_address

KIND = "OBDb signal set"


class _Format(msgspec.Struct):
    len: int
    bix: int = 0
    blsb: bool = False
    sign: bool = False
    mul: float = 1.0
    div: float = 1.0
    add: float = 0.0
    nullmin: float | None = None
    nullmax: float | None = None
    unit: str = ""
    map: dict[int, str | dict[str, Any]] = {}


class _Signal(msgspec.Struct):
    id: str
    fmt: _Format
    name: str = ""
    description: str = ""


class _Command(msgspec.Struct):
    hdr: str
    cmd: dict[str, str]
    signals: list[Any]
    rax: str = ""
    eax: str = ""
    tst: str = ""
    pri: str = "18"
    din: str = ""


def read_signal_set(text: str) -> Contents:
    try:
        commands = json.loads(text).get("commands")
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is not valid JSON ({error})") from None
    if not isinstance(commands, list):
        raise InputError('it is JSON, but has no "commands" list as an OBDb signal set has')
    contents = Contents(KIND)
    for number, raw in enumerate(commands, 1):
        signals: list[Any] = []
        with contents.item(f"command {number}"):
            command = msgspec.convert(raw, _Command)
            if command.din:
                raise InputError(
                    f"it needs diagnostic session {brief(command.din)}, which a read never enters"
                )
            address, request, signals = _address(command), _request(command), command.signals
        for position, signal in enumerate(signals, 1):
            with contents.item(f"command {number}, signal {position}"):
                _add_signal(contents, address, request, msgspec.convert(signal, _Signal, str_keys=True))
    return contents


def _request(command: _Command) -> bytes:
    digits = "".join(service + identifier for service, identifier in command.cmd.items())
    if len(command.cmd) != 1 or not re.fullmatch("([0-9A-Fa-f]{2}){1,7}", digits):
        raise InputError("its `cmd` is not one service and identifier in hex")
    return bytes.fromhex(digits)


def _address(command: _Command) -> Address:
    header = command.hdr.upper()
    if not re.fullmatch("[0-9A-F]{3,4}", header):
        raise InputError(f"header {brief(header)} is not a CAN id")
    if len(header) == 4:  # the middle two bytes of a 29-bit id
        if (command.pri, header[:2]) != ("18", "DA"):
            raise InputError(f"29-bit header {header} is not a physical address (18DAxxxx)")
        source = command.tst or "F1"
        return Address.parse(f"18{header}{source}:18DA{source}{command.rax[-2:] or header[2:]}")
    if header == "7DF":
        return ENGINE_ECU
    response = command.rax or f"{usual_address(int(header, 16)).response_id:X}"
    sub_addresses = [command.eax, command.tst] if command.eax else []
    return Address.parse(":".join(filter(None, [header, response, *sub_addresses])))


def _add_signal(contents: Contents, address: Address, request: bytes, signal: _Signal) -> None:
    form = signal.fmt
    if form.unit == "ascii":
        raise InputError(f"{brief(signal.id)} is text, not a number")
    if not form.div:
        raise InputError(f"{brief(signal.id)} divides by zero")
    limits = (("or less", form.nullmin), ("or more", form.nullmax))
    no_value = [f"{limit:g} {side} means no value." for side, limit in limits if limit is not None]
    contents.add_signal(
        address,
        request,
        signal.id,
        label=signal.name,
        byte=form.bix // 8,
        bit=7 - form.bix % 8,
        bits=form.len,
        signed=form.sign,
        little_endian=form.blsb and form.len > 8,
        scale=form.mul / form.div,
        offset=form.add,
        unit=form.unit,
        states={str(raw): _state_name(state) for raw, state in form.map.items()},
        hint=" ".join([signal.description, *no_value]),
    )


def _state_name(state: str | dict[str, Any]) -> str:
    return clean(state if isinstance(state, str) else str(state.get("description") or state.get("value")))
