"""A socketcand server with UDS ECUs behind it, in a process of its own. It uses none of the tester's code."""

import heapq
import itertools
import multiprocessing
import select
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

ANSWERS = {
    "1902ff": "5902ff" + "52100009" + "42001308" + "c1238728",
    "22f181": "62f18101" + b"F152606281".ljust(16, b"\0").hex(),
    "22f190": "62f190" + b"JTDKN3DU0A0000001".hex(),
    "220001": "620001aa",
    "2200c8": "6200c8" + "5a" * 197,
}


@contextmanager
def responder(request_ids: list[int], delay_s: float, traffic_per_s: int = 0) -> Iterator[int]:
    """Yields the loopback port. Each ECU answers on its request id + 8."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        process = multiprocessing.Process(target=_serve, args=(listener, request_ids, delay_s, traffic_per_s))
        process.start()
        try:
            yield listener.getsockname()[1]
        finally:
            process.kill()
            process.join()


def _serve(listener: socket.socket, request_ids: list[int], delay_s: float, traffic_per_s: int) -> None:
    while True:
        with listener.accept()[0] as client, suppress(ConnectionError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            for greeting in (b"< hi >", b"< ok >"):
                client.sendall(greeting)
                client.recv(100)
            client.sendall(b"< ok >")
            time.sleep(0.05)  # python-can fails on a frame that is joined to this
            _Bus(client, request_ids, delay_s, traffic_per_s).run()


class _Bus:
    def __init__(
        self, client: socket.socket, request_ids: list[int], delay_s: float, traffic_per_s: int
    ) -> None:
        self._client, self._request_ids, self._delay_s = client, request_ids, delay_s
        self._traffic_per_s = traffic_per_s
        self._due: list[tuple[float, int, str]] = []
        self._order = itertools.count()
        self._rest: dict[int, list[bytes]] = {}

    def run(self) -> None:
        start_s, traffic_sent, unparsed = time.perf_counter(), 0, ""
        while True:
            wait_s = max(self._due[0][0] - time.perf_counter(), 0) if self._due else 1.0
            if select.select([self._client], [], [], min(wait_s, 0.001) if self._traffic_per_s else wait_s)[
                0
            ]:
                if not (chunk := self._client.recv(65536).decode()):
                    return
                *commands, unparsed = (unparsed + chunk).split(">")
                for words in map(str.split, commands):
                    self._hear(int(words[2], 16), bytes(int(word, 16) for word in words[4:]))
            now_s, lines = time.perf_counter(), []
            while traffic_sent < (now_s - start_s) * self._traffic_per_s:
                traffic_sent += 1
                lines.append(_line(0x100 + traffic_sent % 64, traffic_sent.to_bytes(8)))
            while self._due and self._due[0][0] <= now_s:
                lines.append(heapq.heappop(self._due)[2])
            self._client.sendall("".join(lines).encode())

    def _hear(self, can_id: int, data: bytes) -> None:
        if can_id not in self._request_ids:
            return
        if data[0] >> 4 == 3:
            rest = self._rest.get(can_id, [])
            block = data[1] or len(rest)
            self._rest[can_id] = rest[block:]
            self._send(can_id + 8, rest[:block], 0)
            return
        request = data[1 : 1 + data[0]]
        answer = bytes.fromhex(ANSWERS.get(request.hex(), f"7f{request[0]:02x}31"))
        first = (
            bytes([len(answer)]) + answer
            if len(answer) < 8
            else (0x1000 | len(answer)).to_bytes(2) + answer[:6]
        )
        starts = range(6, len(answer), 7)
        self._rest[can_id] = [bytes([0x20 | n % 16]) + answer[at : at + 7] for n, at in enumerate(starts, 1)]
        self._send(can_id + 8, [first], self._delay_s)

    def _send(self, can_id: int, frames: list[bytes], delay_s: float) -> None:
        for frame in frames:
            heapq.heappush(
                self._due, (time.perf_counter() + delay_s, next(self._order), _line(can_id, frame))
            )


def _line(can_id: int, data: bytes) -> str:
    padded = data.ljust(8, b"\0")
    return f"< frame {can_id:03X} 0.000000 {padded.hex().upper()} >"
