"""Network messages as CAN frames, and the DBC file that describes them. Both follow the declarations."""

from collections.abc import Iterable, Mapping
from enum import Enum
from functools import cache
from typing import NamedTuple, get_type_hints

from ecu_sim.car.network import Bits, Message

FRAME_BYTES = 8


class _Field(NamedTuple):
    name: str
    start: int
    bits: Bits
    choices: tuple[Enum, ...]  # of an enum, which goes on the wire as the position of its member

    @property
    def raw_limits(self) -> tuple[int, int]:
        span = 1 << self.bits.length
        return (-span // 2, span // 2 - 1) if self.bits.signed else (0, span - 1)


@cache
def _layout(kind: type[Message]) -> list[_Field]:
    hints = get_type_hints(kind, include_extras=True)
    fields = []
    start = 0
    for name in kind.__struct_fields__:
        hint = hints[name]
        choices = tuple(hint) if isinstance(hint, type) and issubclass(hint, Enum) else ()
        if choices:
            bits = Bits(max(1, (len(choices) - 1).bit_length()))
        else:
            bits = Bits(1) if hint is bool else hint.__metadata__[0]
        fields.append(_Field(name, start, bits, choices))
        start += bits.length
    if start > 8 * FRAME_BYTES:
        raise TypeError(f"{kind.__name__} declares {start} bits, more than a frame holds")
    return fields


def encode(message: Message) -> bytes:
    """The data of the frame `message.frame_id`. A value beyond its field's range is sent as the limit."""
    packed = 0
    for field in _layout(type(message)):
        value = getattr(message, field.name)
        low, high = field.raw_limits
        scaled = field.choices.index(value) if field.choices else value / field.bits.scale
        raw = round(min(high, max(low, scaled)))
        packed |= (raw & ((1 << field.bits.length) - 1)) << field.start
    return packed.to_bytes(FRAME_BYTES, "little")


def dbc_text(kinds: Iterable[type[Message]], stand_ins: Mapping[str, str] | None = None) -> str:
    messages = sorted(set(kinds), key=lambda kind: kind.frame_id)
    senders = {kind: (stand_ins or {}).get(kind.sender, kind.sender).replace("-", "_") for kind in messages}
    nodes = sorted(set(senders.values()))
    lines = ['VERSION "1"', "", "NS_ :", "", "BS_:", "", f"BU_: {' '.join(nodes)}"]
    for kind in messages:
        lines += ["", f"BO_ {kind.frame_id} {kind.__name__}: {FRAME_BYTES} {senders[kind]}"]
        lines += [_signal_line(field) for field in _layout(kind)]
    lines += ["", 'BA_DEF_ BO_ "GenMsgCycleTime" INT 0 65535;', 'BA_DEF_DEF_ "GenMsgCycleTime" 0;']
    lines += [
        f'BA_ "GenMsgCycleTime" BO_ {kind.frame_id} {round(kind.period_s * 1000)};' for kind in messages
    ]
    lines += [_choices_line(kind, field) for kind in messages for field in _layout(kind) if field.choices]
    return "\n".join(lines) + "\n"


def _signal_line(field: _Field) -> str:
    length, scale, unit, signed = field.bits
    low, high = (limit * scale for limit in field.raw_limits)
    position = f"{field.start}|{length}@1{'-' if signed else '+'}"
    return f' SG_ {field.name} : {position} ({scale:.10g},0) [{low:.10g}|{high:.10g}] "{unit}" Vector__XXX'


def _choices_line(kind: type[Message], field: _Field) -> str:
    names = " ".join(f'{raw} "{member.name}"' for raw, member in enumerate(field.choices))
    return f"VAL_ {kind.frame_id} {field.name} {names} ;"
