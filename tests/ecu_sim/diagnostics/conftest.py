import pytest

from ecu_sim.bus import SimBus
from tests.support.rig import Wire, rig_car


@pytest.fixture
def car():
    return rig_car(with_codes=True)


@pytest.fixture
def wire(car):
    with SimBus(car=car) as bus:
        yield Wire(bus)
