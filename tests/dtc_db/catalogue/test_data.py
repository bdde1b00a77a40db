"""The catalogue's files are whole, and agree with the vehicle definitions and the simulated ECUs."""

import fnmatch
import re
import tomllib
from collections import defaultdict
from pathlib import Path

import pytest

import ecu_sim
from dtc_db.catalogue import Entry, describe, find_entry, lookup, sections
from dtc_db.definitions.checks import split_reference
from dtc_db.definitions.loader import built_in_vehicles, load_vehicle
from dtc_db.definitions.model import Evidence
from ecu_sim.ecus.skid.blink_codes import BLINK_CODES

CODE = re.compile(r"\b[PCBU][0-3][0-9A-F]{3}")
ENTRIES = [
    sections.family_entry(name, code) for name in sections.families() for code in sections.family_codes(name)
]
ECUS = "skid power eps meter driving-support radar camera seat-belt clearance"
FAMILIES = ["mercedes-esp", *(f"toyota-{name}" for name in ECUS.split())]
PROCEDURES = """
    yaw-zero-point stroke-sensor-init signal-check seat-belt-motor-check accumulator-zero-down air-bleeding
    steering-zero radar-beam-axis esp-sensor-adaptation accumulator-leak-down actuator-test
    skid-ecu-replacement
"""


def test_every_makers_entry_tells_a_technician_what_to_do():
    own = [entry for entry in ENTRIES if entry.code not in sections.generic_titles()]
    assert [
        e.code for e in own if not (e.meaning and e.detection and e.causes and e.checks and e.source)
    ] == []
    assert {name for e in ENTRIES for name in (e.procedure, e.follow_up) if name} <= set(PROCEDURES.split())


def test_no_code_is_listed_twice():
    folder = Path(sections.__file__).parent / "data"
    for path in (folder / "makes").iterdir():
        assert len(tomllib.loads(path.read_text("utf-8")).keys() - {"defaults"}) == len(
            sections.family_codes(path.stem)
        )
    assert len((folder / "generic.txt").read_text("utf-8").splitlines()) - 1 == len(sections.generic_titles())


def test_no_two_codes_of_a_family_share_a_title_by_a_missed_swap():
    titles = [(entry.family, entry.title) for entry in ENTRIES if entry.confirmed]
    assert {title for title in titles if titles.count(title) > 1} == set()


def test_generic_codes_are_many_and_each_finds_its_advice():
    titles = sections.generic_titles()
    assert len(titles) >= 1200
    one_of_each_kind = {line.partition(" |")[2]: code for code, line in titles.items()}
    assert [kind for kind, code in one_of_each_kind.items() if kind and not find_entry(code).checks] == []


def test_every_cause_is_a_code_that_exists():
    for entry in ENTRIES:
        assert entry.silent_ecu in ("", *FAMILIES)
        for reference in entry.caused_by:
            family, _, pattern = reference.rpartition("/")
            known = [*sections.family_codes(family or entry.family), *sections.generic_titles(), entry.code]
            assert fnmatch.filter(known, pattern), f"{entry.code}: {reference}"


@pytest.mark.parametrize("kind", ["signals", "tests"])
def test_related_signals_and_tests_exist(kind):
    names = defaultdict(set)
    for vehicle in map(load_vehicle, built_in_vehicles()):
        for ecu in vehicle.ecus.values():
            names[ecu.name] |= getattr(ecu, kind).keys()
            names[ecu.family] |= getattr(ecu, kind).keys()
    references = [split_reference(text, entry.family) for entry in ENTRIES for text in getattr(entry, kind)]
    defined = [(ecu, name) for ecu, name in references if names[ecu]]
    assert len(defined) > len(references) / 2
    assert {(ecu, name) for ecu, name in defined if name not in names[ecu]} == set()


def test_every_code_in_the_simulator_is_described():
    undescribed = set()
    for path in Path(ecu_sim.__file__).parent.rglob("*.py"):
        make = "mercedes" if {"esp", "mercedes"} & {*path.parts, path.stem} else "toyota"
        for code in re.findall(f'"({CODE.pattern})', path.read_text("utf-8")):
            if not find_entry(code, make=make, simulated=True):
                undescribed.add(f"{code} in {path.name}")
    assert undescribed == set()


def test_the_simulated_lamps_blink_the_catalogues_numbers():
    blinked = {code: str(number) for numbers in BLINK_CODES.values() for code, number in numbers.items()}
    assert {code: find_entry(code, family="toyota-skid").blink for code in blinked} == blinked


def test_a_meaning_that_we_invented_is_never_given_to_a_real_ecu(monkeypatch):
    invented = Entry(code="C1F00", family="toyota-skid", title="Ours", evidence=Evidence.SIMULATED)
    monkeypatch.setattr(sections, "family_entry", lambda family, code: invented)
    assert describe("C1F00", family="toyota-skid", simulated=True) == "Ours"
    assert "no description" in describe("C1F00", family="toyota-skid")
    assert lookup("C1F00", family="toyota-skid")[0].description == "Ours [simulated car only]"


@pytest.mark.parametrize(
    ("code", "blink", "words"),
    [
        ("C0200", "31", "Front right"),
        ("C0205", "32", "Front left"),
        ("C0210", "33", "Rear right"),
        ("C0215", "34", "Rear left"),
        ("C1238", "38", "Rear right"),
        ("C1274", "74", "rear left"),
        ("C1212", "26", "SLR"),
        ("C1357", "24", "Rear left"),
        ("C1314", "14", "relay 2: stuck on"),
        ("B2007", "", "Left belt"),
        ("C1AE4", "", "Front right corner"),
        ("C1AE8", "", "Rear right centre"),
    ],
)
def test_sides_and_blink_codes_are_those_of_the_manuals(code, blink, words):
    entry = find_entry(code, make="toyota")
    assert (entry.blink, words in entry.title, entry.confirmed) == (blink, True, True)


def test_every_code_in_the_collected_facts_is_described(field_data):
    facts = (field_data.parent / "facts" / "protocols.md").read_text("utf-8").partition("## 5.")[0]
    toyota, _, rest = facts.partition("## 3.")
    mercedes, _, more_toyota = rest.partition("## 4.")
    for make, text in (("toyota", toyota + more_toyota), ("mercedes", mercedes)):
        assert [code for code in CODE.findall(text) if not find_entry(code, make=make)] == []


def test_generic_codes_met_in_the_field_are_described():
    met = "P226D P226E P0118 P0122 P0223 P2610 P0401 P2202 P0103 P0300 U0259 P0335 P0571 U0293"
    assert [code for code in met.split() if not find_entry(code)] == []
