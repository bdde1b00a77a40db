import pytest

from ecu_sim.car.controls import Ignition
from ecu_sim.car.design import Design, System
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.ecu import ConditionsNotMet, Ecu
from ecu_sim.ecus.base.monitors import Monitor
from tests.support.cars import cycle_ignition


class Probe(Ecu):
    name = "probe"
    freeze_frame_signals = ("time",)

    def __init__(self, car):
        super().__init__(car)
        self.verdict = self.other_verdict = False
        self.allowed = True
        self.monitors.add(
            Monitor("C1000", lambda: self.verdict, 1.0), Monitor("C1000", lambda: self.other_verdict, 1.0)
        )
        self.tests["valve"] = lambda: self.allowed

    def data_list(self):
        return {"time": lambda: self.clock.time_s}


@pytest.fixture
def car():
    car = SimCar(Design("bench", "VIN", [System(lambda car: car.add(Probe(car)))]))
    car.run(1)
    return car


@pytest.fixture
def ecu(car):
    return car.ecus["probe"]


def hold(car, verdict, seconds):
    car.ecus["probe"].verdict = verdict
    car.run(seconds)


def test_a_code_comes_after_its_detection_time_with_inf_code_and_freeze_frame(car, ecu):
    hold(car, 42, 1.0)
    assert not ecu.dtcs
    hold(car, 42, 0.1)
    (dtc,) = ecu.dtcs
    assert (dtc.code, dtc.current, dtc.inf_codes) == ("C1000", True, [42])
    assert dtc.freeze_frame == {"time": pytest.approx(2.05, abs=0.051)}


@pytest.mark.parametrize("interruption", [False, None])
def test_short_failures_do_not_add_up(car, ecu, interruption):
    for _ in range(5):
        hold(car, True, 0.8)
        hold(car, interruption, 0.2)
    assert not ecu.dtcs


def test_a_healed_code_is_history_and_keeps_its_first_freeze_frame(car, ecu):
    hold(car, True, 1.2)
    (dtc,) = ecu.dtcs
    first = dict(dtc.freeze_frame)
    hold(car, False, 1.2)
    assert not dtc.current
    hold(car, True, 1.2)
    assert (dtc.current, dtc.occurrences, dtc.freeze_frame, dtc.inf_codes) == (True, 2, first, [])


def test_a_code_is_current_until_all_its_monitors_pass(car, ecu):
    ecu.other_verdict = True
    hold(car, True, 1.2)
    cycle_ignition(car)
    hold(car, False, 2)
    assert ecu.dtcs.current == {"C1000"}
    ecu.other_verdict = False
    car.run(1.2)
    assert not ecu.dtcs.current


@pytest.mark.parametrize(("verdict", "left"), [(True, 1), (None, 0), (False, 0)])
def test_a_clear_brings_back_at_once_only_what_is_still_seen(car, ecu, verdict, left):
    hold(car, True, 1.2)
    ecu.verdict = verdict
    ecu.clear_dtcs()
    assert len(ecu.dtcs) == left


def test_clearing_history_leaves_current_codes(car, ecu):
    hold(car, True, 1.2)
    hold(car, None, 0.1)
    ecu.clear_dtcs(history_only=True)
    assert ecu.dtcs.current == {"C1000"}


def test_a_forced_output_times_out(car, ecu):
    ecu.force("valve", 2)
    car.run(2)
    assert ecu.forced == {"valve": 1}
    car.step()
    assert not ecu.forced


def test_a_forced_output_ends_with_its_conditions_and_does_not_resume(car, ecu):
    ecu.force("valve", 2)
    ecu.allowed = False
    car.step()
    with pytest.raises(ConditionsNotMet):
        ecu.force("valve", 2)
    ecu.allowed = True
    car.step()
    assert not ecu.forced


def test_a_forced_output_ends_with_the_ignition(car, ecu):
    ecu.force("valve", 2)
    car.controls.ignition = Ignition.OFF
    car.step()
    assert not ecu.forced
    assert not ecu.reachable
