"""The commands in the manual run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from dtc_db.definitions.loader import load_vehicle

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def commands(page):
    text = "".join(blocks(page, "console")).replace("\\\n", " ")
    return [shlex.split(line[2:], comments=True) for line in text.splitlines() if line.startswith("$ ")]


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_the_commands_on_a_page_run_in_order(page, cli, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    for program, *arguments in commands(page):
        assert program in ("tester", "./run")
        output = None
        if ">" in arguments:
            *arguments, _, output = arguments
        result = cli(*arguments)
        assert result.code == 0, (arguments, result.err)
        assert result.out or result.err
        if output:
            Path(output).write_text(result.out, "utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_heading(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


def test_the_example_definition_loads(tmp_path):
    path = tmp_path / "car.toml"
    path.write_text(blocks(ROOT / "docs" / "definitions.md", "toml")[0])
    assert load_vehicle(path).ecus["tyres"].signals["front_left"].evidence == "user"
