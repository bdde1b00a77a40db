"""A small car with one ECU per dialect, and a bare ISO-TP client, for testing the simulator's servers."""

import tomllib

import can
import msgspec

from dtc_db.definitions.model import VehicleDefinition
from ecu_sim.bus import SimBus
from ecu_sim.car.design import Design, System
from ecu_sim.car.sim_car import SimCar
from ecu_sim.diagnostics.connector import Connector
from ecu_sim.ecus.base.ecu import Ecu, Utility
from ecu_sim.ecus.base.monitors import Monitor

VIN = "SIMTESTR1G0000001"

_DEFINITION = """
name = "rig"

[ecus.skid]
address = "7B0:7B8"
protocol = "kwp-toyota"
signals.speed = { request = "21 03", byte = 0, scale = 1.28 }
signals.volts = { request = "21 42", byte = 0, bits = 16, scale = 0.001 }
tests.valve = { start = "30 21 {seconds} FF 01", stop = "30 21 00 FF 00" }
tests.pump = { start = "30 21 {seconds} FF 02", stop = "30 21 00 FF 00" }
tests.linear.start = "30 2B 00 40 {value}"
tests.linear.stop = "30 2B 00 40 00"
tests.linear.setting = { unit = "A", default = 1, max = 3, scale = 0.012 }
utilities.learn = { start = "31 10", stop = "32 10" }

[ecus.power]
address = "7E2:7EA"
protocol = "kwp-toyota"
inf_pages = ["21 C6", "21 C7"]
signals.speed = { request = "01 0D" }
signals.volts = { request = "01 42", bits = 16, scale = 0.001 }

[ecus.clearance]
address = "750:758:67"
protocol = "uds"
session = "10 03"
signals.speed = { request = "22 10 01" }
signals.volts = { request = "22 10 02", bits = 16, scale = 0.001 }
tests.valve = { start = "2F 30 01 03 01", stop = "2F 30 01 00", max_seconds = 20 }
utilities.learn = { start = "31 01 40 01", stop = "31 02 40 01" }

[ecus.esp]
address = "784:785"
protocol = "kwp"
session = "10 92"
signals.speed = { request = "21 01" }
signals.volts = { request = "21 02", bits = 16, scale = 0.001 }
tests.valve = { start = "30 05 07 01", stop = "30 05 00", max_seconds = 20 }

[ecus.truck]
address = "18DA10F1:18DAF110"
protocol = "obd"
signals.speed = { request = "01 0D" }
"""

# The two codes of each ECU: one for its circuit "<name>-a", one for "<name>-b".
_CODES = {
    "skid": ("C0200", "C1241"),
    "power": ("P0571", "U0293"),
    "clearance": ("C1AE3", "C1AE4"),
    "esp": ("C1100", "P1200"),
    "truck": ("P0118", "P0122"),
}


class RigEcu(Ecu):
    software_number = "SIM0000001"
    freeze_frame_signals = ("speed", "volts")

    def __init__(self, car, name):
        self.name = name
        super().__init__(car)
        self.speed_kmh = 0.0
        self.is_learning = False
        first, second = car.circuit(f"{name}-a"), car.circuit(f"{name}-b")
        failure_type = 0x13 if name == "clearance" else 0
        self.monitors.add(
            Monitor(_CODES[name][0], lambda: 0 if first.intact else 115, 0.05, 0.05, failure_type),
            Monitor(_CODES[name][1], lambda: not second.intact, 0.05, 0.05, failure_type),
        )
        self.tests = dict.fromkeys(("valve", "pump", "linear"), lambda: self.speed_kmh == 0)
        self.utilities["learn"] = Utility(lambda: self._learn(True), lambda: self._learn(False))

    def data_list(self):
        return {"speed": lambda: self.speed_kmh, "volts": lambda: self.battery.voltage_v}

    def _learn(self, is_on):
        self.is_learning = is_on


def rig_definition():
    table = tomllib.loads(_DEFINITION)
    for name, ecu in table["ecus"].items():
        ecu.update(name=name, evidence="simulated")
        for kind in ("signals", "tests", "utilities"):
            for key, entry in ecu.get(kind, {}).items():
                entry.update(name=key, evidence="simulated")
    return msgspec.convert(table, VehicleDefinition)


def rig_car(*, with_codes=False):
    """With codes, each ECU holds its first as current and its second as history, both set at 64 km/h."""
    car = SimCar(Design("rig", VIN, [System(lambda car: [car.add(RigEcu(car, name)) for name in _CODES])]))
    if with_codes:
        for name, ecu in car.ecus.items():
            ecu.speed_kmh = 64
            car.circuit(f"{name}-a").damage("open")
        car.run(0.6)
        for name in car.ecus:
            car.circuit(f"{name}-b").damage("open")
        car.run(0.3)
        for name, ecu in car.ecus.items():
            ecu.speed_kmh = 0
            car.circuit(f"{name}-b").mend("open")
    car.run(0.5)
    Connector(car, rig_definition())
    return car


class Wire:
    """Frames as "7B0#0213B0" text over a bus."""

    def __init__(self, bus: SimBus):
        self.bus = bus

    def put(self, frame):
        can_id, data = frame.split("#")
        message = can.Message(arbitration_id=int(can_id, 16), is_extended_id=len(can_id) > 3)
        message.data, message.dlc = bytearray.fromhex(data).ljust(8, b"\0"), 8
        self.bus.send(message)

    def messages(self, quiet_s=0.2):
        return list(iter(lambda: self.bus.recv(quiet_s), None))

    def exchange(self, frame, quiet_s=0.2):
        self.put(frame)
        return [f"{each.arbitration_id:03X}#{each.data.hex().upper()}" for each in self.messages(quiet_s)]

    def answers(self, request_id, request, sub_address=""):
        """Every answer to a one-frame request, in spaced hex."""
        self.put(f"{request_id}#{sub_address}{len(bytes.fromhex(request)):02X}{request}")
        found, body, length = [], b"", 0
        while message := self.bus.recv(0.02):
            data = bytes(message.data[len(sub_address) // 2 :])
            if data[0] < 0x10:
                body, length = data[1:], data[0]
            elif data[0] < 0x20:
                body, length = data[2:], int.from_bytes(data[:2]) & 0xFFF
                self.put(f"{request_id}#{sub_address}300000")
            else:
                body += data[1:]
            if len(body) >= length:
                found.append(body[:length].hex(" ").upper())
        return found

    def ask(self, request_id, request, sub_address=""):
        """The one answer, or None."""
        (answer,) = self.answers(request_id, request, sub_address) or [None]
        return answer
