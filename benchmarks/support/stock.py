"""udsoncan and can-isotp as they come, on python-can's socketcand client."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import can
import isotp
import udsoncan
from udsoncan.client import Client
from udsoncan.connections import PythonIsoTpConnection


def socketcand_bus(port: int) -> can.BusABC:
    return can.Bus(interface="socketcand", host="127.0.0.1", port=port, channel="can0", tcp_tune=True)


@contextmanager
def stock_client(bus: can.BusABC, request_id: int) -> Iterator[Callable[[bytes], bytes | None]]:
    """Yields a function that sends a request, and returns its answer or None."""
    logging.disable(logging.CRITICAL)
    address = isotp.Address(isotp.AddressingMode.Normal_11bits, txid=request_id, rxid=request_id + 8)
    stack = isotp.CanStack(bus, address=address, params={"tx_padding": 0})
    with Client(PythonIsoTpConnection(stack)) as client:

        def ask(payload: bytes) -> bytes | None:
            request = udsoncan.Request.from_payload(payload)
            if request.service is None:  # it knows no KWP or OBD-II; such a request goes by its connection
                client.conn.send(payload)
                return client.conn.wait_frame(client.config["p2_timeout"], exception=False)
            try:
                return client.send_request(request).original_payload
            except udsoncan.NegativeResponseException as refusal:
                return refusal.response.original_payload
            except udsoncan.TimeoutException:
                return None

        yield ask
