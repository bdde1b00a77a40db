"""Helpers for running procedures in tests."""

from dataclasses import replace

from dtc_db.definitions.loader import load_vehicle
from ecu_sim.bus import SimBus
from ecu_sim.vehicles import build_car
from procedures import Bench, SimulatedTechnician, open_bench, run_procedure
from tester import connect


class Careless(SimulatedTechnician):
    """Follows the instructions, but does `instead[action]` in place of an action."""

    def __init__(self, bench, instead):
        super().__init__(bench)
        self.instead = instead

    def begin(self, instruction):
        actions = [done for action in instruction.actions for done in self.instead.get(action, [action])]
        super().begin(replace(instruction, actions=tuple(actions)))


def run_auto(name, *faults, vehicle="toyota-hybrid", route=None, instead=None):
    """The result, and the present codes of the whole car afterwards."""
    with connect("sim", vehicle, faults) as car:
        result = run_procedure(car, name, Careless(open_bench(car), instead or {}), route=route)
        return result, {dtc.code for ecu in car.scan().ecus for dtc in ecu.dtcs if "current" in dtc.states}


def codes(ecu):
    return {dtc.code for dtc in ecu.read_dtcs()}


def failed_step(result):
    return [step for step in result.steps if step.result == "failed"][-1]


class DisguisedBus(SimBus):
    """The simulator passing for a real car: neither the link nor any ECU says that it is simulated."""

    is_simulated = False
    open_bench = None

    def __init__(self, *faults):
        car = build_car(faults=faults)
        for ecu in car.ecus.values():
            ecu.software_number = "F152676144"
        super().__init__(car=car)
        self.requests = []

    def send(self, msg, timeout=None):
        if msg.data[0] < 8:
            self.requests.append((msg.arbitration_id, bytes(msg.data[1 : 1 + msg.data[0]])))
        super().send(msg, timeout)

    def person(self, car):
        """Someone who does what the instructions say, with no help from the link."""

        return SimulatedTechnician(Bench(car, SimBus.open_bench(self), lambda: None))

    def invented_requests(self):
        invented = set()
        for ecu in load_vehicle("toyota-hybrid").ecus.values():
            starts = [(each, each.request) for each in ecu.signals.values()]
            starts += [(each, each.start[:5]) for each in (*ecu.tests.values(), *ecu.utilities.values())]
            request_id = ecu.can_address.request_id
            invented |= {
                (request_id, bytes.fromhex(text)) for each, text in starts if each.evidence == "simulated"
            }
        return [sent for sent in self.requests if (sent[0], sent[1][:2]) in invented]

    def changes(self):
        return [request for _, request in self.requests if request[0] in b"\x04\x10\x14\x30\x31\xa6"]
