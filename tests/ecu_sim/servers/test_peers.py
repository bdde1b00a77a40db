"""Clients that we did not write read the served simulator."""

import os
import time

import pytest

from ecu_sim.car.frames import dbc_text
from ecu_sim.sensors.steering import SteeringReport
from tests.support.rig import VIN, rig_car
from tests.support.served import served

PATIENCE_S = 10


@pytest.fixture
def sim():
    with served(car=rig_car(with_codes=True), pty=hasattr(os, "openpty")) as sim:
        yield sim


def test_udsoncan_reads_and_clears_behind_a_sub_address(sim):
    import isotp
    import udsoncan
    from udsoncan.client import Client
    from udsoncan.connections import PythonIsoTpConnection

    address = isotp.Address(
        isotp.AddressingMode.Extended_11bits, txid=0x750, rxid=0x758, target_address=0x67, source_address=0x67
    )
    config = {
        "request_timeout": PATIENCE_S,
        "p2_timeout": PATIENCE_S,
        "use_server_timing": False,
        "data_identifiers": {0xF190: udsoncan.AsciiCodec(17), 0x1001: "B", 0x1002: ">H"},
    }
    with sim.open_bus() as bus:
        connection = PythonIsoTpConnection(isotp.CanStack(bus, address=address))
        with Client(connection, config=config) as client:

            def codes():
                dtcs = client.get_dtc_by_status_mask(0xFF).service_data.dtcs
                return [(dtc.id, dtc.status.test_failed, dtc.status.confirmed) for dtc in dtcs]

            assert client.change_session(3).service_data.p2_server_max == 0.05
            values = client.read_data_by_identifier([0xF190, 0x1001, 0x1002]).service_data.values
            assert values == {0xF190: VIN, 0x1001: (0,), 0x1002: (12600,)}
            assert codes() == [(0x5AE313, True, True), (0x5AE413, False, True)]
            (dtc,) = client.get_dtc_snapshot_by_dtc_number(0x5AE313).service_data.dtcs
            assert [(each.did, each.data) for each in dtc.snapshots] == [(0x1001, (64,)), (0x1002, (12600,))]
            client.clear_dtc()
            assert codes() == [(0x5AE313, True, True)]


def test_scapy_reads_both_kinds_of_kwp(sim):
    from scapy.config import conf

    conf.contribs["CANSocket"] = {"use-python-can": True}
    from scapy.contrib.automotive.kwp import KWP, KWP_RECUI, KWP_RSODTC
    from scapy.contrib.cansocket_python_can import PythonCANSocket
    from scapy.contrib.isotp.isotp_soft_socket import ISOTPSoftSocket

    def ask(tx_id, rx_id, request):
        with ISOTPSoftSocket(bus, tx_id=tx_id, rx_id=rx_id, basecls=KWP, padding=True) as channel:
            channel.send(request)
            return channel.sniff(count=1, timeout=PATIENCE_S)[0]

    with PythonCANSocket(interface="socketcand", host="127.0.0.1", port=sim.port, channel="sim0") as bus:
        assert bytes(ask(0x7B0, 0x7B8, KWP(b"\x13\xb0"))) == bytes.fromhex("53 02 42 00 52 41")
        assert ask(0x784, 0x785, KWP() / KWP_RSODTC(groupOfDTC=0x5100)).numberOfDTC == 1
        assert ask(0x784, 0x785, KWP() / KWP_RECUI(localIdentifier=0x90)).load == VIN.encode()


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_python_obd_reads_speed_codes_and_readiness_through_the_serial_port(sim):
    import obd

    with sim.server.lock:
        sim.server.car.ecus["power"].speed_kmh = 42
    connection = obd.OBD(sim.pty_path, baudrate=38400)
    try:
        assert connection.status() == obd.OBDStatus.CAR_CONNECTED
        assert connection.query(obd.commands.SPEED).value.magnitude == 42
        assert [code for code, _ in connection.query(obd.commands.GET_DTC).value] == ["P0571", "U0293"]
        status = connection.query(obd.commands.STATUS).value
        assert (status.MIL, status.DTC_count, status.COMPONENT_MONITORING.complete) == (True, 2, True)
        assert connection.query(obd.commands.VIN).messages[0].data[3:20] == VIN.encode()
    finally:
        connection.close()


def test_cantools_decodes_the_served_periodic_frames():
    import cantools

    with served() as sim, sim.open_bus() as bus:
        car = sim.server.car
        database = cantools.database.load_string(dbc_text(car.design.messages), "dbc")
        with sim.server.lock:
            car.controls.steering_deg = 90
            car.run(0.5)
        decoded = {}
        deadline = time.monotonic() + PATIENCE_S
        while len(decoded) < len(database.messages) and time.monotonic() < deadline:
            if frame := bus.recv(1):
                decoded[frame.arbitration_id] = database.decode_message(frame.arbitration_id, frame.data)
    assert decoded.keys() == {message.frame_id for message in database.messages}
    assert decoded[SteeringReport.frame_id]["angle_deg"] == pytest.approx(90, abs=5)
