import json

import pytest

from dtc_db.errors import StorageError
from ecu_sim.car.saved_state import capture
from ecu_sim.vehicles import build_car, build_demo_car, load_car, save_car
from tests.support.cars import current, press, stored


@pytest.fixture
def path(tmp_path):
    return tmp_path / "cars" / "demo.json"


def reloaded(car, path):
    save_car(car, path)
    return load_car(path)


def test_the_demo_car_comes_back_as_it_was(path):
    car = build_demo_car()
    assert capture(reloaded(car, path)) == capture(car)
    assert [file.name for file in path.parent.iterdir()] == ["demo.json"]


def test_a_cleared_history_code_stays_cleared(path):
    car = build_demo_car()
    car.ecus["skid"].clear_dtcs()
    assert stored(reloaded(car, path)) == {"C0200", "C1210", "C1336"}


def test_a_calibration_lasts_with_the_part_that_it_was_made_for(path):
    car = build_car(faults=["yaw-sensor-replaced"])
    car.ecus["skid"].start_utility("clear-zero-points")
    car.ecus["skid"].start_utility("test-mode")
    car.run(3)
    car = reloaded(car, path)
    assert (car.faults, stored(car)) == ([], set())
    assert car.ecus["skid"].value("yaw_sensor") == pytest.approx(2.4, abs=0.2)
    assert car.ecus["skid"].value("yaw_rate") == pytest.approx(0, abs=0.2)


def test_a_broken_pin_stays_broken_and_a_loaded_fault_can_be_repaired(path):
    car = build_car(faults=["stroke-sensor-replaced"])
    press(car, 200, 0.2)
    car = reloaded(car, path)
    assert car.ecus["skid"].value("stroke_sensor") == pytest.approx(1.22, abs=0.01)
    car.repair("stroke-sensor-replaced")
    car.run(1)
    assert stored(car) == set()


def test_an_empty_accumulator_stays_empty(path):
    assert current(reloaded(build_car(faults=["pump-dead"]), path)) == {"C1256"}


def test_a_code_that_needs_a_drive_stays_current_while_parked(path):
    assert current(reloaded(build_car(faults=["wheel-speed-rl-no-pulses"]), path)) == {"C0215"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"format": 2, "wings": 2}', "newer"),
        (b'{"format": 1', "damaged"),
        (b"\xff\xfe", "damaged"),
        (b"", "damaged"),
    ],
)
def test_an_unusable_file_is_refused_untouched(tmp_path, content, cause):
    path = tmp_path / "demo.json"
    path.write_bytes(content)
    with pytest.raises(StorageError, match=f"{cause}.*tester sim reset"):
        load_car(path)
    assert path.read_bytes() == content


@pytest.mark.parametrize("change", [{"faults": ["gremlins"]}, {"vehicle": "tractor"}])
def test_a_file_that_names_something_unknown_says_how_to_start_afresh(path, change):
    save_car(build_car(), path)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(StorageError, match="tester sim reset"):
        load_car(path)


def test_a_folder_that_cannot_be_made_is_one_clear_error(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StorageError, match="TESTER_HOME"):
        save_car(build_car(), tmp_path / "file" / "demo.json")
