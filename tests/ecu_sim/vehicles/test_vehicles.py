"""What must hold for every simulated vehicle."""

import subprocess
import sys
from random import Random

import pytest

from dtc_db.definitions.checks import split_reference
from dtc_db.definitions.loader import load_vehicle
from dtc_db.definitions.model import Evidence
from dtc_db.definitions.signals import decode, encode_answer, is_normal, signals_of
from ecu_sim.car.controls import Lever
from ecu_sim.faults.provocations import park, set_off, stop
from ecu_sim.physics.road import DRY, SNOW, WET
from ecu_sim.vehicles import VEHICLES, build_car, build_demo_car

every_vehicle = pytest.mark.parametrize("vehicle", VEHICLES)


def all_codes(car):
    return {(name, dtc.code, dtc.current) for name, ecu in car.ecus.items() for dtc in ecu.dtcs}


@every_vehicle
def test_the_ecus_and_their_definitions_name_the_same_things(vehicle):
    car, definitions = build_car(vehicle), load_vehicle(vehicle).ecus
    assert car.ecus.keys() == definitions.keys()
    for name, ecu in car.ecus.items():
        definition = definitions[name]
        assert ecu.software_number.startswith("SIM")
        assert definition.signals.keys() <= ecu.signals.keys()
        assert (ecu.tests.keys(), ecu.utilities.keys()) == (
            definition.tests.keys(),
            definition.utilities.keys(),
        )
        for frozen in ecu.freeze_frame_signals:
            beside = signals_of(definition, bytes.fromhex(definition.signals[frozen].request))
            assert {signal.name for signal in beside} <= set(ecu.freeze_frame_signals)


@every_vehicle
@pytest.mark.parametrize("seed", [0, 1])
def test_a_healthy_parked_car_reads_normal_on_the_wire(vehicle, seed):
    car = build_car(vehicle, seed=seed)
    assert all_codes(car) == set()
    for name, definition in load_vehicle(vehicle).ecus.items():
        values = {signal: car.ecus[name].value(signal) for signal in definition.signals}
        for signal in definition.signals.values():
            value = decode(signal, encode_answer(definition, bytes.fromhex(signal.request), values))
            assert value == pytest.approx(values[signal.name], abs=abs(signal.scale)) or signal.normal is None
            assert is_normal(signal, value), (name, signal.name, value)
            assert signal.label
            assert signal.hint


@every_vehicle
def test_a_real_cars_interlocks_need_no_invented_signal(vehicle):
    definition = load_vehicle(vehicle)
    for ecu in definition.ecus.values():
        for test in ecu.tests.values():
            assert test.watch
            assert test.expect
            if test.evidence is not Evidence.SIMULATED:
                for condition in (*definition.standstill, *test.conditions):
                    signal = definition.ecus[condition.ecu or ecu.name].signals[condition.signal]
                    assert signal.evidence is not Evidence.SIMULATED


@pytest.mark.parametrize("ecu", ["skid", "meter"])
def test_every_active_test_moves_the_first_signal_that_it_watches(ecu):
    car, definition = build_car(), load_vehicle("toyota-hybrid").ecus[ecu]
    for name, test in definition.tests.items():
        watched_ecu, signal = split_reference(test.watch[0], ecu)
        if name in (
            "solenoid-ssc",
            "solenoid-scc",
        ):  # on at rest, so they show only against the test of another
            car.ecus[ecu].force("solenoid-flh", 0.7)
        car.run(0.1)
        before = car.ecus[watched_ecu].value(signal)
        car.ecus[ecu].force(name, 0.5, test.setting.default if test.setting else 1)
        seen = []
        for _ in range(12):
            car.run(0.05)
            seen.append(car.ecus[watched_ecu].value(signal))
        assert max(abs(value - before) for value in seen) > 0.1, name
    assert all_codes(car) == set()


@every_vehicle
def test_the_demo_car_has_codes_that_return_and_history_that_does_not(vehicle):
    car = build_demo_car(vehicle)
    before = all_codes(car)
    returning = {code for code in before if code[2]}
    for ecu in car.ecus.values():
        ecu.clear_dtcs()
    car.run(1.5)
    assert set() < all_codes(car) == returning < before


def drive_at_random(car, seed, seconds):
    random, controls, road = Random(seed), car.controls, car.chassis.road
    set_off(car)
    while car.time_s < seconds:
        road.left = random.choice([DRY, DRY, WET, SNOW])
        road.right = random.choice([road.left, road.left, DRY])
        road.grade_percent = random.choice([0, 0, 8, -8])
        if random.random() < 0.1:
            stop(car)
            controls.lever = random.choice([Lever.D, Lever.D, Lever.R])
        braking = random.random() < 0.3
        controls.pedal_force_n = random.choice([15, 40, 100, 250, 500]) if braking else 0
        controls.accelerator = 0 if braking else random.random()
        wanted_deg = random.choice([0, 0, random.uniform(-30, 30), random.uniform(-200, 200)])
        for _ in range(random.randint(30, 250)):
            controls.steering_deg += max(-5, min(5, wanted_deg - controls.steering_deg))
            car.step()
    park(car)


@pytest.mark.parametrize(
    ("vehicle", "seed"),
    # Seed 4 slides the G-Class sideways on locked wheels, which its monitors must not take for standing.
    [*(("toyota-hybrid", seed) for seed in range(3)), ("mercedes-g463", 0), ("mercedes-g463", 4)],
)
def test_random_driving_sets_no_code(vehicle, seed):
    car = build_car(vehicle, seed=seed)
    drive_at_random(car, seed, 48)
    assert car.chassis.distance_m > 50
    assert all_codes(car) == set()


def test_the_same_seed_gives_the_same_messages_and_another_does_not():
    def messages(seed):
        car, sent = build_car(seed=seed), []
        car.network.listeners.append(sent.append)
        drive_at_random(car, 1, 6)
        return sent

    assert messages(5) == messages(5) != messages(6)


def test_building_a_car_does_not_import_python_can():
    program = (
        "import sys; from ecu_sim.vehicles import build_car; build_car(); sys.exit('can' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
