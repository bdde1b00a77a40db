import json
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

FIELD_DATA = Path(__file__).parents[2] / "shared" / "field-data"


@pytest.fixture(autouse=True)
def tester_home(tmp_path, monkeypatch):
    """Keep every test away from the user's own history, settings and demo car."""
    home = tmp_path / "tester-home"
    monkeypatch.setenv("TESTER_HOME", str(home))
    monkeypatch.delenv("TESTER_DB", raising=False)
    monkeypatch.delenv("TESTER_LINK", raising=False)
    return home


@pytest.fixture(scope="session")
def field_data():
    if not FIELD_DATA.is_dir():
        pytest.skip("the field data is not beside this checkout")
    return FIELD_DATA


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Runs the `tester` command in this process."""
    from tui.cli.main import main

    def run(*arguments):
        with pytest.raises(SystemExit) as end:
            main([str(argument) for argument in arguments])
        return Ran(end.value.code or 0, *capsys.readouterr())

    return run
