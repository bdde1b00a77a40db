"""Our wording of the generic codes, checked for meaning against lists that other people wrote."""

import csv
import re
from itertools import pairwise

import pytest

from dtc_db.catalogue import describe
from dtc_db.catalogue.sections import generic_titles

# What a title is about. Two titles of one code must name the same subjects.
SUBJECTS = {
    "oxygen sensor": r"oxygen|\bo2\b|ho2s",
    "heater": r"(?<!plug)(?<!plug )(?<!plug/)heater",
    "camshaft": "camshaft",
    "crankshaft": "crankshaft",
    "coolant": "coolant",
    "oil": r"\boil\b",
    "throttle": "throttle",
    "injector": "injector",
    "misfire": "misfire",
    "knock": "knock",
    "coil": r"\bcoil",
    "glow plug": "glow",
    "EGR": r"egr|recirculation",
    "EVAP": r"\bevap\b|evaporative",
    "purge": "purge",
    "vent": r"\bvent\b",
    "catalyst": "catalyst",
    "secondary air": r"secondary air|^air system",
    "particulate filter": "particulate|dpf",
    "NOx": r"\bnox",
    "reductant": "reductant",
    "fan": r"\bfan\b",
    "pump": r"\bpump\b",
    "wastegate": "wastegate",
    "torque converter": "torque converter",
    "shift solenoid": "shift solenoid",
    "pressure solenoid": r"pressure (control )?solenoid",
    "clutch": "clutch",
    "brake": r"(?<!lock )(?<!lock brake )brake",
    "ABS": r"\babs\b",
    "steering": "steering",
    "yaw": "yaw",
    "acceleration": "acceleration",
    "battery": "battery",
    "generator": "generator",
    "starter": "starter",
    "body module": "body control",
    "gateway": "gateway",
    "restraints": "restraints (?!occ)",
    "door": "door",
    "transfer case": "transfer case",
    "DC/DC converter": "dc/dc",
    "drive motor": "drive motor",
    "transmission module": r"\btcm\b|transmission control module",
    "engine module": r"\becm\b|engine control module",
    "climate": "hvac",
    "immobiliser": "immobili",
    "silence": "lost comm|no messages",
    "invalid data": "invalid data",
    "leak": "leak(?!s to)",
    "lean": "lean",
    "rich": "rich",
}
# Where both titles say one of these, they must say the same.
DETAILS = {
    "bank": r"bank (\d)",
    "sensor": r"sensor (\d)",
    "cylinder": r"cylinder (\d+)",
    "number": r"(?:fan|gear|regulator) (\d)",
    "letter": r"\b([a-l])\b",
    "direction": r"\b(low|high)\b(?![- ](?:speed|voltage (?:system )?interlock|fuel))",
    "fault": r"\b(open|low|high|intermittent|performance|shorted|no signal|slow|no activity|electrical)\b"
    r"(?!.*\b(?:low|high)\b)",
    "stuck": r"stuck (on|off|open|closed)",
    "timing": r"(advanced|retarded)",
    "side": r"\b(left|right)\b",
    "mixture": r"(lean|rich)",
    "leak": r"(very small|small|large) leak",
    "pole": r"(positive|negative) contactor",
}
SYNONYMS = {
    r"\(cam/rotor/injector\)": "",
    "comes and goes": "intermittent",
    "implausible|not working as expected|circuit out of range": "performance",
    r"range ?(/|or) ?performance": "performance",
    "a/c|a and c|a and d|a/d|a single|a fault|a loose|a cold": "",
    "terminal [lf]|[lf] (terminal|control)|field/f": "",
    "high[- ]speed|high[- ]voltage( system)? interlock": "",
}


def plain(title):
    title = title.lower().replace('"', "")
    for pattern, word in SYNONYMS.items():
        title = re.sub(pattern, word, title)
    return title


def differences(ours, theirs):
    ours, theirs = plain(ours), plain(theirs)
    found = [
        name
        for name, word in SUBJECTS.items()
        if bool(re.search(word, ours)) != bool(re.search(word, theirs))
    ]
    for name, pattern in DETAILS.items():
        our_value, their_value = (re.findall(pattern, title)[:1] for title in (ours, theirs))
        must_say = name in ("bank", "cylinder", "direction", "side") and their_value
        if our_value != their_value and (must_say or (our_value and their_value)):
            found.append(name)
    return found


# The reference breaks the standard's numbering pattern here, or adds a cylinder to a coil's letter.
# python-OBD's list must then be on our side.
DISPUTED = """
    P0139 P0142 P0144 P0145 P0153 P0158 P0159 P0162 P0164 P0165 P0247 P0248 P0273 P0351 P0352 P0353 P0354
    P0408 P0409 P0572 P0573 P0626 P0686 P0687 P0688 P2120 P2121 P2124 P2125 P2126 P2129 P2186 P2432 P2602
    P2603
"""


@pytest.fixture(scope="module")
def reference(field_data):
    with (field_data / "generic_dtc_titles.csv").open(encoding="utf-8") as file:
        return dict(csv.reader(file))


def test_every_title_means_what_the_reference_means(reference):
    disagreeing = [code for code in generic_titles() if differences(describe(code), reference[code])]
    assert disagreeing == DISPUTED.split()


def test_a_second_list_settles_each_dispute_our_way():
    from obd.codes import DTC

    assert [code for code in DISPUTED.split() if differences(describe(code), DTC[code])] == []


def test_the_check_catches_titles_that_slip_onto_the_next_code(reference):
    pairs = list(pairwise(generic_titles()))
    caught = sum(bool(differences(describe(code), reference[following])) for code, following in pairs)
    assert caught > 0.75 * len(pairs)


@pytest.mark.parametrize(
    ("ours", "theirs", "difference"),
    [
        ("Mixture too lean (bank 1)", "System Too Lean (Bank 2)", "bank"),
        ("Mixture too lean", "System Too Lean (Bank 2)", "bank"),
        ("Oxygen sensor (bank 1, sensor 1)", "O2 Sensor (Bank 1 Sensor 2)", "sensor"),
        ("Misfire on cylinder 1", "Cylinder 11 Misfire", "cylinder"),
        ("Fuel level sensor: signal too low", "Fuel Level Sensor Circuit High", "direction"),
        ("No messages from the ABS module", "Lost Communication with TCM", "ABS"),
    ],
)
def test_the_check_sees_each_kind_of_slip(ours, theirs, difference):
    assert difference in differences(ours, theirs)
