"""Which car a log is from. A make's names and meanings are used only when the log shows that make."""

import re
from collections.abc import Collection
from functools import cache

from msgspec.structs import replace

from dtc_db.definitions.loader import built_in_vehicles, load_vehicle
from dtc_db.definitions.model import EcuDefinition, Evidence, VehicleDefinition
from tester.logs.traffic.addresses import Channel
from tester.logs.traffic.exchanges import Answer
from tester.protocol.identity import is_ours, is_toyota
from tester.protocol.services import NEGATIVE

_VIN = re.compile("[A-Z0-9]{17}")
_TOYOTA_REQUESTS = tuple(map(bytes.fromhex, ("13B0", "1380", "1381", "1382", "1A8801")))
_TOYOTA = "toyota"
_TOYOTA_GATEWAY = 0x758


class Car:
    """A definition, looked up by channel."""

    def __init__(self, vehicle: VehicleDefinition) -> None:
        self.vehicle = vehicle
        addresses = [(ecu.can_address, ecu) for ecu in vehicle.ecus.values()]
        self.by_responder: dict[Channel, EcuDefinition] = {
            (address.response_id, address.response_sub_address): ecu for address, ecu in addresses
        }
        self.by_requester: dict[Channel, EcuDefinition] = {
            (address.request_id, address.sub_address): ecu for address, ecu in addresses
        }


class CarRecognizer:
    def __init__(self, vehicle: VehicleDefinition | None = None) -> None:
        self.is_simulated = False
        self._given = Car(vehicle) if vehicle else None
        self.vin: str | None = None
        self._speaks_toyota = False

    def see(self, answer: Answer, identity: dict[str, str]) -> None:
        message, request = answer.message, answer.request
        if identity:
            self.is_simulated |= is_ours(identity)
            if _VIN.fullmatch(identity.get("vin", "")):
                self.vin = self.vin or identity["vin"]
        if request and not self._speaks_toyota and message.payload and message.payload[0] != NEGATIVE:
            is_behind_gateway = message.channel[0] == _TOYOTA_GATEWAY and message.channel[1] is not None
            self._speaks_toyota = is_behind_gateway or request.message.payload in _TOYOTA_REQUESTS

    def car(self, requesters: Collection[Channel]) -> Car:
        """`requesters` are the channels on which ECUs were asked; they tell the simulated cars apart."""
        if self._given:
            return self._given
        if self.is_simulated:
            return max(_built_in_cars(), key=lambda car: _likeness(car, set(requesters)))
        return _any_toyota() if is_toyota(self.vin, self._speaks_toyota) else _UNKNOWN_CAR


_UNKNOWN_CAR = Car(VehicleDefinition(name="generic"))


def _likeness(car: Car, requesters: set[Channel]) -> tuple[int, bool]:
    shared = requesters.intersection(car.by_requester)
    return len(shared), len(shared) == len(car.by_requester) > 0


@cache
def _built_in_cars() -> list[Car]:
    return [Car(vehicle) for vehicle in map(load_vehicle, built_in_vehicles()) if vehicle.make]


@cache
def _any_toyota() -> Car:
    """The model is not known, so only the addresses that real Toyotas are known to use get names."""
    ecus: dict[str, EcuDefinition] = {}
    for car in _built_in_cars():
        for ecu in car.vehicle.ecus.values():
            if car.vehicle.make == _TOYOTA and ecu.evidence is not Evidence.SIMULATED:
                ecus.setdefault(ecu.address, replace(ecu, protocol=None))  # the dialect differs by model year
    return Car(VehicleDefinition(name="generic", make=_TOYOTA, ecus=ecus))
