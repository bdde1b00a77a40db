"""The G-Class, built and driven in a few words."""

from functools import partial

from ecu_sim.car.controls import Ignition
from ecu_sim.ecus.esp.cluster import InstrumentCluster
from ecu_sim.ecus.messages import Lamp
from ecu_sim.vehicles import build_car
from tests.support import driving

G463 = "mercedes-g463"

driven = partial(driving.driven, vehicle=G463)
start = partial(driving.start, vehicle=G463)


def build(*faults, **options):
    """The car and its ESP unit."""
    car = build_car(G463, faults, **options)
    return car, car.ecus["esp"]


def lamps(car):
    """The lamps that are not off, with the engine running and the parking brake off."""
    car.controls.ignition, car.controls.parking_brake = Ignition.READY, False
    car.run(0.1)
    return {name for name, lamp in car.part(InstrumentCluster).lamps.items() if lamp is not Lamp.OFF}
