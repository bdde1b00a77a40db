"""A short run of what benchmarks/reliability.py does at length."""

from collections import Counter

import pytest

from benchmarks.support.trials import interruption_trial, scan_trials
from tester import Dtc
from tester.protocol.codes.tally import DtcTally
from tester.vehicle.actuation import Actuation


def verdicts(trial, seeds):
    return sum(map(trial, seeds), Counter())


def test_no_scan_on_a_misbehaving_bus_is_wrong_while_marked_complete():
    found = verdicts(scan_trials, range(4))
    assert set(found) <= {"right", "marked"}
    assert found["right"] > 4 * found["marked"]


def test_no_interruption_leaves_an_actuator_on():
    found = verdicts(interruption_trial, range(24))
    assert not [verdict for verdict in found if verdict.startswith("left on")]
    assert found["released by the tester"] >= 5


@pytest.mark.parametrize(
    ("trial", "seeds", "part", "sabotage", "verdict"),
    [
        (scan_trials, [0], (DtcTally, "dtcs"), lambda *_: [Dtc("P3FFF")], "wrong"),
        (interruption_trial, range(1, 8), (Actuation, "_wind_up"), lambda *_: None, "left on"),
    ],
)
def test_the_trials_catch_a_broken_tester(monkeypatch, trial, seeds, part, sabotage, verdict):
    monkeypatch.setattr(*part, sabotage)
    assert any(each.startswith(verdict) for each in verdicts(trial, seeds))
