"""Transcripts of a conversation with an ELM327, turned back into the frames that it sent and heard."""

import re
from dataclasses import dataclass

from dtc_db.definitions.address import MAX_11_BIT_ID, MAX_29_BIT_ID, format_id
from tester.links.base import FUNCTIONAL_11_BIT, MAX_MESSAGE_BYTES, Frame
from tester.links.elm327.answers import (
    DataLine,
    FrameLine,
    HeaderlessMessage,
    Line,
    SegmentLine,
    Status,
    TextLine,
    headerless_messages,
    parse_line,
)
from tester.logs.formats.lines import LineFormat, Parsed, checked_frame, decimal
from tester.logs.formats.summary import LogSummary, Other
from tester.logs.traffic.addresses import FIRST_OBD_RESPONSE, is_customary, is_functional, usual_response_id
from tester.protocol.matching import answers
from tester.protocol.services import NRC_PENDING, POSITIVE_OFFSET, nrc_of

_PREFIX = re.compile(
    r"\s*(?:\[?(?:\d{4}-\d\d-\d\d[ T])?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)Z?\]?[\s:]*)?(?:\[[\w.]+\]\s*)?"
    r"(?:(?P<to>>+|-+>|(?:TX|SEND|SENT|WRITE)\b:?)|(?P<from><-+|<+|(?:RX|RECV|RECEIVED|READ)\b:?))?\s*"
)
_QUOTED = re.compile(r"(?:BYTEARRAY\()?B?(['\"])(.*)\1\)?")
_SPELLED_LINE_END = re.compile(r"\\[RN]")
_REQUEST = re.compile(r"((?:[0-9A-F]{2})+)[0-9A-F]?")  # an odd digit is the number of answers to wait for
_SETTING = re.compile(r"AT(SH|CP|CRA|CEA|CAF|H)([0-9A-F]{0,8})")
_STN_REQUEST = re.compile(r"STPX(?:H:([0-9A-F]{3,8}),)?D:((?:[0-9A-F]{2})+).*")
_ONE_BYTE_REQUESTS = ("03", "04", "07", "0A")
_HARMLESS = (Status.OK, Status.NOT_UNDERSTOOD, Status.NO_DATA)
_MOST_HELD_LINES = 2000
_K_LINE_HEADER = re.compile(rb"\x48\x6b|[\x81-\xbf]\xf1")


@dataclass
class _Settings:
    request_id: int = FUNCTIONAL_11_BIT
    priority: int = 0x18
    response_id: int | None = None
    sub_address: bytes = b""
    headers: bool | None = None
    formats_frames: bool = True

    def apply(self, name: str, digits: str) -> None:
        value = int(digits or "0", 16)
        if name == "SH" and len(digits) == 6 and value > MAX_11_BIT_ID:
            self.request_id = self.priority << 24 | value
        elif name == "SH":
            self.request_id = value & MAX_29_BIT_ID
        elif name == "CP":
            self.priority = value & 0x1F
            if self.request_id > MAX_11_BIT_ID:
                self.request_id = self.priority << 24 | self.request_id & 0xFFFFFF
        elif name == "CRA":
            self.response_id = value & MAX_29_BIT_ID or None
        elif name == "CEA":
            self.sub_address = bytes.fromhex(digits)[:1]
        elif name == "CAF":
            self.formats_frames = bool(value)
        else:
            self.headers = bool(value)


class Elm327Transcript(LineFormat):
    name = "ELM327 transcript"
    is_certain = False

    def __init__(self, summary: LogSummary) -> None:
        super().__init__(summary)
        self._settings = _Settings()
        self._settings_before_command = self._settings
        self._time_s = 0.0
        self._command = ""  # until its first answer line, so that an echo is known
        self._request = b""
        self._in_adapter_command = True
        self._held: list[Line] = []  # the answer so far, with headers off
        self._k_line_sources: list[int] = []

    def parse(self, line: str) -> Parsed:
        line = line.upper().rstrip()
        prefix = _PREFIX.match(line)
        assert prefix  # every part of it is optional
        if prefix[1]:
            self._time_s = int(prefix[1]) * 3600 + int(prefix[2]) * 60 + decimal(prefix[3])
        text = line[prefix.end() :]
        frames: list[Frame] = []
        for part in _SPELLED_LINE_END.split(quoted[2] if (quoted := _QUOTED.fullmatch(text)) else text):
            packed = "".join(part.split()).strip(">")
            if packed == self._command:
                continue
            if not prefix["from"] and self._is_command(packed, after_prompt=bool(prefix["to"])):
                frames += self.finish() + self._send(packed)
            else:
                frames += self._receive(part.replace("\t", " ").rstrip(" >"))
        return frames or Other.HEADER

    def finish(self) -> list[Frame]:
        messages, self._held = headerless_messages(self._held), []
        settings, frames, answered = self._settings, [], 0
        for message in messages:
            self.is_certain |= bool(self._request) and answers(self._request, message.payload)
            if settings.response_id or not is_functional(settings.request_id):
                can_id = settings.response_id or usual_response_id(settings.request_id)
            else:
                self.summary.warn(
                    "Headers were off, so the ECUs cannot be told apart: answers are put on "
                    f"{format_id(FIRST_OBD_RESPONSE)} and up in the order they came. Use AT H1 next time."
                )
                can_id = FIRST_OBD_RESPONSE + answered % 8
                is_other_traffic = self._request and not answers(self._request, message.payload, whole=False)
                answered += not is_other_traffic and nrc_of(message.payload) != NRC_PENDING
            frames += self._frames(can_id, message, sent=False)
        return frames

    def _is_command(self, packed: str, after_prompt: bool) -> bool:
        if packed.startswith(("AT", "ST")):
            return packed != Status.STOPPED.value
        if not _REQUEST.fullmatch(packed) or packed.startswith("18DA"):
            return False
        if len(packed) % 2:  # as a frame or a length would be
            return (
                after_prompt and packed[0] in "0123" and (len(packed) > 3 or packed[:2] in _ONE_BYTE_REQUESTS)
            )
        if not self._settings.formats_frames:
            return after_prompt
        first = bytes.fromhex(packed[:4])
        return not first[0] & POSITIVE_OFFSET and not _K_LINE_HEADER.match(first)

    def _send(self, command: str) -> list[Frame]:
        self._command, self._request, self._in_adapter_command = command, b"", False
        self._settings_before_command = _Settings(**vars(self._settings))
        request_id = self._settings.request_id
        if request := _REQUEST.fullmatch(command):
            self._request = bytes.fromhex(request[1])
        elif stn := _STN_REQUEST.fullmatch(command):
            self._request, request_id = bytes.fromhex(stn[2]), int(stn[1], 16) if stn[1] else request_id
        else:
            self._in_adapter_command = True
            if command in ("ATZ", "ATD", "ATWS"):
                self._settings = _Settings()
            elif command == "ATAR":
                self._settings.response_id = None
            elif setting := _SETTING.fullmatch(command):
                self._settings.apply(setting[1], setting[2])
                self.is_certain = True
            return []
        return self._frames(request_id, HeaderlessMessage(self._request, len(self._request)), sent=True)

    def _receive(self, text: str) -> list[Frame]:
        line = parse_line(text, self._settings.headers or None)
        if line is None:
            return []
        self._command = ""
        if isinstance(line, FrameLine):
            self.is_certain |= is_customary(line.can_id) and len(line.data) > 2
            return [Frame(self._time_s, line.can_id, line.data)]
        if isinstance(line, Status):
            self._note_status(line)
        elif self._in_adapter_command and (isinstance(line, TextLine) or len(text.strip()) <= 2):
            return []  # a banner, a voltage or a protocol number
        elif isinstance(line, TextLine):
            raise ValueError("not an answer")
        elif isinstance(line, DataLine) and len(line.data) > 4 and _K_LINE_HEADER.match(line.data):
            return self._k_line_frames(line.data)
        else:
            self.is_certain |= bool(self._request) and isinstance(line, SegmentLine)
            self._held.append(line)
        return self.finish() if len(self._held) > _MOST_HELD_LINES else []

    def _note_status(self, status: Status) -> None:
        self.is_certain |= bool(self._request) and status in (Status.NO_DATA, Status.UNABLE_TO_CONNECT)
        if status is Status.NOT_UNDERSTOOD:
            self._settings = self._settings_before_command
        elif status not in _HARMLESS:
            self.summary.warn(f"The adapter reported {status.value}, so answers may be missing.")

    def _k_line_frames(self, line: bytes) -> list[Frame]:
        """Three header bytes, of which the last names the sender, then the message and a checksum."""
        self.summary.warn("This is not CAN: the ECUs are put on 7E8 and up in the order they first answered.")
        if line[2] not in self._k_line_sources:
            self._k_line_sources.append(line[2])
        can_id, payload = FIRST_OBD_RESPONSE + self._k_line_sources.index(line[2]) % 8, line[3:-1]
        self.is_certain |= bool(self._request) and answers(self._request, payload)
        return self._frames(can_id, HeaderlessMessage(payload, len(payload)), sent=False)

    def _frames(self, can_id: int, message: HeaderlessMessage, sent: bool) -> list[Frame]:
        prefix = self._settings.sub_address
        if self._settings.formats_frames:
            pieces = [prefix + piece for piece in _segments(message, room=7 - len(prefix))]
        else:
            pieces = [(prefix * sent + message.payload)[:8]]
        return [checked_frame(self._time_s, can_id & MAX_29_BIT_ID, piece, sent) for piece in pieces]


def _segments(message: HeaderlessMessage, room: int) -> list[bytes]:
    """The ISO-TP frames that must have carried the message, as far as it arrived."""
    payload, length = message.payload, message.announced_bytes
    if length is None or length > MAX_MESSAGE_BYTES:
        return [b"\x20" + bytes(room)]  # a message whose start was lost
    if length <= room:
        return [bytes([length]) + payload]
    starts = enumerate(range(room - 1, len(payload), room), 1)
    following = [bytes([0x20 | index % 16]) + payload[start : start + room] for index, start in starts]
    return [(0x1000 | length).to_bytes(2) + payload[: room - 1], *following]
