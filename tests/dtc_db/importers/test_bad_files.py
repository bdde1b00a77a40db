"""Damaged, hostile and oversized files give a result or one clear line."""

import struct
import sys

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from dtc_db.definitions.loader import load_vehicle
from dtc_db.errors import InputError
from dtc_db.importers.importing import import_file
from dtc_db.importers.store import stored_imports
from tests.support.importing import CDD, DTC_LIST, ODX, PID_LIST, SIGNAL_SET, import_content, write_archive

ENTITIES = '<?xml version="1.0"?><!DOCTYPE ODX [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><ODX>&b;</ODX>'


def refusal(path):
    with pytest.raises(InputError) as error:
        import_file(path, vehicle="generic")
    assert "\n" not in str(error.value)
    assert stored_imports() == []
    return str(error.value)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "no codes"),
        (b"Dear customer,\nyour car is ready.\n", "no codes"),
        (b"Code,Text\nP1A10,\n", "P1A10 has no description"),
        (bytes(range(128)), "not text"),
        (b"\xd0\xcf\x11\xe0", "xlsx or CSV"),
        (b"PK\x03\x04cut", "not a readable archive"),
        (b'{"commands": [', "not valid JSON"),
        (b'{"a":' * 5000, "not valid JSON"),
        (b'{"a": 1}', "OBDb"),
        (b'<?xml version="1.0"?><html/>', "neither ODX nor CDD"),
        (ODX[:900].encode(), "not a readable ODX"),
        (ENTITIES.encode(), "XML entities"),
        (ENTITIES.encode("utf-16"), "XML entities"),
        (b"P1A10 - " + b"x" * 1_000_000, "line 1 is over the limit"),
        (b"P1A10,x\n" * 250_001, "250,000 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(tmp_path, content, words):
    (tmp_path / "file").write_bytes(content)
    assert words in refusal(tmp_path / "file")


def test_what_is_not_a_file(tmp_path):
    assert "no such file" in refusal(tmp_path / "nothing.csv")
    assert "not a file" in refusal(tmp_path)


def test_a_huge_file_is_refused_by_its_size(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(200_000_001)
    assert "200 MB" in refusal(tmp_path / "huge")


@pytest.mark.parametrize("member", ["a.odx-d", "xl/workbook.xml"])
def test_archives_are_checked_before_they_are_unpacked(tmp_path, member):
    assert "XML entities" in refusal(write_archive(tmp_path / "entities", {member: ENTITIES}))
    content = bytearray(write_archive(tmp_path / "bomb", {member: ODX}).read_bytes())
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, 3_000_000_000)
    (tmp_path / "bomb").write_bytes(content)
    assert "unpacks to 3,000 MB" in refusal(tmp_path / "bomb")


@pytest.mark.parametrize(
    ("module", "members"),
    [("odxtools", {"a.odx-d": ODX}), ("openpyxl", {"xl/workbook.xml": ""}), ("cantools", {})],
)
def test_a_missing_extra_gives_the_install_hint(tmp_path, monkeypatch, module, members):
    monkeypatch.setitem(sys.modules, module, None)
    path = write_archive(tmp_path / "file", members)
    if not members:
        path.write_text(CDD)
    assert "pip install 'tester[importers]'" in refusal(path)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    path = tmp_path_factory.mktemp("samples") / "file"
    book = Workbook()
    book.active.append(["P1A10", "Pump relay"])
    book.save(path)
    texts = {"dtc": DTC_LIST, "pid": PID_LIST, "obdb": SIGNAL_SET, "odx": ODX, "cdd": CDD}
    archives = {"xlsx": path.read_bytes(), "pdx": write_archive(path, {"a.odx-d": ODX}).read_bytes()}
    return {kind: text.encode() for kind, text in texts.items()} | archives


DAMAGE = st.binary(max_size=3) | st.sampled_from(
    [b'"', b",", b"\n", b"-1", b"0", b"9" * 30, b"{", b"\\ud800"]
)


@pytest.mark.parametrize("kind", ["dtc", "pid", "obdb", "odx", "cdd", "xlsx", "pdx"])
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=40)
@given(edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), DAMAGE), min_size=1, max_size=3))
def test_damage_gives_a_usable_import_or_a_clear_error(tmp_path, samples, kind, edits):
    content = bytearray(samples[kind])
    for place, length, insert in edits:
        start = int(place * len(content))
        content[start : start + length] = insert
    try:
        import_content(tmp_path, bytes(content), vehicle="generic", address="6A0:6A8")
    except InputError as error:
        assert "list.csv" in str(error)
    else:
        assert load_vehicle("generic", imports=True).ecus
