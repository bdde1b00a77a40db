import pytest

from dtc_db.errors import InputError
from ecu_sim.car.controls import Controls, Ignition, Lever


def test_positions_may_be_given_as_text():
    controls = Controls()
    controls.ignition, controls.lever = "READY", "d"
    assert controls.ignition is Ignition.READY
    assert controls.lever is Lever.D


def test_an_unknown_position_names_the_choices():
    with pytest.raises(InputError, match="P, R, N, D"):
        Controls().lever = "B"
