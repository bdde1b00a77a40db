import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dtc_db.definitions.loader import built_in_vehicles, load_vehicle
from dtc_db.definitions.model import EcuDefinition, Evidence, Signal
from dtc_db.definitions.signals import decode, encode_answer, format_value
from dtc_db.definitions.writer import to_toml
from dtc_db.errors import InputError

MINE = """format = 1
extends = "toyota-hybrid"
label = "Frühe Serie"

[ecus.skid]
address = "7D1:7D9"

[ecus.skid.signals.yaw_rate]
normal = [-5, 5]

[ecus.tyres]
address = "750:758:2A"
protocol = "kwp-toyota"
signals.front_left = { request = "21 30", scale = 0.01724, offset = -0.5, unit = "bar" }
"""


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "mine.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_vehicle(path)

    return load


@pytest.mark.parametrize("name", built_in_vehicles())
def test_built_in_signals_explain_themselves(name):
    for ecu in load_vehicle(name).ecus.values():
        assert all(signal.label and signal.hint for signal in ecu.signals.values())
        assert all(test.label and test.watch and test.expect for test in ecu.tests.values())


def test_a_file_overrides_and_adds_and_is_marked_as_the_users(load):
    vehicle = load(MINE)
    skid, tyres = vehicle.ecus["skid"], vehicle.ecus["tyres"]
    assert (vehicle.name, vehicle.base, skid.can_address.response_id) == ("mine", "toyota-hybrid", 0x7D9)
    assert (skid.signals["yaw_rate"].normal, skid.signals["yaw_rate"].evidence) == ((-5, 5), "captured")
    assert (skid.evidence, tyres.evidence, tyres.signals["front_left"].evidence) == ("user",) * 3
    assert load_vehicle().ecus["skid"].address == "7B0:7B8"


@pytest.mark.parametrize(
    "content",
    [
        MINE.encode("utf-16"),
        MINE.encode("utf-16-le"),
        MINE.encode("cp1252"),
        MINE.replace("\n", "\r\n").encode("utf-8-sig"),
        MINE.replace("\n", "\r"),
        MINE.replace("ecus", "ECUS").replace("skid", "Skid").replace("kwp-toyota", "KWP-Toyota"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(load, content):
    assert load(content) == load(MINE)


@pytest.mark.parametrize(
    ("lines", "named"),
    [
        ("format = 2", "Upgrade"),
        ("[ecus.skid", "not valid TOML"),
        ("ecus = 3", "ecus must hold"),
        ("colour = 1", "colour"),
        ('ecus.x.label = "X"', "ecus.x: Object missing required field `address`"),
        ('ecus.x.address = "7B0"', "ecus.x.address"),
        ('ecus.x.address = "7B0:7B8"', "skid already answers there"),
        ('ecus.skid.signals.x = { request = "2" }', "ecus.skid.signals.x: Expected hex bytes"),
        ('ecus.skid.signals.x = { request = "21 01", scale = 0 }', "`scale` not 0"),
        ('ecus.skid.signals.x = { request = "21 01", formula = "import os" }', "signals.x.formula"),
        ('ecus.skid.tests.x = { start = "30 01" }', "`stop`"),
        ('ecus.skid.tests.x = { start = "30 01", stop = "30 00", watch = ["y"] }', "no signal 'y'"),
        ('ecus.skid.tests.pump.evidence = "captured"', "evidence follows the bytes"),
        ('ecus.skid.tests.pump.start = "30 01"', "give `stop` too"),
    ],
)
def test_a_mistake_is_reported_with_its_key(load, lines, named):
    with pytest.raises(InputError, match=named):
        load(f'extends = "toyota-hybrid"\n{lines}')


JUNK = st.sampled_from(
    ["1", "-1", "nan", "true", '""', '"x"', "[]", "[1]", "[[]]", "{}", "{ a = 1 }", "1979-05-27"]
)
KEYS = ["format", "extends", "name", "make", "standstill", "battery", "ecus", "ecus.skid", "ecus.x"]
KEYS += [
    f"ecus.skid.{key}" for key in ("include", "address", "protocol", "signals", "signals.x", "data_lengths")
]
KEYS += [f"ecus.skid.tests.pump.{key}" for key in ("start", "evidence", "setting", "conditions", "watch")]


@given(st.sampled_from(KEYS), JUNK, st.booleans())
def test_any_value_anywhere_gives_a_vehicle_or_a_clear_error(tmp_path_factory, key, value, extends):
    path = tmp_path_factory.getbasetemp() / "junk.toml"
    path.write_text('extends = "toyota-hybrid"\n' * extends + f"{key} = {value}")
    try:
        assert isinstance(load_vehicle(path).ecus, dict)
    except InputError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize(
    ("fields", "data", "value", "text"),
    [
        ({"byte": 1, "scale": 1.28}, "00 66", 130.56, "130.6"),
        ({"signed": True, "scale": 0.02}, "FC", -0.08, "-0.08"),
        ({"bits": 16, "scale": 0.1, "offset": -3276.8}, "7F 97", -10.5, "-10.5"),
        ({"bits": 16, "little_endian": True}, "34 12", 0x1234, "4660"),
        ({"bit": 6, "bits": 1}, "40", 1, "on"),
        ({"bit": 1, "bits": 4, "states": {13: "odd"}}, "03 40", 13, "odd"),
    ],
)
def test_signal_layouts(fields, data, value, text):
    signal = Signal(name="x", evidence=Evidence.USER, request="21 01", **fields)
    ecu = EcuDefinition(evidence=Evidence.USER, address="7B0:7B8", signals={"x": signal})
    assert (decode(signal, bytes.fromhex(data)), format_value(signal, value)) == (value, text)
    assert encode_answer(ecu, b"\x21\x01", {"x": value}) == bytes.fromhex(data)
    assert decode(signal, bytes.fromhex(data)[:-1]) is None


@given(
    st.text(st.characters(codec="utf-8")), st.text(st.characters(codec="utf-8")), st.floats(allow_nan=False)
)
def test_written_toml_reads_back(key, text, number):
    table = {
        "label": text,
        "ecus": {key: {"signals": {key: {"scale": number, "normal": [0, 1], "signed": True}}}},
    }
    assert tomllib.loads(to_toml(table)) == table
