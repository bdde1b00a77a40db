from random import Random

import pytest

from ecu_sim.sensors.channel import Channel


def test_readings_are_offset_noisy_and_in_whole_steps():
    channel = Channel(Random(1), resolution=0.25, noise=0.5, offset=-2.0)
    readings = [channel.measure(1.0) for _ in range(2000)]
    assert set(readings) == {-1.5, -1.25, -1.0, -0.75, -0.5}
    assert sum(readings) / len(readings) == pytest.approx(-1.0, abs=0.03)
