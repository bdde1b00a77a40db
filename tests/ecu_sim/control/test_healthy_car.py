"""A healthy car stores no code however it is driven, and a seed repeats exactly."""

import io
from math import isfinite
from random import Random

import pytest

from ecu_sim.scenarios.loader import scenario_names
from ecu_sim.scenarios.runner import run_scenario
from tests.support.driving import codes, driven, start


@pytest.mark.parametrize("name", scenario_names())
def test_no_scenario_stores_a_code(name):
    assert codes(driven(name)) == []


@pytest.mark.parametrize("name", [name for name in scenario_names() if not name.startswith("park-")])
def test_the_parking_support_brake_acts_in_no_other_scenario(name):
    assert not any(driven(name).trace["pksb_torque"])


@pytest.mark.parametrize(
    ("name", "control"),
    [
        ("panic-stop", "abs"),
        ("split-mu", "abs"),
        ("launch", "trc"),
        ("sine-dwell", "vsc"),
        ("hill-start", "hac"),
    ],
)
def test_neither_do_locked_wheels_or_a_spin(name, control):
    assert codes(driven(name, without=(control,))) == []


def random_steps(seed, count):
    random = Random(seed)
    surfaces = ["dry", "dry", "wet", "snow"]
    for _ in range(count):
        braking = random.random() < 0.4
        yield {
            "after_s": random.uniform(0.3, 3),
            "over_s": random.uniform(0.05, 1),
            "brake": random.random() ** 2 if braking else 0,
            "accelerator": 0 if braking else random.random(),
            "steering_deg": random.choice([0, 20, 200]) * random.uniform(-1, 1),
            "road": random.choice(
                [{"surface": random.choice(surfaces)}, {"left": random.choice(surfaces)}, {}]
            ),
        }


@pytest.mark.parametrize("seed", range(4))
def test_random_driving_stores_no_code(seed):
    drive = start(*random_steps(seed, 30), speed_kmh=50, seconds=45)
    while drive.time_s < 45:
        drive.step()
    assert codes(drive) == []
    assert all(map(isfinite, drive.trace["x_m"]))
    assert min(drive.trace["accumulator_mpa"]) > 14.62


def test_the_same_seed_gives_the_same_trace():
    def trace_text(seed):
        text = io.StringIO()
        run_scenario("panic-stop", {"speed": 40}, seed=seed).trace.write_csv(text)
        return text.getvalue()

    assert trace_text(7) == trace_text(7) != trace_text(8)
