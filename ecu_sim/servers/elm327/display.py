"""How an ELM327 prints a frame."""

from ecu_sim.diagnostics.frames import Frame, FrameKind, announced_length
from ecu_sim.diagnostics.isotp import single_frame_message
from ecu_sim.servers.elm327.settings import Settings


def frame_lines(frame: Frame, settings: Settings, is_monitoring: bool) -> list[str]:
    payload = frame.data[len(settings.prefix) :]
    if not settings.auto_format:
        return [_as_received(frame, settings)]
    if message := single_frame_message(payload):
        unpadded = frame._replace(data=frame.data[: len(settings.prefix) + 1 + len(message)])
        return [_as_received(unpadded, settings, len(frame.data)) if settings.headers else _hex(message)]
    kind = payload[0] >> 4 if payload else None
    if kind not in (FrameKind.FIRST, FrameKind.CONSECUTIVE, FrameKind.FLOW_CONTROL):
        return [_as_received(frame, settings) + "<DATA ERROR"] if is_monitoring else []
    if settings.headers:
        return [_as_received(frame, settings)]
    if kind == FrameKind.FIRST:
        return [f"{announced_length(payload):03X}", f"0: {_hex(payload[2:])}"]
    if kind == FrameKind.CONSECUTIVE:
        return [f"{payload[0] % 16:X}: {_hex(payload[1:])}"]
    return [f"FC: {_hex(payload)}"]


def without_spaces(line: str) -> str:
    return line.replace(" ", "").replace("<DATAERROR", " <DATA ERROR")


def _as_received(frame: Frame, settings: Settings, length: int | None = None) -> str:
    if not settings.headers:
        return _hex(frame.data)
    header = _hex(frame.can_id.to_bytes(4)) if frame.is_29_bit else f"{frame.can_id:03X} "
    shown_length = f"{length or len(frame.data)} " if settings.shows_length else ""
    return header + shown_length + _hex(frame.data)


def _hex(data: bytes) -> str:
    return "".join(f"{byte:02X} " for byte in data)
