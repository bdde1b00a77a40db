"""Adds freeze frames and INF codes to the DTCs that were read. A failure here never loses a code."""

from dtc_db.codes import code_from_number, number_from_code
from dtc_db.definitions.loader import load_vehicle
from dtc_db.definitions.model import Protocol, Signal
from dtc_db.definitions.signals import data_length, decode, reading, signals_of
from dtc_db.results import Dtc, FreezeFrame, Reading
from tester.protocol.peer import Peer
from tester.protocol.requests.steps import Operation, Reply, Status
from tester.protocol.services import spaced_hex

_TOYOTA_FRAME_NUMBERS = bytes.fromhex("00 01 0D 0E 0F 10 D0 E0 F0")
_INF_PAGE_BYTES = 48
_INF_IN_PAGE = slice(29, 31)
_NOT_SUPPORTED = (0x10, 0x11, 0x12)


def add_details(peer: Peer, dtcs: list[Dtc], protocols: set[Protocol]) -> Operation[list[str]]:
    """`protocols` are the dialects in which the ECU gave a list. Returns notes for the ECU's report."""
    notes: list[str] = []
    if (
        Protocol.UDS in protocols
        or Protocol.KWP in protocols
        or (Protocol.KWP_TOYOTA in protocols and peer.is_ours)
    ):
        notes += yield from _ask_for_each(peer, dtcs, protocols)
    elif Protocol.KWP_TOYOTA in protocols:
        yield from _toyota_frame_numbers(peer, dtcs)
        notes += yield from _toyota_inf_pages(peer, dtcs)
    if Protocol.OBD in protocols and not any(frame.readings for dtc in dtcs for frame in dtc.freeze_frames):
        for record in (0, 1) if Protocol.KWP_TOYOTA in protocols else (0,):
            yield from _obd_frame(peer, dtcs, record)
    return notes


def _ask_for_each(peer: Peer, dtcs: list[Dtc], protocols: set[Protocol]) -> Operation[list[str]]:
    notes = []
    for dtc in dtcs:
        number = number_from_code(dtc.code).to_bytes(2)
        if dtc.failure_type is not None:
            request, parse = (
                b"\x19\x04" + number + bytes.fromhex(dtc.failure_type) + b"\xff",
                _parse_snapshots,
            )
        elif Protocol.KWP in protocols:
            request, parse = b"\x17" + number, _parse_environment
        elif Protocol.KWP_TOYOTA in protocols and peer.is_ours:
            request, parse = b"\x12\xff" + number, _parse_simulated_detail  # our invention
        else:
            continue
        reply = yield from peer.channel.read(request, brief=not peer.is_ours)
        if reply.is_positive:
            parse(peer, dtc, reply.data)
        elif reply.status is not Status.REFUSED:
            if reply.status is not Status.SILENT or peer.is_ours:
                notes.append(f"no freeze frame for {dtc.full_code}: the ECU {reply.describe()}")
            if reply.status is not Status.CUT_OFF:
                break
        elif reply.nrc in _NOT_SUPPORTED:
            break
    return notes


def _parse_snapshots(peer: Peer, dtc: Dtc, data: bytes) -> None:
    """A status, then records of identifiers and data. Only a definition knows each identifier's length."""
    rest = data[1:]
    while len(rest) >= 2:
        frame, count, rest = FreezeFrame(rest[0]), rest[1], rest[2:]
        dtc.freeze_frames.append(frame)
        for index in range(count or 1):  # a count of 0 stands for more than 255
            request = b"\x22" + rest[:2]
            signals = _usable_signals(peer, request)
            length = data_length(peer.definition, request) if signals else None
            if length is None or len(rest) < 2 + length:
                frame.raw = spaced_hex(rest)
                frame.note = (
                    f"{count} DIDs, {index} decoded; the length of DID {rest[:2].hex().upper()} "
                    "is not known, so the rest is kept raw"
                )
                return
            frame.readings += _readings(signals, rest[2 : 2 + length])
            rest = rest[2 + length :]


def _parse_environment(peer: Peer, dtc: Dtc, data: bytes) -> None:
    """A count, the code and its status, then bytes whose layout is the ECU's own."""
    if data[1:3] == number_from_code(dtc.code).to_bytes(2) and data[4:]:
        if peer.is_ours:
            dtc.freeze_frames.append(_copied_data_list(peer, data[4:]))
        else:
            dtc.freeze_frames.append(FreezeFrame(0, raw=spaced_hex(data[4:]), note="the layout is not known"))


def _parse_simulated_detail(peer: Peer, dtc: Dtc, data: bytes) -> None:
    end = 1 + 2 * sum(data[:1])
    dtc.inf_codes = [int.from_bytes(data[start : start + 2]) for start in range(1, end, 2)]
    if data[end:]:
        dtc.freeze_frames.append(_copied_data_list(peer, data[end:]))


def _copied_data_list(peer: Peer, data: bytes) -> FreezeFrame:
    """Our simulator's layout: an identifier, a length, and what service 21 answered at the time."""
    frame = FreezeFrame(0)
    while len(data) >= 2:
        frame.readings += _readings(_usable_signals(peer, b"\x21" + data[:1]), data[2 : 2 + data[1]])
        data = data[2 + data[1] :]
    return frame


def _toyota_frame_numbers(peer: Peer, dtcs: list[Dtc]) -> Operation[None]:
    for record in _TOYOTA_FRAME_NUMBERS:
        reply = yield from peer.channel.read(bytes([0x12, record, 0x01, 0x02]), tries=1, brief=True)
        if dtc := _owner(reply, dtcs):
            note = "the ECU holds this frame, but the request for its data is not public"
            dtc.freeze_frames.append(FreezeFrame(record, note=note))
        elif not reply.is_positive and (reply.nrc in (None, 0x11) or peer.channel.pace.is_slow):
            return


def _toyota_inf_pages(peer: Peer, dtcs: list[Dtc]) -> Operation[list[str]]:
    """A page does not name its code, so it is given to one only when the ECU holds no other."""
    notes = []
    for request in map(bytes.fromhex, peer.definition.inf_pages):
        reply = yield from peer.channel.read(request, brief=True)
        if reply.status in (Status.SILENT, Status.STALLED):
            break
        is_known_layout = reply.is_positive and len(reply.data) == _INF_PAGE_BYTES
        if not (is_known_layout and (inf_code := int.from_bytes(reply.data[_INF_IN_PAGE]))):
            continue
        if len(dtcs) == 1:
            dtcs[0].inf_codes.append(inf_code)
            page = FreezeFrame(request[-1], raw=spaced_hex(reply.data), note=f"detail page of INF {inf_code}")
            dtcs[0].freeze_frames.append(page)
        else:
            notes.append(f"INF {inf_code} belongs to one of these codes (page {spaced_hex(reply.payload)})")
    return notes


def _obd_frame(peer: Peer, dtcs: list[Dtc], record: int) -> Operation[None]:
    reply = yield from peer.channel.read(bytes([0x02, 0x02, record]), tries=1, brief=True)
    if not (dtc := _owner(reply, dtcs)):
        return
    frame = FreezeFrame(record)
    standard = load_vehicle("generic").ecus["engine"]
    for pid in sorted((yield from peer.supported_pids(0x02, bytes([record]))) - {0x01}):
        if signals := signals_of(standard, bytes([0x01, pid])):
            reply = yield from peer.channel.read(bytes([0x02, pid, record]), brief=True)
            frame.readings += _readings(signals, reply.data) if reply.is_positive else []
    if not frame.readings:
        frame.note = "this code stored the frame, but the ECU gives none of its values"
    dtc.freeze_frames = [*(other for other in dtc.freeze_frames if other.record != record), frame]


def _owner(reply: Reply, dtcs: list[Dtc]) -> Dtc | None:
    if not reply.is_positive or len(reply.data) < 2:
        return None
    code = code_from_number(int.from_bytes(reply.data[:2]))
    return next((dtc for dtc in dtcs if dtc.code == code), None)


def _usable_signals(peer: Peer, request: bytes) -> list[Signal]:
    """An invented layout says nothing about a real ECU's bytes."""
    return [signal for signal in signals_of(peer.definition, request) if peer.may_be_sent(signal)]


def _readings(signals: list[Signal], data: bytes) -> list[Reading]:
    return [reading(signal, value) for signal in signals if (value := decode(signal, data)) is not None]
