"""Writes a request to the adapter: as one line, or frame by frame when it is longer than one frame."""

from tester.links.elm327.answers import FrameLine, parse_line
from tester.links.elm327.exchange import Exchange, FrameReporter, Request, padded
from tester.links.elm327.reassembly import FLOW_CONTROL
from tester.links.elm327.settings import FRAME_BYTES, Framing, Refused, Route, Settings
from tester.links.elm327.terminal import Terminal
from tester.protocol.services import is_read_only

_SHORTEST_LISTEN_S = 0.048
_LONG_LISTEN_S = 5.1  # an adapter cuts this down to its longest timer
_FLOW_CONTROL_WAIT_S = 0.1
_REPLY_MARGIN_S = 1.0
_CONTINUE, _WAIT = 0x30, 0x31
_LONGEST_SEPARATION_MS = 0x7F


def split_into_frames(payload: bytes, prefix: bytes = b"") -> list[bytes]:
    size = FRAME_BYTES - 1 - len(prefix)
    if len(payload) <= size:
        return [prefix + bytes([len(payload)]) + payload]
    return [prefix + (0x1000 | len(payload)).to_bytes(2) + payload[: size - 1]] + [
        prefix + bytes([0x20 | number & 0xF]) + payload[start : start + size]
        for number, start in enumerate(range(size - 1, len(payload), size), 1)
    ]


def _line_for(route: Route, frame: bytes, payload: bytes) -> str:
    return (frame if route.framing is Framing.RAW else payload).hex().upper()


class Sender:
    """Every method raises `Refused` if the request did not go out whole."""

    def __init__(self, terminal: Terminal, settings: Settings, report: FrameReporter) -> None:
        self._terminal, self._settings, self._report = terminal, settings, report

    def start(self, route: Route, payload: bytes, wait_s: float, suffix: str = "") -> Exchange:
        """`suffix` follows the request on its line: padding, or the number of frames to wait for."""
        changes_state = not is_read_only(payload)
        # A request that cannot be repeated gets the longest timer, so that no gap swallows a late answer.
        listen_s = _LONG_LISTEN_S if changes_state and self._terminal.stops_at_once else _SHORTEST_LISTEN_S
        listen_s = max(listen_s, wait_s)
        if len(payload) <= route.single_frame_bytes:
            timer_s = self._settings.apply(route, listen_s, distrust=changes_state)
            [frame] = split_into_frames(payload, route.prefix)
        else:
            self._settings.apply(route, _FLOW_CONTROL_WAIT_S, distrust=changes_state)
            frame = self._send_all_but_last_frame(route, payload)
            timer_s = self._settings.set_timer(listen_s)
            self._require_settings()
        self._report(route.request_id, padded(frame), True)
        line = _line_for(route, frame, payload) + suffix
        return Exchange(self._terminal, Request(route, payload, wait_s, timer_s), line, self._report)

    def call(self, route: Route, payload: bytes, wait_s: float) -> None:
        """Send one frame, and only report the frames that follow."""
        self._settings.apply(route, max(wait_s, _SHORTEST_LISTEN_S))
        [frame] = split_into_frames(payload, route.prefix)
        self._send_frame(route, frame, max(wait_s, _SHORTEST_LISTEN_S), payload)

    def _send_all_but_last_frame(self, route: Route, payload: bytes) -> bytes:
        first, *middle, last = split_into_frames(payload, route.prefix)
        frames_left, separation_s = self._send_for_flow_control(route, first)
        for frame in middle:
            if frames_left == 1:
                frames_left, separation_s = self._send_for_flow_control(route, frame)
            else:
                frames_left -= 1  # a block size of 0 never comes down to 1
                self._send_frame(route, frame, listen_s=separation_s)
        return last

    def _send_for_flow_control(self, route: Route, frame: bytes) -> tuple[int, float]:
        """Return the block size and the separation time that the ECU asks for."""
        heard = self._send_frame(route, frame, _FLOW_CONTROL_WAIT_S)
        controls = [data for data in heard if len(data) >= 3 and data[0] >> 4 == FLOW_CONTROL]
        if not controls:
            raise Refused("no flow control from the ECU")
        status, block_size, separation = controls[-1][:3]
        if status != _CONTINUE:
            raise Refused(
                "the ECU asks to wait" if status == _WAIT else "the ECU has no room for the request"
            )
        is_microseconds = 0xF1 <= separation <= 0xF9
        return block_size, (1 if is_microseconds else min(separation, _LONGEST_SEPARATION_MS)) / 1000

    def _send_frame(self, route: Route, frame: bytes, listen_s: float, payload: bytes = b"") -> list[bytes]:
        """Return the ECU's frames. Listening is also what keeps our frames apart."""
        timer_s = self._settings.set_timer(listen_s)
        self._require_settings()
        self._report(route.request_id, padded(frame), True)
        self._terminal.write_line(_line_for(route, frame, payload))
        reply = self._terminal.read_reply(timer_s + _REPLY_MARGIN_S) + self._terminal.interrupt()
        if "?" in reply:
            raise Refused("the adapter refuses the frame")
        heard = []
        for line in (parse_line(text, headers=route.is_29_bit) for text in reply):
            if isinstance(line, FrameLine):
                self._report(line.can_id, line.data, False)
                if route.is_answered_by(line.can_id, line.data):
                    heard.append(line.data[len(route.prefix) :])
        return heard

    def _require_settings(self) -> None:
        if self._terminal.was_reset:
            raise Refused("the adapter restarted; check the battery and the plug")
