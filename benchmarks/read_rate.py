"""Reads per second over socketcand, from a responder that answers at once."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from benchmarks.support.responder import ANSWERS, responder
from benchmarks.support.stock import socketcand_bus, stock_client
from tester import connect

Ask = Callable[[bytes], bytes | None]

REQUESTS = {"one frame": "220001", "200 bytes": "2200c8"}
SECONDS = 2.0


@contextmanager
def ours(port: int) -> Iterator[Ask]:
    with connect(f"socketcand://127.0.0.1:{port}/can0", "generic") as car:
        ecu = car["7E0:7E8"]
        yield lambda request: ecu.raw(request).payload


@contextmanager
def udsoncan(port: int) -> Iterator[Ask]:
    with socketcand_bus(port) as bus, stock_client(bus, 0x7E0) as ask:
        yield ask


@contextmanager
def scapy(port: int) -> Iterator[Ask]:
    from scapy.config import conf

    conf.contribs["CANSocket"] = {"use-python-can": True}
    from scapy.contrib.automotive.uds import UDS
    from scapy.contrib.cansocket_python_can import PythonCANSocket
    from scapy.contrib.isotp.isotp_soft_socket import ISOTPSoftSocket

    options = {"host": "127.0.0.1", "port": port, "channel": "can0", "tcp_tune": True}
    with (
        PythonCANSocket(interface="socketcand", **options) as bus,
        ISOTPSoftSocket(bus, 0x7E0, 0x7E8, padding=True, basecls=UDS) as socket,
    ):
        yield lambda request: bytes(socket.sr1(UDS(request), timeout=2, verbose=False))


def reads_per_s(ask: Ask, request_hex: str) -> float:
    request, answer = bytes.fromhex(request_hex), bytes.fromhex(ANSWERS[request_hex])
    ask(request)
    count, start_s = 0, time.perf_counter()
    while time.perf_counter() - start_s < SECONDS:
        assert ask(request) == answer
        count += 1
    return count / (time.perf_counter() - start_s)


def main() -> None:
    rates = {}
    with responder([0x7E0], delay_s=0) as port:
        for client in (ours, udsoncan, scapy):
            with client(port) as ask:
                rates[client] = {name: reads_per_s(ask, request) for name, request in REQUESTS.items()}
    for name in REQUESTS:
        own = rates[ours][name]
        print(f"{name}: {own:.0f}/s")
        for peer in (udsoncan, scapy):
            rate = rates[peer][name]
            print(f"  {peer.__name__}: {rate:.0f}/s; ours is {own / rate:.1f} times that")


if __name__ == "__main__":
    main()
