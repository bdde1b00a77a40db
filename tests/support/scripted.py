"""A car that is not ours: ECUs scripted byte by byte, on a bus with its own time."""

import heapq
import itertools
import time
from dataclasses import dataclass

import can

from tester import connect


@dataclass
class Frames:
    """Literal frames in place of a message; `then` follows the tester's flow control."""

    first: str
    then: tuple = ()


class ScriptedEcu:
    """`script` maps a request in hex to its answer, or to a function that returns one.

    An answer is hex, `Frames`, None for silence, or a list of those with pauses in seconds between them.
    `otherwise` is the NRC for any other request; None ignores it.
    """

    def __init__(self, address, script, *, otherwise=0x11, delay_s=0.005, padding=b"\0", functional=False):
        parts = [int(part, 16) for part in address.split(":")]
        self.request_id, self.response_id = parts[:2]
        self.prefix = bytes(parts[2:3])
        self.response_prefix = bytes(parts[-1:]) if parts[2:] else b""
        self.script = {bytes.fromhex(request): answer for request, answer in script.items()}
        self.otherwise, self.delay_s, self.padding, self.functional = otherwise, delay_s, padding, functional
        self.flow_control = ["30 00 00"]
        self.requests = []
        self.times_s = []
        self._rest = []
        self._incoming = None

    def hear(self, bus, can_id, data):
        is_functional = self.functional and can_id == (0x7DF if self.request_id <= 0x7FF else 0x18DB33F1)
        # Like some real ECUs, it ignores frames that are not padded.
        if (
            (can_id != self.request_id and not is_functional)
            or len(data) < 8
            or not data.startswith(self.prefix)
        ):
            return
        body = data[len(self.prefix) :]
        kind = body[0] >> 4
        if kind == 0:
            self._answer(bus, body[1 : 1 + body[0]], is_functional)
        elif kind == 1:
            self._incoming = int.from_bytes(body[:2]) & 0xFFF, body[2:]
            for index, frame in enumerate(self.flow_control):
                self._put(bus, 0.001 + 0.6 * index, self.response_prefix + bytes.fromhex(frame))
        elif kind == 2 and self._incoming:
            length, received = self._incoming = self._incoming[0], self._incoming[1] + body[1:]
            if len(received) >= length:
                self._incoming = None
                self._answer(bus, received[:length], False)
        elif kind == 3 and not is_functional:
            for index, frame in enumerate(self._rest):
                self._put(bus, 0.001 * (index + 1), frame)
            self._rest = []

    def _answer(self, bus, request, is_functional):
        self.requests.append(request.hex(" ").upper())
        self.times_s.append(bus.now())
        refusal = (
            None if self.otherwise is None or is_functional else f"7F {request[0]:02X} {self.otherwise:02X}"
        )
        answer = self.script.get(request, refusal)
        answer = answer() if callable(answer) else answer
        delay_s = self.delay_s
        for step in answer if isinstance(answer, list) else [answer]:
            if isinstance(step, int | float):
                delay_s += step
            elif step is not None:
                first, *rest = self._frames(step)
                self._rest = rest or self._rest
                self._put(bus, delay_s, first)

    def _frames(self, message):
        if isinstance(message, Frames):
            return [bytes.fromhex(frame) for frame in (message.first, *message.then)]
        payload, room = bytes.fromhex(message), 7 - len(self.prefix)
        if len(payload) <= room:
            frames = [bytes([len(payload)]) + payload]
        else:
            frames = [(0x1000 | len(payload)).to_bytes(2) + payload[: room - 1]]
            for number, start in enumerate(range(room - 1, len(payload), room), 1):
                frames.append(bytes([0x20 | number % 16]) + payload[start : start + room])
        frames = [self.response_prefix + frame for frame in frames]
        return [frame.ljust(8, self.padding) if self.padding else frame for frame in frames]

    def _put(self, bus, delay_s, frame):
        bus.schedule(delay_s, self.response_id, frame)


class ScriptedBus(can.BusABC):
    def __init__(self, *ecus, real_time=False, traffic=()):
        """`traffic` holds (id, period in seconds, hex) of frames that the car sends by itself."""
        super().__init__("scripted")
        self.channel_info = "scripted"
        self._is_shutdown = True  # it holds nothing to let go of
        self.ecus = ecus
        self.is_real_time = real_time
        self.clock = self
        self.sent = []
        self.sent_at_s = []
        self.is_broken = False
        self._time_s = 0.0
        self._due = []
        self._order = itertools.count()
        for can_id, period_s, data in traffic:
            self.schedule(period_s, can_id, bytes.fromhex(data), period_s)

    def now(self):
        return time.perf_counter() if self.is_real_time else self._time_s

    def schedule(self, delay_s, can_id, data, period_s=None):
        heapq.heappush(self._due, (self.now() + delay_s, next(self._order), can_id, data, period_s))

    def send(self, msg, timeout=None):
        self._check_cable()
        self.sent.append(f"{msg.arbitration_id:03X}#{msg.data.hex().upper()}")
        self.sent_at_s.append(self.now())
        for ecu in self.ecus:
            ecu.hear(self, msg.arbitration_id, bytes(msg.data))

    def recv(self, timeout=None):
        self._check_cable()
        until_s = self.now() + timeout
        is_due = bool(self._due) and self._due[0][0] <= until_s
        self._pass_time(self._due[0][0] if is_due else until_s + 1e-9 * (timeout > 0))
        if not is_due:
            return None
        _, _, can_id, data, period_s = heapq.heappop(self._due)
        if period_s:
            self.schedule(period_s, can_id, data, period_s)
        return can.Message(arbitration_id=can_id, data=data, is_extended_id=can_id > 0x7FF)

    def _pass_time(self, until_s):
        if self.is_real_time:
            time.sleep(max(until_s - self.now(), 0))
        self._time_s = max(self._time_s, until_s)

    def _check_cable(self):
        if self.is_broken:
            raise can.CanOperationError("the cable was pulled")


def in_turn(*answers):
    """One answer per request; the last repeats."""
    return itertools.chain(answers, itertools.repeat(answers[-1])).__next__


def scripted_car(*ecus, vehicle="toyota-hybrid", real_time=False, traffic=(), **options):
    return connect(ScriptedBus(*ecus, real_time=real_time, traffic=traffic), vehicle, **options)


def read_scripted(script, address="7E0:7E8", *, name=None, protocol=None, **habits):
    """The report of one scripted ECU, asked for by its address unless `name` is given."""
    with scripted_car(ScriptedEcu(address, script, **habits)) as car:
        return car.ecu(name or address, protocol).report()


def codes(report):
    return [dtc.full_code for dtc in report.dtcs]


PARKED = {"21 21": "61 21 00", "21 03": "61 03 00 00 00 00"}
REAL_SKID = {
    **PARKED,
    "1A 88 01": "5A 88 01" + b"F152676144".ljust(16, b"\0").hex(),
    "10 01": "50 01",
    "3E": "7E",
}
