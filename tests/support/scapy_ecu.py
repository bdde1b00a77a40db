"""An ECU that we did not write: scapy's, on python-can's socketcand client, behind a bare relay."""

import re
import select
import socket
import threading
from contextlib import ExitStack, contextmanager


class Relay:
    """The least of a socketcand server: it passes each client's frames to the others."""

    def __init__(self):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.link = f"socketcand://127.0.0.1:{self.port}/can0"
        self._buffers = {}
        self._raw = set()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stopping.set()
        self._thread.join()
        for each in (self._listener, *self._buffers):
            each.close()

    def _serve(self):
        while not self._stopping.is_set():
            for ready in select.select([self._listener, *self._buffers], [], [], 0.05)[0]:
                if ready is self._listener:
                    client = ready.accept()[0]
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self._buffers[client] = ""
                    client.sendall(b"< hi >")
                else:
                    self._read(ready)

    def _read(self, client):
        try:
            chunk = client.recv(65536).decode()
        except OSError:
            chunk = ""
        if not chunk:
            del self._buffers[client]
            self._raw.discard(client)
            client.close()
            return
        *commands, self._buffers[client] = (self._buffers[client] + chunk).split(">")
        for command in commands:
            verb, *words = re.findall(r"\w+", command)
            if verb == "send":
                data = bytes(int(word, 16) for word in words[2:])
                for other in self._raw - {client}:
                    try:
                        other.sendall(f"< frame {words[0]} 0.0 {data.hex()} >".encode())
                    except OSError:
                        continue
            else:
                client.sendall(b"< ok >")
                if verb == "rawmode":
                    self._raw.add(client)


@contextmanager
def scapy_ecu(address, stored, empty, clear, cleared):
    """Yields a link to an ECU that gives the `stored` list until it is sent `clear`. All are hex."""
    from scapy.config import conf

    conf.contribs["CANSocket"] = {"use-python-can": True}
    from scapy.contrib.automotive.ecu import EcuAnsweringMachine, EcuResponse
    from scapy.contrib.automotive.kwp import KWP
    from scapy.contrib.automotive.uds import UDS
    from scapy.contrib.cansocket_python_can import PythonCANSocket
    from scapy.contrib.isotp.isotp_soft_socket import ISOTPSoftSocket

    request_id, response_id, *sub_address = (int(part, 16) for part in address.split(":"))
    packet = UDS if stored.startswith("59") else KWP
    memory = {"is_cleared": False}
    read_service = int(stored[:2], 16) - 0x40

    def is_clear(_, request):
        memory["is_cleared"] |= bytes(request) == bytes.fromhex(clear)
        return bytes(request) == bytes.fromhex(clear)

    def is_read(while_cleared):
        return lambda _, request: bytes(request)[0] == read_service and memory["is_cleared"] == while_cleared

    responses = [
        EcuResponse(responses=packet(bytes.fromhex(answer)), answers=answers)
        for answer, answers in ((stored, is_read(False)), (empty, is_read(True)), (cleared, is_clear))
    ]
    with ExitStack() as stack:
        relay = stack.enter_context(Relay())
        options = {"host": "127.0.0.1", "port": relay.port, "channel": f"can{relay.port}", "tcp_tune": True}
        bus = stack.enter_context(PythonCANSocket(interface="socketcand", **options))
        ext_address = next(iter(sub_address), None)
        isotp = stack.enter_context(
            ISOTPSoftSocket(
                bus, response_id, request_id, ext_address, ext_address, padding=True, basecls=packet
            )
        )
        machine = EcuAnsweringMachine(
            supported_responses=responses, main_socket=isotp, basecls=packet, verbose=False
        )
        answering = threading.Thread(target=machine, daemon=True)  # it ends when its socket closes
        answering.start()
        yield relay.link
