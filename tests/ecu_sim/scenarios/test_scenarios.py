"""Users' scenario files, and playing one on a car."""

import pytest

from dtc_db.errors import InputError
from ecu_sim.scenarios.loader import load_scenario
from ecu_sim.scenarios.runner import Drive, run_scenario
from ecu_sim.vehicles import build_car
from tests.support.driving import codes, driven, events, figures, start

LANE_CHANGE = """
description = "Über"
[keys]
speed = 60
lane = 3.5
[start]
speed_kmh = "$speed"
[[step]]
hold_speed_kmh = "$speed"
hold_lane_m = "-$lane"
[end]
after_s = 6
"""


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "mine.toml"
        path.write_bytes(text.encode(encoding))
        return path

    return save


def test_a_user_s_scenario_runs_with_its_keys_set(saved):
    drive = run_scenario(saved(LANE_CHANGE), {"Speed": "45"})
    assert drive.scenario.name == "mine"
    assert drive.trace["speed_kmh"][-1] == pytest.approx(45, abs=0.5)
    assert drive.trace["y_m"][-1] == pytest.approx(-3.5, abs=0.1)
    assert drive.trace["t_s"] == [tick / 100 for tick in range(601)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(saved, encoding):
    clean = load_scenario(saved(LANE_CHANGE))
    assert load_scenario(saved(LANE_CHANGE.replace("\n", "\r\n"), encoding)) == clean


def test_letter_case_does_not_matter_in_names_and_choices(saved):
    assert load_scenario("Panic-Stop", {"surface": "SNOW"}).road.surface == "snow"
    assert load_scenario(saved("[start]\nlever = 'r'")).start.lever == "R"
    text = LANE_CHANGE.replace("Über", "") + "[report]\nplot = [['y_m']]\noutcome = ['course']"
    assert load_scenario(saved(text.upper())) == load_scenario(saved(text))


def test_with_no_end_given_the_drive_outlasts_its_last_step(saved):
    assert load_scenario(saved("[[step]]\nat_s = 1")).end.after_s == 10
    assert load_scenario(saved("[[step]]\nat_s = 20")).end.after_s == 25


def test_a_stop_from_rest_is_over_at_once():
    assert driven("panic-stop", speed=0).time_s < 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[start]\nsped_kmh = 5", "start: Unknown key 'sped_kmh'. Choose from: speed_kmh,"),
        ("[[step]]\n[[step]]\nbrak = 1", "step[2]: Unknown key 'brak'. Did you mean brake"),
        ("[[step]]\nbrake = 80", "step[1].brake: expected a number of at most 1.0."),
        ("[[step]]\nbrake = nan", "step[1].brake: expected a number"),
        ("[[step]]\nbrake = 'hard'", "step[1].brake: expected a number, got text."),
        ("[step]\nbrake = 1", "step: write [[step]], with two brackets"),
        ("[[object]]\n[[object.step]]\nremove = true", "object[1].step[1]: missing the key `at_s`."),
        ("[[step]]\nbrake = 1\nBrake = 0", "step[1].Brake: given twice."),
        ("[[step]]\n[[step]]\nat_s = 3\n[end]\nafter_s = 2", "step[2]: at 3 s the drive is over."),
        ("[[step]]\nuntil_braked = true", "step[1]: until_braked needs hold_speed_kmh."),
        ("vehicles = ['prius']", "vehicles: Unknown simulated vehicle 'prius'."),
        ("format = '1'", "format: expected 1, got '1'."),
        ("a = " + "9" * 5000, "is not valid TOML"),
        ("[road]\nsurface = 'mud'", "road.surface: expected one of dry, ice, snow, wet; got 'mud'."),
        ("[[step]]\nlever = 'X'", "step[1].lever: expected one of P, R, N, D; got 'X'."),
        ("[start]\nspeed_kmh = '$v'", "start.speed_kmh: Unknown key 'v'. Add it to [keys]."),
        ("[keys]\nv = 'a'\n[start]\nspeed_kmh = '-$v'", "start.speed_kmh: v is not a number"),
        ("[keys]\nv = [1]", "keys.v: expected a number, text"),
        ("[[step]]\nat_s = 1\nafter_s = 1", "step[1]: give at_s or after_s, not both."),
        ("[end]\nafter_s = 1e9", "end.after_s: expected a number of at most 600"),
        ("[report]\noutcome = ['fun']", "report.outcome: Unknown outcome 'fun'."),
        ("[report]\nplot = [['speed']]", "report.plot: Unknown column 'speed'. Did you mean speed_kmh"),
        (
            "[[step]]\ninject = ['pump-ded']",
            "step[1].inject: Unknown fault 'pump-ded'. Did you mean pump-dead",
        ),
        ("[start]\nswitches = {vsc = true}", "start.switches: Unknown switch 'vsc'."),
        ("format = 2", "format: this version reads format 1, not 2."),
        ("speed = ", "is not valid TOML"),
        ("a = " + "[" * 2000, "is not valid TOML"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_is_reported_with_its_key(saved, text, message):
    with pytest.raises(InputError) as error:
        run_scenario(saved(text))
    assert message in str(error.value)
    assert "mine" in str(error.value)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sped": "80"}, "Unknown key 'sped'. Choose from: speed, surface."),
        ({"speed": "fast"}, "speed: expected a number, got 'fast'."),
        ({"speed": "900"}, "speed = 900.0: expected a number of at most 200.0."),
        ({"speed": "inf"}, "speed = inf: expected a number of at most"),
        ({"surface": "mud"}, "surface = 'mud': expected one of"),
    ],
)
def test_a_wrong_setting_is_reported_with_its_key(settings, message):
    with pytest.raises(InputError, match=f"panic-stop: {message}"):
        load_scenario("panic-stop", settings)


def test_a_fault_injected_on_the_way_shows_in_the_events():
    steps = {"at_s": 1, "inject": ["wheel-speed-fr-open"]}, {"after_s": 2, "brake": 1}
    found = events(start(*steps, speed_kmh=60, seconds=4).run())
    assert 1 < found["skid C0200"].t_s <= found["abs lamp on"].t_s < 3 < found["wheel FL locked"].t_s


def test_a_fault_given_beforehand_has_shown_when_the_drive_begins():
    drive = run_scenario("panic-stop", {"speed": 30}, faults=["wheel-speed-fl-no-pulses"])
    assert events(drive)["skid C0205"].t_s == 0


def test_reversing_has_a_negative_speed():
    trace = start({"hold_speed_kmh": 5}, speed_kmh=5, lever="R", seconds=3).run().trace
    assert trace["speed_kmh"][-1] == pytest.approx(-5, abs=0.5)
    assert trace["x_m"][-1] < -3.5


def test_a_scenario_plays_on_a_car_that_is_in_the_middle_of_another():
    car = build_car()
    first = Drive(car, load_scenario("sine-dwell", {"surface": "snow"}))
    for _ in range(150):
        first.step()
    second = Drive(car, load_scenario("panic-stop"))
    while not second.finished:
        second.before_tick()
        car.step()
        second.after_tick()
    fresh_m = figures(driven("panic-stop"))["stopping_distance_m"]
    assert figures(second)["stopping_distance_m"] == pytest.approx(fresh_m, rel=0.03)
    assert codes(second) == []
