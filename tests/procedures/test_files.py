from pathlib import Path

import pytest

from dtc_db.definitions.loader import load_vehicle
from procedures import find_procedure, list_procedures
from tester import InputError

EXAMPLE = Path(__file__).parents[2] / "examples" / "stop-light-check.toml"
CHECK = '[[steps]]\ntype = "check"\ntitle = "A"\nlimits = [{ signal = "skid.yaw_rate" }]\n'


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it_is_the_same_procedure(tmp_path, encoding):
    text = EXAMPLE.read_text("utf-8").replace('type = "check"', 'Type = "Check"').replace("skid.", "SKID.")
    path = tmp_path / "Stop-Light-Check.TOML"
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert find_procedure(str(path)) == find_procedure(EXAMPLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no steps"),
        ("steps = [", "not valid TOML"),
        (f"format = 2\n{CHECK}", "has format 2; this tester reads 1"),
        (CHECK.replace("check", "chek"), "step 1: Unknown `type` 'chek'"),
        (CHECK + CHECK.replace("title", "titel"), "step 2: Object contains unknown field `titel`"),
        (CHECK.replace("skid.", ""), "name the ECU of 'yaw_rate'"),
        (CHECK.replace(" }", ", min = 2, max = 1 }"), "is above its `max`"),
        (CHECK.replace(" }", ", min = nan }"), "must be numbers"),
        (CHECK.replace("skid.", "skd."), "Unknown ECU 'skd'"),
        (CHECK.replace("yaw_rate", "yaw_rat"), "Did you mean yaw_rate"),
        (CHECK.replace("yaw_rate", "steering_sensor"), "has no normal range"),
        (CHECK.replace(" }", ", optional = true }").replace("yaw_rate", "yaw_rat"), "not optional"),
        (
            '[[steps]]\ntype = "check-codes"\ntitle = "A"\necu = "skid"\nabsent = ["C12"]',
            "a code such as C1210",
        ),
        ('[[steps]]\ntype = "instruct"\ntitle = "A"\ntext = "B"\nactions = ["pedl 1"]', "Did you mean pedal"),
        ('[[steps]]\ntype = "ask"\ntitle = "A"\ntext = "B?"', "Only a person can answer"),
        (f'{CHECK}[[steps]]\ntype = "release"\ntitle = "A"\nname = "pmup"', "no earlier step starts 'pmup'"),
    ],
)
def test_a_mistake_is_one_line(cli, tmp_path, text, message):
    path = tmp_path / "mine.toml"
    path.write_text(text)
    ran = cli("run", path, "--link", "sim", "--auto")
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err
    assert ran.err.count("\n") == 1


def test_files_in_the_data_folder_are_listed_and_a_broken_one_hides_nothing(tester_home):
    folder = tester_home / "procedures"
    folder.mkdir(parents=True)
    for name, text in {"mine": CHECK, "broken": "[", "signal-check": CHECK}.items():
        (folder / f"{name}.toml").write_text(text)
    warnings = []
    assert list_procedures(load_vehicle("toyota-hybrid"), warnings.append)[-1].name == "mine"
    assert len(warnings) == 2
    assert find_procedure("Mine").ecu == "skid"
    with pytest.raises(InputError, match="not valid TOML"):
        find_procedure("broken")
