"""An ELM327 with scripted ECUs behind it, on a clock of its own: waiting for it takes no real time."""

import re
from dataclasses import dataclass, field

from dtc_db.definitions.address import Address
from tester.links.elm327.link import Elm327Link
from tester.protocol.requests.scheduler import Scheduler
from tester.protocol.requests.steps import Ask, AskAll

FUNCTIONAL_IDS = (0x7DF, 0x18DB33F1)


@dataclass
class ScriptedEcu:
    """`answers` maps a request in hex to an answer, or to a list of (delay in s, answer)."""

    address: str
    answers: dict
    flow_control: str = "30 00 00"
    requests: list = field(default_factory=list)

    def __post_init__(self):
        self.request_id, self.response_id, sub_address, _ = Address.parse(self.address)
        self._prefix = b"" if sub_address is None else bytes([sub_address])
        self._unsent, self._incoming, self._incoming_length, self._block = [], b"", 0, 0

    def hear(self, can_id, data):
        """Return (delay, frame) pairs."""
        is_functional = can_id == FUNCTIONAL_IDS[self.request_id > 0x7FF] and not self._prefix
        if not (can_id == self.request_id or is_functional) or not data.startswith(self._prefix):
            return []
        data = data[len(self._prefix) :]
        kind, sent = data[0] >> 4, []
        if kind == 0 and 0 < data[0] < len(data):
            sent = self._answer(data[1 : 1 + data[0]], is_functional)
        elif kind in (1, 2):
            sent = self._take_part(data)
        elif data[0] == 0x30 and not is_functional:
            count = data[1] or len(self._unsent)
            sent, self._unsent = [(0.002, frame) for frame in self._unsent[:count]], self._unsent[count:]
        return [(delay_s, (self._prefix + frame).ljust(8, b"\0")) for delay_s, frame in sent]

    def _take_part(self, data):
        control = bytes.fromhex(self.flow_control)
        if data[0] >> 4 == 1:
            self._incoming, self._incoming_length, self._block = data[2:], int.from_bytes(data[:2]) & 0xFFF, 0
            return [(0.002, control)] if control else []
        self._incoming, self._block = self._incoming + data[1:], self._block + 1
        if len(self._incoming) >= self._incoming_length > 0:
            return self._answer(self._incoming[: self._incoming_length], False)
        return [(0.002, control)] if control[1] and self._block % control[1] == 0 else []

    def _answer(self, request, is_functional):
        text = request.hex(" ").upper()
        self.requests.append(text)
        default = "7E 00" if text == "3E 00" else [] if is_functional else f"7F {text[:2]} 11"
        script, sent, size = self.answers.get(text, default), [], 7 - len(self._prefix)
        for delay_s, answer in [(0.005, script)] if isinstance(script, str) else script:
            payload = bytes.fromhex(answer)
            if len(payload) <= size:
                sent.append((delay_s, bytes([len(payload)]) + payload))
                continue
            sent.append((delay_s, (0x1000 + len(payload)).to_bytes(2) + payload[: size - 1]))
            starts = range(size - 1, len(payload), size)
            self._unsent = [
                bytes([0x20 + n % 16]) + payload[at : at + size] for n, at in enumerate(starts, 1)
            ]
        return sent


class ScriptedElm327:
    """It is both the port and the clock of the link under test.

    `replies` maps a line to the literal text printed for it, or to a list of such for successive times;
    a text may be a tuple (delay in s, text, delay, text, ...). Commands that start with one of `refuses` get
    "?", and with one of `ignores` an empty "OK". It gives up after `most_lines` lines of one answer.
    """

    name = "/dev/scripted"
    is_real_time = False

    def __init__(self, *ecus, replies=None, refuses=(), ignores=(), most_lines=999, baud=None, baud_rates=()):
        self.ecus, self.replies = ecus, dict(replies or {})
        self.refuses, self.ignores, self.most_lines = tuple(refuses), tuple(ignores), most_lines
        self.baud_rates, self._baud, self._host_baud = baud_rates, baud, None
        self.lines, self.frames, self.is_dead, self.is_interruptible = [], [], False, True
        self._time_s, self._agenda, self._output, self._typed = 0.0, [], "", ""
        self._listening = None
        self.restart()

    def restart(self):
        self.settings = {
            "E": "1",
            "S": "1",
            "H": "0",
            "CAF": "1",
            "CFC": "1",
            "ST": "32",
            "CP": "18",
            "TA": "F1",
        }

    def connect(self):
        self.link = Elm327Link(self, self, "elm327://scripted", 500_000)
        self._scheduler = Scheduler(self.link)
        return self

    def ask(self, address, request, wait_s=0.5):
        return self._run(Ask(Address.parse(address), bytes.fromhex(request), wait_s))

    def ask_all(self, can_id, request):
        replies = self._run(AskAll(can_id, bytes.fromhex(request), 0.2))
        return {str(address): reply.payload.hex(" ").upper() for address, reply in replies.items()}

    def _run(self, step):
        def operation():
            return (yield step)

        return self._scheduler.run(operation())

    def now(self):
        return self._time_s

    def set_baud(self, baud):
        self._host_baud = baud

    def close(self):
        pass

    def read(self, timeout_s):
        deadline = self._time_s + timeout_s + 1e-6
        while not self._output and self._agenda and self._agenda[0][0] <= deadline:
            due_s, action = self._agenda.pop(0)
            self._time_s = max(self._time_s, due_s)
            action()
        if not self._output:
            self._time_s = deadline
        output, self._output = self._output, ""
        return output.encode("latin-1")

    def write(self, data):
        if self.is_dead:
            return
        if self._baud != self._host_baud:
            self.print("\xf8\x80>\xfe")
        elif self._listening is None:
            *lines, self._typed = (self._typed + data.decode().replace(" ", "")).split("\r")
            for line in lines:
                self._obey(line)
        elif self.is_interruptible:
            self._finish("STOPPED")

    def print(self, text):
        self._output += text

    def later(self, delay_s, action):
        self._agenda.append((self._time_s + delay_s, action))
        self._agenda.sort(key=lambda entry: entry[0])

    def broadcast(self, can_id, data):
        """A frame on the bus."""
        listening, settings = self._listening, self.settings
        if listening is None or not self._passes(can_id, data):
            return
        listening["lines"] += 1
        if listening["lines"] <= self.most_lines:
            self.print(self._show(can_id, data))
        if listening["monitors"]:
            return
        prefix = bytes.fromhex(settings.get("CEA", ""))
        if data[len(prefix)] >> 4 == 1 and settings["CFC"] == "1":
            if settings.get("FCSM") == "1":
                self._transmit(int(settings["FCSH"], 16), bytes.fromhex(settings["FCSD"]))
            else:
                swapped = can_id & 0xFFFF0000 | (can_id & 0xFF) << 8 | can_id >> 8 & 0xFF
                self._transmit(swapped if can_id > 0x7FF else can_id - 8, prefix + b"\x30")
        if listening["lines"] == listening["wanted"]:
            self._finish()
        else:
            self._start_timer()

    def _obey(self, line):
        assert line, "a bare return repeats the last request"
        self.lines.append(line)
        script = self.replies.get(line)
        if script := (script.pop(0) if script and isinstance(script, list) else script):
            steps = (0, script) if isinstance(script, str) else script
            for delay_s, text in zip(steps[::2], steps[1::2], strict=True):
                self.later(delay_s, lambda text=text: self.print(text))
            return
        self.print(f"{line}\r" * (self.settings["E"] == "1"))
        if line.startswith(self.refuses):
            self._finish("?")
        elif line.startswith(self.ignores):
            self._finish("OK")
        elif line in ("ATZ", "ATI"):
            if line == "ATZ":
                self.restart()
            self._finish("ELM327 v1.5")
        elif line == "ATMA":
            self._listening = {"lines": 0, "monitors": True}
        elif re.fullmatch("[0-9A-F]+", line):
            self._request(line)
        else:
            self._set(line)

    def _set(self, line):
        names = "CAF|CEA|CFC|CRA|CF|CM|CP|FCSH|FCSD|FCSM|SH|SP|ST|TA|AT|AL|E|H|L|S"
        if setting := re.fullmatch(f"AT({names})([0-9A-F]*)", line):
            self.settings[setting[1]] = setting[2]
            if setting[1] == "CRA":
                self.settings |= {"CF": setting[2], "CM": "1FFFFFFF" if setting[2] else ""}
        self._finish("OK" if setting else "12.6V" if line == "ATRV" else "?")

    def _request(self, line):
        settings, odd = self.settings, len(line) % 2
        data = bytes.fromhex(line[: len(line) - odd])
        data = bytes.fromhex(settings.get("CEA", "")) + bytes([len(data)]) * (settings["CAF"] == "1") + data
        if len(data) > 8 or (odd and "count" in self.refuses):
            self._finish("?")
            return
        self._listening = {"lines": 0, "monitors": False, "wanted": int(line[-1], 16) * odd}
        self._start_timer()
        header = settings.get("SH", "7DF")
        self._transmit(int(settings["CP"] * (settings.get("SP") == "7") + header, 16), data)

    def _transmit(self, can_id, data):
        data = data.ljust(8, b"\0")
        self.frames.append(f"{can_id:03X}#{data.hex().upper()}")
        for ecu in self.ecus:
            for delay_s, frame in ecu.hear(can_id, data):
                self.later(delay_s, lambda ecu=ecu, frame=frame: self.broadcast(ecu.response_id, frame))

    def _passes(self, can_id, data):
        settings = self.settings
        if (can_id > 0x7FF) != (settings.get("SP") == "7"):
            return False
        if settings.get("CEA") and data[0] != int(settings["TA"], 16):
            return False
        return not (can_id ^ int(settings.get("CF") or "7E8", 16)) & int(settings.get("CM") or "7F8", 16)

    def _show(self, can_id, data):
        space = " " * (self.settings["S"] == "1")
        if self.settings["H"] == "1":
            header = f"{can_id:03X}" if can_id <= 0x7FF else f"{can_id:08X}"
            return space.join([header, *(f"{byte:02X}" for byte in data)]) + "\r"
        if data[0] >> 4 == 1:
            return f"{int.from_bytes(data[:2]) & 0xFFF:03X}\r0:{data[2:].hex().upper()}\r"
        return f"{data[0] & 15:X}:" * (data[0] >> 4 == 2) + data[1 : 1 + data[0]].hex().upper() + "\r"

    def _start_timer(self):
        listening = self._listening
        timer = listening["timer"] = object()

        def expire():
            if self._listening is listening and listening["timer"] is timer:
                self._finish("" if listening["lines"] else "NO DATA")

        self.later(int(self.settings["ST"], 16) * 0.004, expire)

    def _finish(self, text=""):
        self._listening = None
        self.print(f"{text}\r" * bool(text) + "\r>")
